import json
import subprocess
import sys
import tomllib

import jsonschema
import pytest
from stage import CORNELL, run

import raytrace
from raytrace.scene.json_schema import scene_schema


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(json.dumps(scene_schema()))
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_examples_load_where_they_are_copied_and_replace_nothing(tmp_path):
    (tmp_path / "examples").mkdir()
    (tmp_path / "examples" / "cornell.toml").write_text("lights.sky.type = 'environment'")
    done = run("examples", "--json", cwd=tmp_path)
    scenes = [tmp_path / each["file"] for each in json.loads(done.stdout)["scenes"]]
    assert {path.name for path in scenes} == {path.name for path in CORNELL.parent.glob("*.toml")}
    assert (
        "cornell.toml: is there already" in done.stderr
        and not raytrace.load(tmp_path / "examples/cornell.toml").description.objects
    )
    assert not any(raytrace.load(path).warnings for path in scenes)


@pytest.mark.parametrize("path", sorted(CORNELL.parent.glob("*.toml")), ids=lambda path: path.stem)
def test_the_schema_takes_every_example(validator, path):
    validator.validate(tomllib.loads(path.read_text()))


@pytest.mark.parametrize(
    ("text", "is_valid"),
    [
        ('materials.a = { type = "lambert", color = { checker = ["#fff", { hsv = [9, 1, 1] }], scale = 2 } }', True),
        ("camera = { intrinsics = [[9, 0, 4], [0, 9, 4], [0, 0, 1]] }", True),
        (
            "camera.extrinsics = { rvec = [0, 0, 1], tvec = [0, 0, 1] }",
            True,
        ),
        ('lights.a = { type = "environment", rotate = 90, layout = "cube cross", file = "sky" }', True),
        ('lights.a = { type = "spot", attach = "camera" }', True),
        ('image = { background = "#123", white_balance = 3200, passes = ["depth"] }', True),
        ('objects.a = { shape = "box", size = 2, keyframes = [{ time = 0, scale = 2 }] }', True),
        ("camera.fvo = 3", False),
        ("camera.fov = 180", False),
        ("camera.position = [1, 2]", False),
        ("render.spp = 1.5", False),
        ('materials.a = { type = "lambert", roughness = 1 }', False),
        ('materials.a = { type = "lambert", color = "red" }', False),
        ('materials.a = { type = "wood" }', False),
        ("materials.a = { color = 1 }", False),
        ('objects.a = { shape = "box", keyframes = [{ scale = 2 }] }', False),
        ("objects.a = { radius = 1 }", False),
    ],
)
def test_the_schema_agrees_with_loading(validator, text, is_valid):
    assert validator.is_valid(tomllib.loads(text)) == is_valid
    if is_valid:
        raytrace.load(tomllib.loads(text))
    else:
        with pytest.raises(raytrace.InputError):
            raytrace.load(tomllib.loads(text))


def test_a_json_scene_may_name_its_schema(tmp_path, validator):
    tables = {"$schema": "./scene.schema.json", "render": {"spp": 3}}
    (tmp_path / "a.json").write_text(json.dumps(tables))
    assert validator.is_valid(tables) and raytrace.load(tmp_path / "a.json").description.render.spp == 3
    assert (
        "Field of view" in json.loads(run("schema").stdout)["definitions"]["Camera"]["properties"]["fov"]["description"]
    )


def test_help_imports_nothing_heavy():
    program = "import sys, raytrace.cli.main; print(*sys.modules)"
    assert not {"numpy", "pydantic", "taichi", "rich"} & set(
        subprocess.check_output([sys.executable, "-c", program], text=True).split()
    )


def test_devices_lists_the_one_that_auto_takes():
    found = json.loads(run("devices", "--json").stdout)["devices"]
    assert found[-1]["device"] == "cpu" and sum(each["auto"] for each in found) == 1
