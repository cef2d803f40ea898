import copy
from dataclasses import replace
from pathlib import Path

import pytest

from raytrace.errors import InputError
from raytrace.formats.assignments import parse_assignment
from raytrace.formats.load import scene_from_dict, with_overrides
from raytrace.scene.camera import Camera

WRITTEN = {
    "camera": {"fov": 30, "f_stop": 2},
    "materials": {
        "paint": {"type": "lambert", "color": {"hsv": [0, 1, 1]}},
        "steel": {"type": "metal", "eta": 2, "k": 3},
    },
    "objects": {
        "ball": {"shape": "sphere", "radius": 2, "scale": 3},
        "part.1": {"shape": "box"},
        "7": {"shape": "box"},
    },
    "lights": {"bulb": {"type": "point", "intensity": 5, "color": [1, 1, 0]}},
}


def at_load(overrides):
    return scene_from_dict(WRITTEN, Path(), overrides)


def afterwards(overrides):
    return with_overrides(scene_from_dict(WRITTEN, Path()), overrides)


both_ways = pytest.mark.parametrize("apply", [at_load, afterwards])


@both_ways
@pytest.mark.parametrize(
    ("overrides", "read", "expected"),
    [
        ({"render.spp": 1e3}, lambda d: d.render.spp, 1000),
        ({"camera.position.1": 2}, lambda d: d.camera.position, (0, 2, 5)),
        ({"objects.ball.scale.0": 1}, lambda d: d.objects["ball"].scale, (1, 3, 3)),
        ({"objects.7.size": 2}, lambda d: d.objects["7"].size, (2, 2, 2)),
        ({'objects."part.1".size.2': 4}, lambda d: d.objects["part.1"].size, (1, 1, 4)),
        ({"materials.paint.color.2": 1}, lambda d: d.materials["paint"].color, (1, 0, 1)),
        ({"materials.paint.color.hsv.0": 120}, lambda d: d.materials["paint"].color, (0, 1, 0)),
        ({"materials.paint.color.cmyk": [1, 1, 0, 0]}, lambda d: d.materials["paint"].color, (0, 0, 1)),
        ({"lights.bulb.color.hsv": [240, 1, 1]}, lambda d: d.lights["bulb"].color, (0, 0, 1)),
        ({"materials.steel.roughness.checker": [0, 1]}, lambda d: d.materials["steel"].roughness.checker, (0, 1)),
        ({"objects.ball.keyframes.0.time": 2}, lambda d: [k.time for k in d.objects["ball"].keyframes], [2]),
        (
            {"objects.ball.keyframes": [{"time": 0, "scale": 2}], "objects.ball.keyframes.0.scale.1": 5},
            lambda d: d.objects["ball"].keyframes[0].scale,
            (2, 5, 2),
        ),
        ({"objects.ball": {"shape": "disk"}}, lambda d: d.objects["ball"].radius, 1),
        ({"camera.position.0": 1, "camera.position": (2, 2, 2)}, lambda d: d.camera.position, (2, 2, 2)),
        ({"lights.new.flux": 3, "lights.new.type": "spot"}, lambda d: d.lights["new"].flux, 3),
        ({"lights.bulb.flux": 9}, lambda d: (d.lights["bulb"].intensity, d.lights["bulb"].flux), (None, 9)),
        ({"camera.aperture_radius": 0.5}, lambda d: d.camera.lens_radius, 0.5),
        ({"materials.steel.metal": "iron"}, lambda d: (d.materials["steel"].eta, d.materials["steel"].k), (None, None)),
    ],
)
def test_an_override_takes_effect_and_changes_no_input(apply, overrides, read, expected):
    before = copy.deepcopy((WRITTEN, overrides))
    scene = apply(overrides)
    assert read(scene.description) == expected
    assert (WRITTEN, overrides) == before and scene.warnings == ()


