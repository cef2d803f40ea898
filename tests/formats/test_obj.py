import numpy as np
import pytest
from mesh_files import assert_rejected, assert_survives_damage, corners, read

from raytrace.formats import words

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

VERTICES = "v 0 0 0\nv 2 0 0\nv 2 2 0\n"
TRIANGLE = [[0, 0, 0], [2, 0, 0], [2, 2, 0]]


@pytest.fixture(params=[1, 1 << 20], ids=["a block a line", "one block"])
def path(request, tmp_path, monkeypatch):
    monkeypatch.setattr(words, "BLOCK_BYTES", request.param)
    return tmp_path / "Mon modèle.OBJ"


@pytest.mark.parametrize(
    "content",
    [
        "# Stück\r\nv\t0 0 0\r\n  v 2. 0 0\r\n\r\nv +.2E1 2 0 # corner\r\nf 1 2 3".encode("utf-16"),
        f"# Stück in C:\\models\\\n{VERTICES}f 1 \\\n 2\\ \n3\n\x1a".encode("latin-1"),
        "v 0 0 0 1\nv 2 0 0 .1 .2 .3\nv 2 2 0 255 0 0 255\nf 1/ 2// 3\n",
        f"mtllib gone lib.mtl\no f 1\ng\nusemtl Material #2\nf 1 2 3\n{VERTICES}",
        "V 0\u00a00 0\rV 2 0 0\rV 2 2 0\rF -3 2 -1\r",
    ],
)
def test_ways_to_write_a_triangle(path, content):
    mesh = read(path, content)
    assert corners(mesh) == [TRIANGLE]
    assert mesh.normals is mesh.uvs is mesh.smoothing_groups is None


def test_negative_indices_count_back_from_their_own_line(path):
    block = "v {0} 0 0\nvt {0}\nv {0} 1 0\nv {0} 0 1\nf -3/-1 -2/-1 -1/-1\n"
    mesh = read(path, "".join(block.format(x) for x in range(3)))
    assert corners(mesh) == [[[x, 0, 0], [x, 1, 0], [x, 0, 1]] for x in range(3)]
    assert mesh.uvs[mesh.uv_indices].tolist() == [[[x, 0]] * 3 for x in range(3)]


def test_mixed_corner_forms(path):
    faces = "f 1 2 3\nf 1/2/1 2//1 3/1\nf 1/1/2 2/2/2 3/2/1\n"
    mesh = read(path, f"{VERTICES}vt .25 .5 0\nvt 1 2\nvn 0 0 5\nvn 0 0 0\n{faces}")
    assert mesh.uvs[mesh.uv_indices][..., 0].tolist() == [[0, 0, 0], [1, 0, 0.25], [0.25, 1, 1]]
    assert mesh.normals[mesh.normal_indices][..., 2].tolist() == [[0, 0, 0], [1, 1, 0], [0, 0, 1]]


def test_attributes_follow_a_concave_face(path):
    dart = [(0, 0), (2, 1), (4, 0), (2, 3)]
    text = "".join(f"v {x} {y} 0\n" for x, y in dart) + "".join(f"vt {x} {y}\n" for x, y in dart[::-1])
    mesh = read(path, text + "f 1/4 2/3 3/2 4/1\n")
    assert mesh.triangles.tolist() == [[1, 2, 3], [1, 3, 0]]
    assert np.array_equal(mesh.uvs[mesh.uv_indices], mesh.positions[mesh.triangles][..., :2])


def test_smoothing_groups(path):
    lines = ["", "s 4294967296", "", "s off", "s 7", "s 0", "s 4294967296"]
    mesh = read(path, VERTICES + "v 0 2 0\n" + "".join(f"{line}\nf 1 2 3 4\n" for line in lines))
    assert mesh.smoothing_groups.tolist() == np.repeat([0, 1, 1, 0, 2, 0, 1], 2).tolist()


def test_far_positions_keep_double_precision(path):
    mesh = read(path, "v 6378137.001 0 0\nv 100000000000000000 0 0\nv 0 1 0\nf 1 2 3\n")
    assert mesh.positions[:2, 0].tolist() == [6378137.001, 1e17]


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ("f 1 2 3\nl 1 2\np 1\nl 2 3\n", "points and lines"),
        ("f 1 2\nf 1 2 3\n", "points and lines"),
        ("cstype bezier\ncurv 0 1 1 2\nend\nf 1 2 3\n", "line 4: free-form"),
        ("f 1 2 3\ncsh ls\n", "line 5: unknown statements (csh)"),
        ("f 1/1 2/2 3/3\n", "has none"),
        ("vn -1.#IND00 -nan(ind) 0\nf 1//1 2//1 3//1\n", "not finite"),
    ],
)
def test_warnings(path, more, warning):
    assert corners(read(path, VERTICES + more, warning)) == [TRIANGLE]


@pytest.mark.parametrize(
    ("more", "line", "cause"),
    [
        ("f 1 2 9\nf 1 2 3\n", 4, "vertex 9 is out of range: the file has 3"),
        ("f 1 \\\n2 \\\n0\n", 6, "counts from 1"),
        ("f 1 2 -4\nv 1 1 1\n", 4, "vertex -4 is out of range"),
        ("f 1 2 4294967299\n", 4, "out of range"),
        ("vt 0 0\nf 1/4294967296 2 3\n", 5, "texture coordinate 4294967296 is out of range"),
        ("f 1 2 3.5\n", 4, "'3.5' is not a face corner"),
        ("f 1 2 3 -\n", 4, "not a face corner"),
        ("f 1 2 /3\n", 4, "not a face corner"),
        ("f 1 2 3/1/1/1\n", 4, "not a face corner"),
        ("f 1 2 3\nf 1 2", 5, "ends inside a face"),
        ("\n# note\nv 1 2\n", 6, "needs 3 numbers, not 2"),
        ("v 1 nan 3\n", 4, "not finite"),
        ("v 1 2 -1.#IND00\n", 4, "not finite"),
        ("v 1 2 1e39\n", 4, "too large"),
        ("v 1 2 2e18\n", 4, "too large"),
        ("v 1,5 2 3\n", 4, "decimal point"),
        ("v 1 2 \x013\n", 4, "control character"),
        ("<html>\n", 4, "not an OBJ statement"),
        ("f 1 2 3\n\0\0\0f 1 2 3\n", 5, "binary data"),
    ],
)
def test_errors(path, more, line, cause):
    assert_rejected(path, VERTICES + more, f"line {line}", cause)


@pytest.mark.parametrize("content", ["", "# nothing\n", VERTICES, VERTICES + "l 1 2\nf 1 2\n"])
def test_no_faces(path, content):
    assert_rejected(path, content, None, "no faces")


def test_unknown_suffix(tmp_path):
    assert_rejected(tmp_path / "a.fbx", VERTICES, None, ".obj, .ply, .stl")


def test_damage(tmp_path):
    text = VERTICES + "v 0 2 0\nvt 0 1\nvn 0 0 1\ns 1\nf 1/1/1 2/1/1 3/1/1 4/1/1\nf -1//1 -2//1 1//1\n"
    assert_survives_damage(tmp_path / "a.obj", text.encode())
