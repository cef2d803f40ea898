"""Scenes written in the native format."""

import dataclasses
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from mesh_files import assert_survives_damage, read
from PIL import Image

from raytrace.errors import InputError, OutputError
from raytrace.formats.load import load_scene, scene_from_dict
from raytrace.formats.native import writer
from raytrace.formats.native.folder import Folder
from raytrace.formats.native.mesh_ply import encode_ply
from raytrace.formats.native.pictures import encode_picture
from raytrace.formats.native.writer import write_scene
from raytrace.image.read import decode_image
from raytrace.pack.motion import motion_of
from raytrace.pack.placements import lights_of, placements_of
from raytrace.scene import animation
from raytrace.scene.assets import Assets, Mesh
from raytrace.scene.description import Scene

EXAMPLES = sorted((Path(__file__).parents[2] / "scenes").rglob("*.toml"))
OBJ = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nvt 0 0\nusemtl wood\nf 1/1 2/1 3/1\nusemtl red\nf 3/1 2/1 1/1\n"
SPIN = [{"time": 0, "rotate": [0, 0, 0]}, {"time": 1, "rotate": [0, 400, 0]}]


def full_mesh(is_indexed):
    rng = np.random.default_rng(0)
    count = 7 if is_indexed else 5
    normals = rng.normal(size=(count, 3))
    return Mesh(
        rng.random((5, 3)) + 1e9 if is_indexed else rng.random((5, 3), np.float32),
        rng.integers(5, size=(4, 3), dtype=np.int32),
        (normals / np.linalg.norm(normals, axis=1, keepdims=True)).astype(np.float32),
        rng.integers(count, size=(4, 3), dtype=np.int32) if is_indexed else None,
        rng.random((count, 2), np.float32),
        rng.integers(count, size=(4, 3), dtype=np.int32) if is_indexed else None,
        np.array([0, 3, 3, 1], np.int32),
        *(rng.random((5, width), np.float32) for width in (2, 4, 4)),
        np.array([2, 0, 1, 0], np.int32),
        ("", " Stück\nend_header\n", "100%41"),
        polygons=np.array([0, 0, 1, 3], np.int32),
    )


@pytest.mark.parametrize("is_indexed", [False, True])
def test_a_mesh_comes_back_whole(tmp_path, is_indexed):
    mesh = full_mesh(is_indexed)
    again = read(tmp_path / "a.ply", encode_ply(mesh))
    for field in dataclasses.fields(Mesh):
        assert np.array_equal(getattr(again, field.name), getattr(mesh, field.name)), field.name
    assert_survives_damage(tmp_path / "a.ply", encode_ply(mesh))


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_picture_comes_back(kind, channels):
    pixels = np.random.default_rng(0).random((3, 5, channels))
    pixels[0, 0, -1] = 0
    pixels = (pixels * (1 if kind == np.float32 else np.iinfo(kind).max)).astype(kind)
    again = decode_image(encode_picture(pixels)[1], "a", pytest.fail).pixels
    if kind == np.uint16 and channels < 3:
        again = again[..., 2:]
    assert (again.dtype, again.shape) == (pixels.dtype, pixels.shape)
    np.testing.assert_allclose(again, pixels, rtol=2e-7 if kind == np.float32 and channels % 2 == 0 else 0)


def test_names_neither_escape_nor_collide(tmp_path):
    (tmp_path / "a_files").mkdir()
    (tmp_path / "a_files" / "WOOD.png").write_bytes(b"mine")
    folder = Folder(tmp_path / "a.toml")
    names = ["wood", "Wood.png", "../../wood", "C:\\x\\NUL", "..", "", "é" * 300, "a\0:*?", "木"]
    files = [folder.add(name, ".png", name.encode()) for name in names]
    assert len({file.lower() for file in files} | {"a_files/wood.png"}) == len(names) + 1
    assert [(tmp_path / file).read_text("utf-8") for file in files] == names
    assert "a_files/NUL_.png" in files and {(tmp_path / file).parent for file in files} == {folder.path}


@pytest.mark.parametrize("suffix", [".toml", ".json"])
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_examples_keep_their_meaning(tmp_path, example, suffix):
    def meaning(table):
        return {key: meaning(item) for key, item in table.items() if key != "file"} if type(table) is dict else table

    scene = load_scene(example)
    again = load_scene(write_scene(scene, tmp_path / f"a{suffix}")[0])
    assert meaning(again.description.model_dump()) == meaning(scene.description.model_dump())


@pytest.fixture
def model(tmp_path):
    (tmp_path / "a.obj").write_text(OBJ)
    (tmp_path / "a.mtl").write_text("newmtl wood\nmap_Kd oak.jpg\nnewmtl red\nKd 1 0 0\n")
    Image.new("RGB", (2, 2), (200, 90, 9)).save(tmp_path / "oak.jpg")
    return tmp_path / "a.obj"


