"""Colours, parts and compression in mesh files."""

import gzip

import numpy as np
import pytest
from mesh_files import assert_rejected, assert_survives_damage, corners, read

VERTICES = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
SQUARE = ["0 0 0", "1 0 0", "1 1 0", "0 1 0"]
MID = 0.21586  # sRGB 128


def ply(vertex=("", [""] * 4), face=("", [""] * 2), comments=""):
    def declared(text):
        return "".join(f"property {each}\n" for each in text.split(",") if each)

    header = f"ply\nformat ascii 1.0\n{comments}element vertex 4\n{declared('float x,float y,float z,' + vertex[0])}"
    header += f"element face 2\n{declared('list uchar int vertex_indices,' + face[0])}end_header\n"
    rows = zip([*SQUARE, "3 0 1 2", "3 0 2 3"], [*vertex[1], *face[1]], strict=True)
    return header + "".join(f"{start} {rest}\n" for start, rest in rows)


def rgb(kind, prefix=""):
    return ",".join(f"{kind} {prefix}{name}" for name in ("red", "green", "blue"))


def test_parts_are_the_used_names_in_order(tmp_path):
    text = f"mtllib my  lib.mtl # ours\n{VERTICES}usemtl unused\nusemtl Material #2\nf 1 2 3 4\n"
    text += "usemtl  cafe\u0301\tb # x\n"
    mesh = read(tmp_path / "a.obj", text + "f 1 2 3\nusemtl\nf 1 2 3\nusemtl Material #2\nf 1 2 3\nMTLLIB b.mtl c.mtl")
    assert [mesh.part_names[part] for part in mesh.parts] == ["Material #2"] * 2 + ["caf\xe9 b", "", "Material #2"]
    assert len(mesh.part_names) == 3 and mesh.libraries == ("my  lib.mtl", "b.mtl c.mtl")


def test_a_material_carries_on_through_a_long_file(tmp_path):
    faces = "f 1 2 3\n" * 150_000
    mesh = read(tmp_path / "a.obj", f"{VERTICES}usemtl a\n{faces}usemtl b\nf 1 2 3\n")
    assert mesh.part_names == ("a", "b") and np.bincount(mesh.parts).tolist() == [150_000, 1]


@pytest.mark.parametrize(
    "vertices",
    [
        "v 0 0 0 1 .50196 0\nv 1 0 0\nv 1 1 0 0 0 0\n",
        "v 0 0 0 255 128 0 255\nv 1 0 0 0.5\nv 1 1 0 0 0 0\n",
        "v 0 0 0\nv 1 0 0\nv 1 1 0\n#MRGB 00ff8000ffFFFFFF\n#MRGB ff000000\n",
    ],
)
def test_obj_colours(tmp_path, vertices):
    mesh = read(tmp_path / "a.obj", vertices + "f 1 2 3\n")
    assert np.allclose(mesh.colors, [[1, MID, 0, 1], [1, 1, 1, 1], [0, 0, 0, 1]], atol=1e-5)


@pytest.mark.parametrize(
    ("properties", "row", "alpha"),
    [
        (rgb("uchar"), "255 128 0", 1),
        (rgb("uchar", "diffuse_"), "255 128 0", 1),
        (rgb("char"), "-1 -128 0", 1),
        (rgb("ushort"), "65535 32896 0", 1),
        (rgb("float"), "1 0.50196 0", 1),
        (rgb("float"), "255 128 0", 1),
        (rgb("uchar") + ",uchar alpha", "255 128 0 51", 0.2),
        (rgb("uchar") + ",uchar alpha", "255 128 0 0", 1),
    ],
)
def test_ply_vertex_colours(tmp_path, properties, row, alpha):
    mesh = read(tmp_path / "a.ply", ply((properties, [row] * 4)))
    assert np.allclose(mesh.colors, [[1, MID, 0, alpha]] * 4, atol=1e-5)


def test_face_colours_split_vertices_and_win_over_plain_vertex_colours(tmp_path):
    vertex = rgb("uchar") + ",float u,float v", [f"9 9 9 {index} 0" for index in range(4)]
    mesh = read(tmp_path / "a.ply", ply(vertex, (rgb("uchar"), ["255 0 0", "0 0 255"])))
    assert mesh.colors[mesh.triangles].tolist() == [[[1, 0, 0, 1]] * 3, [[0, 0, 1, 1]] * 3]
    assert mesh.uvs[mesh.uv_indices, 0].tolist() == [[0, 1, 2], [0, 2, 3]]
    assert corners(mesh) == corners(read(tmp_path / "b.ply", ply()))


def test_meshlab_textures(tmp_path):
    comments = "comment TextureFile Old Wood.png\ncomment TextureFile <this>.jpg\n"
    mesh = read(tmp_path / "a.ply", ply(face=("int texnumber", [1, 0]), comments=comments))
    assert [mesh.part_names[part] for part in mesh.parts] == ["a.jpg", "Old Wood.png"]
    assert_rejected(tmp_path / "a.ply", ply(face=("int texnumber", [0, 2]), comments=comments), "line 18", "texture 2")


def test_damaged_colours(tmp_path):
    face = rgb("float") + ",int texnumber", ["1 0 0 0", "0 0 1 -1"]
    assert_survives_damage(tmp_path / "a.ply", ply(face=face, comments="comment TextureFile a.png\n").encode())
    assert_survives_damage(
        tmp_path / "a.obj", b"mtllib a\nv 0 0 0 1 1 1\nv 1 0 0 0 1 0 1\nv 0 1 0\nusemtl b #\nf 1 2 3\n"
    )


def test_gzip(tmp_path):
    packed, expected = gzip.compress(ply().encode()), corners(read(tmp_path / "a.ply", ply()))
    assert corners(read(tmp_path / "a.PLY.GZ", packed)) == corners(read(tmp_path / "b.ply.gz", ply())) == expected
    assert_rejected(tmp_path / "a.ply.gz", packed[:50], "byte 50", "ends inside")
    assert_survives_damage(tmp_path / "a.ply.gz", packed)
    assert_rejected(tmp_path / "a.obj.gz", gzip.compress(b"\n" * (5 << 20)), None, "expands to more than 4 MiB")
