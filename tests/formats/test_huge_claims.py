"""A small file that claims or expands to a huge size is refused by name, before that size is allocated."""

import gzip
import struct
import tracemalloc
import zlib

import pytest
from gltf_files import Model

import raytrace

SUBDIVIDED = 'Shape "loopsubdiv" "integer levels" 10 "point3 P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 2]\n'
SPHERE = '<shape type="sphere"/>'


def assert_refused(path, cause, megabytes=100):
    tracemalloc.start()
    try:
        with pytest.raises(raytrace.InputError, match=cause) as caught:
            raytrace.load(path)
        assert tracemalloc.get_traced_memory()[1] < megabytes << 20
    finally:
        tracemalloc.stop()
    assert path.parent.name in str(caught.value.file)


def xml(body):
    return f'<scene version="3.0.0">{body}</scene>'


def pbrt_chain(keyword, depth, repeats, start=""):
    links = {f"{index}.pbrt": f'{keyword} "{index + 1}.pbrt"\n' * repeats for index in range(depth)}
    return {"a.pbrt": f'{start}WorldBegin {keyword} "0.pbrt"', f"{depth}.pbrt": 'Shape "sphere"'} | links


def xml_chain(depth, repeats, end):
    links = {f"{index}.xml": xml(f'<include filename="{index + 1}.xml"/>' * repeats) for index in range(depth)}
    return links | {f"{depth}.xml": xml(end)}


def serialized(flags, vertices):
    scene = xml('<shape type="serialized"><string name="filename" value="mesh"/></shape>')
    return {"a.xml": scene, "mesh": b"\x1c\4\4\0" + zlib.compress(struct.pack("<IxQQ", flags, vertices, 1))}


def ply(encoding, vertices, faces):
    header = f"ply\nformat {encoding} 1.0\nelement vertex {vertices}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += f"element face {faces}\nproperty list uint int vertex_indices\nend_header\n"
    body = b"0 0 0\n" * 3 + b"2000000000 0 1 2\n" if encoding == "ascii" else bytes(36) + b"\xff\xff\xff\x7f" * 4
    return {"a.ply": header.encode() + body}


# The first file of each is the scene.
CLAIMS = {
    "pbrt includes": (pbrt_chain("Include", 30, 2), "swell the scene"),
    "pbrt imports": (pbrt_chain("Import", 9, 10), "swell the scene"),
    "pbrt includes in a long file": (pbrt_chain("Include", 3, 160, "Identity\n" * 5000), "swell the scene"),
    "pbrt depth": (pbrt_chain("Include", 70, 1), "nested more than 64 deep"),
    "pbrt subdivision": ({"a.pbrt": "WorldBegin\n" + SUBDIVIDED * 20}, "line 18: subdivision adds more than"),
    "pbrt subdivided instance": (
        {"a.pbrt": f'WorldBegin ObjectBegin "a" {SUBDIVIDED * 20} ObjectEnd ObjectInstance "a"'},
        "subdivision adds more than",
    ),
    "pbrt height field": (
        {"a.pbrt": 'WorldBegin Shape "heightfield" "integer nu" 65536 "integer nv" 65536 "float Pz" [0]'},
        "needs 4294967296 numbers",
    ),
    "mitsuba depth": (xml_chain(70, 1, SPHERE), "nested more than 64 deep"),
    "mitsuba includes": (xml_chain(12, 10, " " * 100_000), "includes repeat more than"),
    "mitsuba groups": (
        {
            "a.xml": xml(
                f'<shape type="shapegroup" id="g">{SPHERE * 1500}</shape>'
                + '<shape type="instance"><ref id="g"/></shape>' * 1500
            )
        },
        "more than 2,000,000 objects",
    ),
    "serialized vertices": (serialized(0x1000, 2**30), "cannot fit"),
    "serialized attributes": (serialized(0x200B, 5_000_000), "cannot fit"),
    "obj index": ({"a.obj": "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 2000000000\n"}, "out of range"),
    "stl count": ({"a.stl": bytes(80) + b"\xff" * 4 + bytes(50)}, "1 of its 4294967295 triangles"),
    "ies counts": (
        {
            "a.toml": '[lights.a]\ntype = "goniometric"\nposition = [0, 1, 0]\nfile = "a.ies"',
            "a.ies": "TILT=NONE\n1 1 1 1e9 1e9 1 1 0 0 0 1 1 1 0",
        },
        "angles are claimed",
    ),
    "toml key": ({"a.toml": "\n" + "a." * 30_000 + "a = 1"}, "line 2: a key is nested more than 32"),
    "toml quoted key": ({"a.toml": "[" + "\"a\" . 'b'." * 15_000 + "a]"}, "line 1: a key is nested more than 32"),
    "toml open string": ({"a.toml": '# é\na = "' + '\\"' * 200_000}, "unterminated string"),
    "toml lists": ({"a.toml": "a = " + "[" * 100_000}, "nested more than 32"),
    "json lists": ({"a.json": "[" * 100_000}, "nested more than 32"),
} | {
    f"ply {encoding} {counts}": (ply(encoding, *counts), "ends too soon")
    for encoding in ("ascii", "binary_little_endian")
    for counts in ((2 * 10**9, 1), (3, 2 * 10**9), (3, 1))
}