def test_placed_meshes_keep_their_materials_and_can_be_moved(tmp_path, model):
    objects = {"a": {"file": "a.obj", "scale": 2}, "b": {"file": "a.obj", "materials": {"wood": "red"}}}
    scene = scene_from_dict({"materials": {"red": {"type": "mirror"}}, "objects": objects}, tmp_path)
    files = write_scene(scene, tmp_path / "out" / "s.toml")
    assert write_scene(scene, files[0]) == files
    assert sorted(file.name for file in files) == ["a.ply", "oak.jpg", "s.toml"]
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    assert (moved / "s_files" / "oak.jpg").read_bytes() == (tmp_path / "oak.jpg").read_bytes()
    assert "color = [1.0, 0.0, 0.0]" in (text := (moved / "s.toml").read_text())
    assert tomllib.loads(text)["objects"] == {
        "a": {"file": "s_files/a.ply", "scale": 2, "materials": {"wood": "wood", "red": "red_2"}},
        "b": {"file": "s_files/a.ply", "materials": {"wood": "red", "red": "red_2"}},
    }
    assert load_scene(moved / "s.toml").assets.meshes["s_files/a.ply"].part_names == ("wood", "red")


@pytest.mark.parametrize(
    "holder",
    [{}, {"rotate": [10, 90, 30]}, {"scale": [1, 2, 3], "translate": [1, 0, 0], "keyframes": SPIN}],
)
def test_a_model_stands_where_the_renderer_puts_it(tmp_path, model, holder):
    lights = {"spot": {"type": "spot", "position": [1, 2, 3]}, "sky": {"type": "environment", "rotate": [5, 6, 7]}}
    lights["lamp"] = {"type": "area", "size": [1, 2], "direction": [1, 1, 0]}
    objects = {"still": {"shape": "box", "rotate": [0, 0, 45]}, "spun": {"shape": "sphere", "keyframes": SPIN}}
    inner = scene_from_dict({"objects": objects, "lights": lights}, tmp_path)
    tables = {"render": {"time": 0.37}, "objects": {"m": {"file": "a.obj", "flip_normals": True} | holder}}
    scene = Scene(scene_from_dict(tables, tmp_path).description, Assets(models={"m": inner}))
    flat, now = load_scene(write_scene(scene, tmp_path / "s.json")[0]), (0.37, 0.37)
    for before, after in zip(placements_of(scene, now), placements_of(flat, now), strict=True):
        assert np.allclose(before.motion.matrices, after.motion.matrices)
        assert before.materials[0].is_flipped == after.materials[0].is_flipped
    for _, light, _, outer in list(lights_of(scene, now))[:2]:
        where, columns = (animation.aimed, slice(2, 4)) if light.type == "spot" else (animation.placed, slice(3))
        after = motion_of(flat.description.lights["m_spot" if light.type == "spot" else "m_sky"], where, now)
        before = motion_of(light, where, now).inside(outer).unstretched()
        assert np.allclose(before.matrices[..., columns], after.matrices[..., columns])


def test_links_to_a_model_follow_what_it_becomes(tmp_path, model):
    inner = scene_from_dict(
        {"objects": {"x": {"shape": "box"}, "y": {"shape": "disk"}}, "lights": {"l": {"type": "point"}}}, tmp_path
    )
    objects = {
        "m": {"file": "a.obj", "lights": ["sun"], "shading": "flat"},
        "floor": {"shape": "disk", "lights": ["m"]},
    }
    outer = scene_from_dict({"objects": objects, "lights": {"sun": {"type": "directional"}}}, tmp_path)
    flat = load_scene(write_scene(Scene(outer.description, Assets(models={"m": inner})), tmp_path / "s.toml")[0])
    found = {name: (thing.lights, thing.shading) for name, thing in flat.description.objects.items()}
    assert found == {"floor": (("m_x", "m_y", "m_l"), None), "m_x": (("sun",), "flat"), "m_y": (("sun",), "flat")}


def test_spectra_and_fog_are_written_as_they_were_given(tmp_path):
    tables = {"version": 1, "fog": {"type": "linear", "color": {"kelvin": 5000}, "end": 9}}
    tables["materials"] = {"m": {"type": "mirror", "color": {"spectrum": [[400, 1], [700, 1]]}}}
    target = write_scene(scene_from_dict(tables, tmp_path), tmp_path / "s.toml")[0]
    assert tomllib.loads(target.read_text()) == tables


def test_the_source_and_its_files_are_safe(tmp_path, model):
    (tmp_path / "s.json").write_text(json.dumps({"objects": {"a": {"file": "a.obj"}}}))
    with pytest.raises(InputError, match="the source itself"):
        write_scene(load_scene(tmp_path / "s.json"), tmp_path / ".." / tmp_path.name / "s.json")
    (tmp_path / "a.mtl").rename(tmp_path / "a.toml")
    model.write_text(OBJ.replace("a.mtl", "a.toml"))
    with pytest.raises(InputError, match="that the source uses"):
        write_scene(load_scene(model), tmp_path / "a.toml")


def test_a_failure_leaves_nothing(tmp_path, model, monkeypatch):
    def refuse(path, content):
        raise OutputError("full")

    before = sorted(tmp_path.rglob("*"))
    monkeypatch.setattr(writer, "write_atomically", refuse)
    with pytest.raises(OutputError):
        write_scene(load_scene(model), tmp_path / "s.toml")
    assert sorted(tmp_path.rglob("*")) == before
