"""Names in files that are not Unicode get a warning, and still lead to their files and materials."""

from pathlib import Path

import pytest
from gltf_files import encoded

import raytrace

MESH = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n"
FACE = "f 1/1 2/1 3/1\n"
PLY = (
    "ply\nformat ascii 1.0\ncomment TextureFile @.png\nelement vertex 3\n"
    + "".join(f"property float {name}\n" for name in "xyzuv")
    + "element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0 0 0\n1 0 0 1 0\n0 1 0 0 1\n3 0 1 2\n"
)


def load(folder, files, encoding):
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return raytrace.load(folder / next(iter(files)))


def guesses(scene):
    """The file and line of each warning, which must all be of guesses."""
    assert all("is not UTF-8" in warning for warning in scene.warnings), scene.warnings
    return [Path(warning.partition(": the file")[0]).name for warning in scene.warnings]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("gbk", "木纹贴图"),
        ("shift_jis", "あの木の表"),  # It holds the bytes of a no-break space and, last, of a backslash.
        ("big5", "木材功"),
        ("euc_kr", "나무"),
        ("cp1251", "Дерево"),
        ("cp1250", "Dřevo"),
        ("cp1252", "Chêne"),
    ],
)
def test_obj(tmp_path, encoding, name):
    files = {
        "a.obj": f"# {name}\nmtllib {name}.mtl\n{MESH}usemtl {name}\n{FACE}g {name}\n{FACE}",
        f"{name}.mtl": f"# {name}\r\n\r\nnewmtl {name}\r\nmap_Kd C:\\{name}\\{name}.png\r\n",
        f"{name}.png": encoded([[9]]),
    }
    scene = load(tmp_path, files, encoding)
    assert guesses(scene) == ["a.obj: line 2", f"{name}.mtl: line 3"]
    assert [Path(file).name for file in scene.assets.textures] == [f"{name}.png"]
    assert len(scene.assets.meshes["a.obj"].triangles) == 2


@pytest.mark.parametrize(("in_obj", "in_mtl"), [("utf-8", "gbk"), ("gbk", "utf-8"), ("gbk", "gbk")])
def test_a_material_is_found_though_its_files_are_read_unalike(tmp_path, in_obj, in_mtl):
    # In GBK this name is valid UTF-8, and the comment is not.
    files = {
        "a.obj": f"mtllib a.mtl\n{MESH}usemtl 木\n{FACE}".encode(in_obj),
        "a.mtl": "# 贴图导出\nnewmtl 木\nKd 0.25",
    }
    [material] = load(tmp_path, files, in_mtl).description.materials.values()
    assert material.color == (0.25, 0.25, 0.25)


SCENES = {
    "a.ply": (PLY, 3),
    "a.toml": ('# @\nlights.a.type = "environment"\nmaterials.a = { type = "lambert", color.file = "@.png" }', 3),
    "a.json": (
        '{"lights": {"a": {"type": "environment"}},\n'
        '"materials": {"a": {"type": "lambert", "color": {"file": "@.png"}}}}',
        2,
    ),
    "a.pbrt": (
        '# "@"\nWorldBegin LightSource "infinite"\nTexture "t" "spectrum" "imagemap" "string filename" "@.png"\n'
        'Material "diffuse" "texture reflectance" "t" Shape "sphere"',
        3,
    ),
    "a.xml": (
        '<scene version="3.0.0"><!--\n"@" --><emitter type="constant"/><shape type="sphere"><bsdf type="diffuse">\n'
        '<texture type="bitmap" name="reflectance"><string name="filename" value="@.png"/>'
        "</texture></bsdf></shape></scene>",
        3,
    ),
}


@pytest.mark.parametrize("name", SCENES)
def test_other_formats(tmp_path, name):
    text, line = SCENES[name]
    scene = load(tmp_path, {name: text.replace("@", "贴图"), "贴图.png": encoded([[9]])}, "gbk")
    assert [each for each in scene.warnings if "not UTF-8" in each and f"{name}: line {line}: " in each]
    assert [raster.pixels.item() for raster in scene.assets.textures.values()] == [9]


def test_only_the_stray_byte_of_a_utf_8_file_is_in_doubt(tmp_path):
    lights = 'lights."日本".type = "environment"\n'.encode() + b'lights."caf\xe9".type = "point"'
    assert guesses(load(tmp_path, {"a.toml": lights}, None)) == ["a.toml: line 2"]


def test_an_included_file_is_named(tmp_path):
    files = {"a.pbrt": 'WorldBegin Include "b.pbrt"', "b.pbrt": 'LightSource "infinite"\nObjectBegin "贴图" ObjectEnd'}
    assert guesses(load(tmp_path, files, "gbk")) == ["b.pbrt: line 2"]


@pytest.mark.parametrize(
    "files",
    [
        {"a.obj": f"# usemtl 贴图\n{MESH}o 贴图\n{FACE}"},
        {"a.toml": 'lights.a.type = "environment" # "贴图"'},
        {"a.xml": '<?xml version="1.0" encoding="GBK"?><scene><shape type="cube" id="贴图"/></scene>'},
    ],
)
def test_nothing_is_said_where_no_name_is_in_doubt(tmp_path, files):
    assert not [each for each in load(tmp_path, files, "gbk").warnings if "UTF-8" in each]