@pytest.mark.parametrize("name", CLAIMS)
def test_claims(tmp_path, name):
    files, cause = CLAIMS[name]
    for file, content in files.items():
        (tmp_path / file).write_bytes(content.encode() if isinstance(content, str) else content)
    assert_refused(tmp_path / next(iter(files)), cause)


def test_dots_in_toml_text_are_no_key(tmp_path):
    name = "a." * 40
    (tmp_path / "a.toml").write_text(f'# {name}\n[objects."{name}"]\nshape = "box"\n')
    assert list(raytrace.load(tmp_path / "a.toml").description.objects) == [name]


def test_gzipped_statements(tmp_path, monkeypatch):
    monkeypatch.setattr("raytrace.formats.pbrt.source._ALWAYS_ALLOWED", 1000)
    text = b"Identity\n" * 2000 + b'WorldBegin Shape "sphere"'
    (tmp_path / "a.pbrt.gz").write_bytes(gzip.compress(text))
    assert_refused(tmp_path / "a.pbrt.gz", "more than 1,000 statements.*gunzip")
    (tmp_path / "a.pbrt").write_bytes(text)
    assert raytrace.load(tmp_path / "a.pbrt").description.objects


def zeros(model, count):
    return model.add("accessors", componentType=5126, type="VEC3", count=count)


def instanced(model, mesh, **attributes):
    model.add("nodes", mesh=mesh, extensions={"EXT_mesh_gpu_instancing": {"attributes": attributes}})


def many_instances(model):
    mesh, places = model.mesh(), zeros(model, 2**16)
    for _ in range(40):
        instanced(model, mesh, TRANSLATION=places)


def many_primitives(model):
    model.mesh()
    model.json["meshes"][0]["primitives"] *= 1500
    model.json["nodes"] = [{"mesh": 0}] * 1500


def shared_accessor(model):
    model.shape(POSITION=zeros(model, 2**16), mode=5)
    model.json["meshes"][0]["primitives"] *= 300


def many_poses(model):
    model.mesh(zeros(model, 2**16), mode=5, targets=[{"POSITION": 0}])
    model.json["nodes"] = [{"mesh": 0, "weights": [weight]} for weight in range(300)]


def flattened_instances(model):
    mesh = model.mesh(zeros(model, 2**16), mode=5)
    instanced(model, mesh, SCALE=model.accessor([[size, 1, 0] for size in range(1, 300)]))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda model: model.shape(POSITION=zeros(model, 3 * 10**8)), "has no bufferView"),
        (many_instances, "more than 2,000,000 objects"),
        (many_primitives, "more than 2,000,000 objects"),
        (shared_accessor, "more than 16,777,216 triangles"),
        (many_poses, "more than 16,777,216 triangles"),
        (flattened_instances, "more than 16,777,216 triangles"),
    ],
)
def test_gltf(tmp_path, build, cause):
    build(model := Model(tmp_path))
    assert_refused(model.write(), cause)


def test_gltf_instances_in_one_pose_share_their_triangles(tmp_path):
    model = Model(tmp_path)
    model.mesh(zeros(model, 2**16), mode=5)
    model.json["nodes"] = [{"mesh": 0}] * 300
    assert len(model.read()[0]["objects"]) == 300