@both_ways
def test_changing_a_kind_leaves_out_its_old_keys_with_a_warning(apply):
    scene = apply({"camera.type": "Panorama", "objects.ball.shape": "box"})
    assert (scene.description.camera.type, scene.description.objects["ball"].scale) == ("panorama", (3, 3, 3))
    assert [text.split(":")[0] for text in scene.warnings] == ["camera.f_stop", "camera.fov", "objects.ball.radius"]


@both_ways
@pytest.mark.parametrize(
    ("overrides", "place", "cause"),
    [
        ({"render.spp": 0, "render.seed": 1}, "render.spp", "not 0 (from the override render.spp=0)"),
        ({"rendr.spp": 1}, "rendr", 'did you mean "render"? (from the override rendr.spp=1)'),
        ({"objects.bal.radius": 1}, "objects.bal", 'no object is named "bal"; did you mean "ball"?'),
        ({"lights.blub.position.1": 1}, "lights.blub", 'did you mean "bulb"?'),
        ({"materials.zzz.color": 1}, "materials.zzz", "the materials are paint, steel"),
        ({"camera.positon.1": 1}, "camera.positon", 'did you mean "position"?'),
        ({"camera.position.3": 1}, "camera.position", "from 0 to 2, not 3"),
        ({"lights.bulb.color.r": 1}, "lights.bulb.color", "from 0 to 2, not r"),
        ({"camera.fov.0": 1}, "camera.fov", "holds no list"),
        ({"objects.ball.keyframes.1.time": 1}, "objects.ball.keyframes", "not 1"),
        ({"camera.position.2": 0, "render.spp": 1}, "camera.look_at", "(after the override camera.position.2=0)"),
        ({"camera.type": "orthographic", "camera.fov": 9}, "camera.fov", "does not apply"),
        ({"objects.ball.file": "gone.obj"}, "objects.ball.file", 'the override objects.ball.file="gone.obj"'),
        ({"camera..fov": 1}, "override", "not a dotted key"),
    ],
)
def test_a_bad_override_is_named(apply, overrides, place, cause):
    with pytest.raises(InputError) as raised:
        apply(overrides)
    assert raised.value.place == place and cause in raised.value.cause and "override" in str(raised.value)


def test_a_fault_of_the_file_is_not_blamed_on_an_override():
    with pytest.raises(InputError) as raised:
        scene_from_dict({"camera": {"look_at": [0, 0, 5]}}, Path(), {"camera.fov": 20})
    assert raised.value.place == "camera.look_at" and "override" not in raised.value.cause


def test_an_override_can_mend_a_file():
    assert scene_from_dict({"render": {"spp": 0}}, Path(), {"render.spp": 4}).description.render.spp == 4


def test_a_description_replaced_in_python_is_the_one_overridden():
    scene = at_load({})
    scene = replace(scene, description=scene.description.model_copy(update={"camera": Camera(fov=77)}))
    changed = with_overrides(scene, {"render.spp": 3}).description
    assert (changed.camera.fov, changed.render.spp, changed.objects) == (77, 3, scene.description.objects)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("64", 64),
        ("-1.5e2", -150.0),
        (".5", 0.5),
        ("true", True),
        ("[1, 2.5]", [1, 2.5]),
        ('{ file = "a=b.png" }', {"file": "a=b.png"}),
        ('"64"', "64"),
        ("gold", "gold"),
        ("#ff8000", "#ff8000"),
        ("1#2.obj", "1#2.obj"),
        ("2024-01-01", "2024-01-01"),
        ("C:\\Ann's maps\\a=b.png", "C:\\Ann's maps\\a=b.png"),
        ("1, b = 2", "1, b = 2"),
    ],
)
def test_values_are_toml_or_bare_text(text, value):
    key, parsed = parse_assignment(f'objects."a=b".x = {text}')
    assert (key, parsed, type(parsed)) == ('objects."a=b".x', value, type(value))


@pytest.mark.parametrize("text", ["spp", "=1", "a=", "a.=1", 'a."b=1', "a=[1, 2", "a={b}"])
def test_a_malformed_assignment_is_refused(text):
    with pytest.raises(InputError, match="--set"):
        parse_assignment(text)
