import json
import pickle
import subprocess
import sys
import tomllib
import unicodedata

import numpy as np
import pytest
from PIL import Image

from raytrace.errors import InputError
from raytrace.formats.load import load_scene, scene_from_dict, with_overrides
from raytrace.formats.readers import SCENE_READERS
from raytrace.scene.assets import Assets, Mesh

TEXT = """[materials."Grün"]
type = "Lambert"
color = "#BC8963"
[objects.ball]
shape = "sphere"
material = "Grün"
[lights.sky]
type = "environment"
"""
SKY = {"lights": {"sky": {"type": "environment"}}}
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "scene"
    (folder / "parts").mkdir(parents=True)
    (folder / "parts" / "tri.obj").write_text(TRIANGLE)
    Image.new("RGB", (2, 1), (10, 20, 30)).save(folder / "oak.png")
    (folder / "grey.pfm").write_bytes(b"PF\n4 2\n-1\n" + np.full(24, 0.5, "<f4").tobytes())
    return folder


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["my scene.TOML", "scène.json"])
def test_a_scene_loads_however_it_was_saved(tmp_path, name, encoding):
    text = TEXT if name.endswith("TOML") else json.dumps(tomllib.loads(TEXT), ensure_ascii=False, indent=1)
    (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    scene = load_scene(tmp_path / name)
    assert scene.description.materials["Grün"].color == pytest.approx([0.5029, 0.2502, 0.1248], abs=1e-4)
    assert scene.source == tmp_path / name and scene.load_seconds > 0
    assert len(scene.warnings) == (encoding == "cp1252")


def test_names_match_whether_accents_are_composed_or_not(folder):
    composed, decomposed = "Gr\u00fcn", "Gru\u0308n"
    written = {"materials": {decomposed: {"type": "glass"}}, "objects": {"o": {"shape": "box", "material": decomposed}}}
    scene = scene_from_dict(written, folder, {f"materials.{decomposed}.ior": 2}).description
    assert scene.objects["o"].material == composed and scene.materials[composed].ior == 2
    with pytest.raises(InputError, match="given twice"):
        scene_from_dict({"materials": {composed: {"type": "glass"}, decomposed: {"type": "glass"}}}, folder)


def test_numpy_values_and_paths_are_accepted(folder):
    placed = {"file": folder / "parts" / "tri.obj", "translate": np.arange(3), "scale": np.float32(2)}
    found = scene_from_dict({"objects": {"o": placed}}, folder).description.objects["o"]
    assert (found.translate, found.scale) == ((0, 1, 2), (2, 2, 2))


def test_each_file_is_read_once_and_kept_through_pickling_and_overrides(folder):
    written = {
        "materials": {"m": {"type": "lambert", "color": {"file": "oak.png"}, "opacity": {"file": "./OAK.png"}}},
        "objects": {"a": {"file": "parts/tri.obj"}, "b": {"file": "Parts\\..\\parts\\TRI.obj"}},
        "lights": {"a": {"type": "environment", "file": "grey.pfm"}, "b": {"type": "environment", "file": "Studio"}},
    }
    scene = pickle.loads(pickle.dumps(scene_from_dict(written, folder)))
    meshes, textures, probes = scene.assets.meshes, scene.assets.textures, scene.assets.probes
    assert meshes["parts/tri.obj"] is meshes["Parts\\..\\parts\\TRI.obj"]
    assert textures["oak.png"] is textures["./OAK.png"]
    assert textures["oak.png"].pixels.tolist() == [[[10, 20, 30]] * 2]
    assert np.all(probes["grey.pfm"] == 0.5) and probes["Studio"].ndim == 3

    (folder / "oak.png").unlink()
    changed = with_overrides(scene, {"objects.c.file": "./parts/tri.obj", "lights.b": {"type": "point"}})
    assert changed.assets.meshes["./parts/tri.obj"] is meshes["parts/tri.obj"]
    assert changed.assets.textures["oak.png"] is textures["oak.png"]
    assert list(changed.assets.probes) == ["grey.pfm"] and "c" not in scene.description.objects


def test_only_an_override_finds_a_file_in_the_current_folder(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "here.obj").write_text(TRIANGLE)
    Image.new("RGB", (5, 5)).save(tmp_path / "oak.png")
    overrides = {"objects.o.file": "here.obj", "materials.m": {"type": "lambert", "color": {"file": "oak.png"}}}
    assets = scene_from_dict({}, folder, overrides).assets
    assert len(assets.meshes["here.obj"].triangles) == 1 and assets.textures["oak.png"].pixels.shape[:2] == (1, 2)
    with pytest.raises(InputError, match="cannot find"):
        scene_from_dict({"objects": {"o": {"file": "here.obj"}}}, folder, {"objects.o.scale": 2})


@pytest.mark.parametrize(
    ("written", "place", "cause"),
    [
        ({"objects": {"o": {"file": "short.obj"}}}, "objects.o.file", "short.obj: line 2"),
        ({"objects": {"o": {"file": "parts/tre.obj"}}}, "objects.o.file", 'did you mean "parts/tri.obj"?'),
        ({"objects": {"o": {"file": "parts"}}}, "objects.o.file", "it is a folder"),
        ({"lights": {"l": {"type": "environment", "file": "gone.hdr"}}}, "lights.l.file", '"gone.hdr"'),
        ({"lights": {"l": {"type": "environment", "file": "studoi"}}}, "lights.l.file", 'did you mean "studio"?'),
        ({"materials": {"a.b": {"type": "glass", "ior": {"file": "bad.png"}}}}, 'materials."a.b".ior.file', "bad.png"),
    ],
)
def test_a_fault_in_an_asset_names_the_key_too(folder, written, place, cause):
    (folder / "short.obj").write_text("v 0 0 0\nf 1 2 9\n")
    (folder / "bad.png").write_text("no picture")
    (folder / "a.json").write_text(json.dumps(written))
    with pytest.raises(InputError) as raised:
        load_scene(folder / "a.json")
    assert (raised.value.file, raised.value.place) == (folder / "a.json", place) and cause in raised.value.cause


def test_a_dark_scene_is_warned_of(folder):
    written = {"materials": {"glow": {"type": "lambert", "emission": 1}}, "objects": {"o": {"shape": "box"}}}
    dark = scene_from_dict(written, folder)
    assert len(dark.warnings) == 1 and "no light" in dark.warnings[0]
    assert with_overrides(dark, {"objects.o.material": "glow"}).warnings == ()


def test_a_texture_without_uvs_is_warned_of_once(folder):
    (folder / "mapped.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n")
    files = {"a": "mapped.obj", "b": "parts/tri.obj", "c": "parts/tri.obj"}
    objects = {name: {"file": file, "material": "m"} for name, file in files.items()}
    materials = {"m": {"type": "lambert", "color": {"checker": [0, 1]}}}
    (warning,) = scene_from_dict(SKY | {"materials": materials, "objects": objects}, folder).warnings
    assert warning.startswith("objects.b:") and "no UVs" in warning


def test_an_idle_focal_length_is_warned_of(folder):
    scene = scene_from_dict(SKY | {"camera": {"fov": 30, "focal_length": 85}}, folder)
    assert len(scene.warnings) == 1 and "focal_length" in scene.warnings[0]
    assert with_overrides(scene, {"camera.f_stop": 2}).warnings == ()


def test_the_warnings_of_a_file_last_as_long_as_it_is_used(folder):
    (folder / "wire.obj").write_text(TRIANGLE + "l 1 2\n")
    scene = scene_from_dict(SKY | {"objects": {"o": {"file": "wire.obj"}}}, folder)
    assert len(scene.warnings) == 1 and "wire.obj" in scene.warnings[0]
    assert with_overrides(scene, {"render.spp": 1}).warnings == scene.warnings
    assert with_overrides(scene, {"objects.o.shape": "box"}).warnings == ()


def test_another_format_can_supply_tables_and_assets(folder, monkeypatch):
    mesh = Mesh(np.eye(3), np.array([[0, 1, 2]], np.int32))

    def read(path, request):
        request.warn("left something out")
        return SKY | {"objects": {"o": {"file": "#0"}}}, Assets(meshes={"#0": mesh})

    monkeypatch.setitem(SCENE_READERS, ".other", read)
    scene = load_scene(folder / "a.other", {"objects.o.scale": 2})
    assert scene.assets.meshes == {"#0": mesh} and scene.description.objects["o"].scale == (2, 2, 2)
    assert scene.warnings == ("left something out",)


def test_a_scene_without_assets_imports_no_reader(tmp_path):
    (tmp_path / "a.toml").write_text(TEXT, encoding="utf-8")
    code = "import sys; from raytrace.formats.load import load_scene; load_scene(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "a.toml"], capture_output=True, text=True, check=True)
    assert not {"taichi", "PIL", "OpenEXR", "raytrace.formats.meshes"} & set(done.stdout.split())


@pytest.mark.parametrize("name", ["Grün", "Gru\u0308n", "木材", "дуб-2", "लकड़ी"])
def test_a_key_needs_no_quotes_in_any_script(tmp_path, name):
    text = f"""lights.{name} = {{ type = "point" }}  # it's "{name}.x = 1
objects = {{ {name} = {{ shape = "box", material = '{name}' }}, "a.{name}.b" = {{ shape = "disk" }} }}
[ materials . {name} ]
type = "glass"
"""
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    description, name = load_scene(tmp_path / "a.toml").description, unicodedata.normalize("NFC", name)
    assert list(description.objects) == [name, f"a.{name}.b"] and list(description.lights) == [name]
    assert description.materials[description.objects[name].material].type == "glass"
