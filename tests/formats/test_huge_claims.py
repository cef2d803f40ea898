"""A small file that claims or expands to a huge size is refused by name, before that size is allocated."""

import gzip
import json
import struct
import tracemalloc
import zlib

import pytest
from gltf_files import Model, data_uri

import raytrace
from raytrace.formats.digest import scene_hash
from raytrace.formats.meshes import read_mesh
from raytrace.memory import Memory

SUBDIVIDED = 'Shape "loopsubdiv" "integer levels" 11 "point3 P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 2]\n'
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n"
TEXELS = "the textures and probes must take less than 8 GiB"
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


def blank_png(side):
    """Of one bit a pixel. A band of rows is compressed once, and repeated."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    packer, rows = zlib.compressobj(wbits=-15), bytes(256 * (1 + side // 8))
    band = packer.compress(rows) + packer.flush(zlib.Z_FULL_FLUSH)
    checksum = struct.pack(">HH", len(rows) * side // 256 % 65521, 1)
    pixels = b"\x78\x9c" + band * (side // 256) + packer.flush() + checksum
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


BLANK = blank_png(16384)
"""1 GiB of texels."""
PICTURES = {f"{index}.png": BLANK for index in range(9)}


def each_picture(text):
    return "\n".join(text.replace("@", str(index)) for index in range(len(PICTURES)))


def gltf(uris):
    model = Model(None)
    for uri in uris:
        texture = model.add("textures", source=model.add("images", uri=uri))
        material = model.add("materials", pbrMetallicRoughness={"baseColorTexture": {"index": texture}})
        model.shape(material=material, TEXCOORD_0=[[0, 0], [1, 0], [0, 1]])
    return model.glb()


def obj(statement):
    faces = each_picture("usemtl m@\nf 1/1 2/1 3/1")
    return {"a.obj": f"mtllib a.mtl\n{TRIANGLE}{faces}", "a.mtl": each_picture(f"newmtl m@\n{statement} @.png")}


def pbrt_textures(kind, parameter):
    texture = f'Texture "t@" "{kind}" "imagemap" "string filename" "@.png"'
    return {
        "a.pbrt": "WorldBegin "
        + each_picture(f'{texture} Material "diffuse" "texture {parameter}" "t@" Shape "sphere"')
    }


BITMAP = '<bsdf type="diffuse"><texture type="bitmap" name="reflectance"><string name="filename" value="@.png"/>'
TEXTURED = {
    "native": {"a.toml": each_picture('[materials.m@]\ntype = "lambert"\ncolor = { file = "@.png" }')},
    "native probes": {"a.toml": each_picture('[lights.l@]\ntype = "environment"\nfile = "@.png"')},
    "mtl": obj("map_Kd"),
    "mtl bumps": obj("bump"),
    "gltf linked": {"a.glb": gltf(PICTURES)},
    "gltf embedded": {"a.glb": gltf(data_uri(BLANK + bytes(index)) for index in range(9))},
    "placed models": {"a.toml": each_picture('[objects.o@]\nfile = "@.glb"')}
    | {f"{index}.glb": gltf([data_uri(BLANK)]) for index in range(9)},
    "pbrt": pbrt_textures("spectrum", "reflectance"),
    "pbrt bumps": pbrt_textures("float", "displacement"),
    "pbrt probes": {"a.pbrt": "WorldBegin " + each_picture('LightSource "infinite" "string filename" "@.png"')},
    "mitsuba": {"a.xml": xml(each_picture(f'<shape type="sphere">{BITMAP}</texture></bsdf></shape>'))},
    "mitsuba probes": {
        "a.xml": xml(each_picture('<emitter type="envmap"><string name="filename" value="@.png"/></emitter>'))
    },
}
FINE_BOXES = {str(count): {"shape": "box", "segments": count} for count in range(1020, 1025)}


def crowd():
    model = Model(None)
    model.json["nodes"] = [{"mesh": model.mesh()}] * 1500
    objects = dict.fromkeys(map(str, range(1500)), {"file": "a.glb"})
    return {"a.json": json.dumps({"objects": objects}), "a.glb": model.glb()}


# The first file of each is the scene.
CLAIMS = {
    "picture size": ({"a.toml": "image.size = [65500, 65500]"}, "image.size: .* the most is 134,217,728"),
    "texture size": (
        {"a.toml": '[materials.m]\ntype = "lambert"\ncolor = { file = "a.png" }', "a.png": blank_png(16640)},
        "16640x16640 is over the limit",
    ),
    "fine boxes": ({"a.json": json.dumps({"objects": FINE_BOXES})}, "objects: their meshes have 62,669,160 triangles"),
    "placed crowds": (crowd(), "objects: with those of their models there are 2,250,000"),
    "gzipped mesh": ({"a.obj.gz": gzip.compress(b"f 1 2 3\n" * 2**17) * 1024}, "expands to more than .* gunzip"),
    "pbrt includes": (pbrt_chain("Include", 30, 2), "swell the scene"),
    "pbrt imports": (pbrt_chain("Import", 9, 10), "swell the scene"),
    "pbrt includes in a long file": (pbrt_chain("Include", 3, 160, "Identity\n" * 5000), "swell the scene"),
    "pbrt depth": (pbrt_chain("Include", 70, 1), "nested more than 64 deep"),
    "pbrt subdivision": ({"a.pbrt": "WorldBegin\n" + SUBDIVIDED * 20}, "line 13: subdivision makes more than"),
    "pbrt subdivision levels": (
        {"a.pbrt": "WorldBegin " + SUBDIVIDED.replace("11", "30")},
        "line 1: subdivision makes more than 50,000,000 triangles",
    ),
    "pbrt subdivided instance": (
        {"a.pbrt": f'WorldBegin ObjectBegin "a" {SUBDIVIDED * 20} ObjectEnd ObjectInstance "a"'},
        "subdivision makes more than",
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
}
CLAIMS |= {f"texels {name}": (files | PICTURES, TEXELS) for name, files in TEXTURED.items()}
CLAIMS |= {
    f"ply {encoding} {counts}": (ply(encoding, *counts), "ends too soon")
    for encoding in ("ascii", "binary_little_endian")
    for counts in ((2 * 10**9, 1), (3, 2 * 10**9), (3, 1))
}


def write(folder, files):
    for file, content in files.items():
        (folder / file).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files))


@pytest.mark.parametrize("name", CLAIMS)
def test_claims(tmp_path, name):
    files, cause = CLAIMS[name]
    assert_refused(write(tmp_path, files), cause)


@pytest.mark.parametrize("name", TEXTURED)
def test_a_rehearsal_leaves_no_trace(tmp_path, monkeypatch, name):
    small = blank_png(256)
    files = {file: small for file in PICTURES} | {f"{index}.glb": gltf([data_uri(small)]) for index in range(9)}
    own = {"a.glb": gltf(data_uri(small + bytes(index)) for index in range(9))} if name == "gltf embedded" else {}
    path = write(tmp_path, TEXTURED[name] | own | files)
    plain = raytrace.load(path)
    monkeypatch.setattr("raytrace.image.budget._ALWAYS_DECODED", 0)
    with Memory().job():
        rehearsed = raytrace.load(path)
    assert (scene_hash(rehearsed), rehearsed.warnings) == (scene_hash(plain), plain.warnings)


def strips(count):
    header = "ply\nformat binary_little_endian 1.0\nelement vertex 3\n" + "".join(
        f"property float {x}\n" for x in "xyz"
    )
    header += "element tristrips 1\nproperty list int char vertex_indices\nend_header\n"
    return header.encode() + bytes(36) + struct.pack("<i", 4 * count - 1) + b"\xff".join([b"\0\1\2"] * count)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.obj", lambda count: TRIANGLE + "f 1 2 3\n" * count),
        ("a.stl", lambda count: struct.pack("<80xI", count) + struct.pack("<12f2x", *range(12)) * count),
        ("a.ply", strips),
    ],
)
def test_a_mesh_counts_its_triangles_before_it_makes_them(tmp_path, monkeypatch, name, content):
    monkeypatch.setattr("raytrace.formats.mesh_checks.MOST_TRIANGLES", 4)
    assert len(read_mesh(write(tmp_path, {name: content(4)}), print).triangles) == 4
    assert_refused(write(tmp_path, {name: content(5)}), "at least 5 triangles, and the most is 4")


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
