"""A setting that the chosen integrator ignores is named, and no other."""

from pathlib import Path

import pytest

from raytrace.formats.load import scene_from_dict

TABLES = {
    "materials": {"m": {"type": "lambert"}},
    "objects": {"a": {"shape": "sphere", "material": "m"}, "b": {"shape": "box"}},
    "lights": {"sun": {"type": "directional", "angular_diameter": 5}},
}
TRACERS = {"path", "direct", "simple"}
CASES = {
    "render.spectral": (True, {"local"}),
    "render.shading": ("flat", TRACERS),
    "render.shadows": (False, TRACERS),
    "render.two_sided": (False, TRACERS),
    "render.local_viewer": (False, TRACERS),
    "render.max_bounces": (4, {"local"}),
    "render.guiding": (True, {"local", "simple"}),
    "render.path_reuse": (True, {"direct", "local", "simple"}),
    "objects.a.shading": ("gouraud", TRACERS),
    "lights.sun.ambient": (0.1, TRACERS),
    "lights.sun.diffuse": (0.1, TRACERS),
    "lights.sun.specular": (0.1, TRACERS),
    "fog": ({"type": "medium", "density": 1}, {"local"}),
    "materials.m": ({"type": "mirror"}, {"local"}),
    "objects.a.lights": (["sun"], set()),
}


def warnings(changes):
    return scene_from_dict(TABLES, Path(), changes).warnings


@pytest.mark.parametrize("integrator", [*sorted(TRACERS), "local"])
@pytest.mark.parametrize("key", CASES)
def test_a_setting_is_named_by_the_integrators_that_ignore_it(key, integrator):
    value, deaf = CASES[key]
    found = warnings({"render.integrator": integrator, key: value})
    assert len(found) == (integrator in deaf)
    assert all(each.startswith(key) and f"the {integrator} integrator" in each for each in found)


@pytest.mark.parametrize(
    ("material", "key"),
    [
        ({"type": "disney", "metallic": 1, "roughness": 0}, "roughness"),
        ({"type": "phong", "normalized": True}, "normalized"),
    ],
)
def test_what_local_cannot_show_of_a_material_is_named(material, key):
    (found,) = warnings({"render.integrator": "local", "materials.m": material})
    assert found.startswith(f"materials.m.{key}")


def test_a_placed_model_counts_too(tmp_path):
    (tmp_path / "m.pbrt").write_text('WorldBegin\nMaterial "dielectric"\nShape "sphere"\n')
    (found,) = warnings({"render.integrator": "local", "objects.c": {"file": tmp_path / "m.pbrt"}})
    assert found.startswith("objects.c.file") and "bends no light" in found


def test_many_alike_make_one_warning():
    bulb = {"type": "point", "attenuation": [1, 0, 0]}
    (found,) = warnings({"lights": dict.fromkeys("xyz", bulb)})
    assert found.startswith("lights.x.attenuation") and found.endswith("2 more")


def test_what_lies_inside_a_material_is_beyond_local():
    glass = {"type": "glass", "abbe": 30, "scattering": 1}
    found = warnings({"render.integrator": "local", "materials.m": glass})
    assert [each.split(":")[0] for each in found] == [f"materials.m.{key}" for key in ("ior", "scattering", "abbe")]
    assert not warnings({"render.spectral": True, "materials.m": glass})
