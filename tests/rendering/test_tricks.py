"""Ambient light, lights that are linked to objects, and depth fog."""

import numpy as np
import pytest
from stage import FLOOR, GLOW, MATTE, SKY, overhead, picture

import raytrace

FILL = {"fill": {"type": "ambient", "luminance": 2, "color": [1, 0.5, 0.25]}}
FOG_COLOR = np.array([0.2, 0.5, 0.9])
integrators = pytest.mark.parametrize("integrator", ["path", "local"])


def mean_color(tables, integrator="path", spp=64):
    return picture(tables | {"render": {"integrator": integrator}}, spp).mean((0, 1))


@integrators
@pytest.mark.parametrize(
    ("material", "share"),
    [
        ({"type": "lambert", "color": 0.6}, 0.6),
        ({"type": "lambert", "color": 0.6, "ambient": {"checker": [0.1, 0.1]}}, 0.1),
        ({"type": "phong", "diffuse": 0.3}, 0.3),
        ({"type": "microfacet", "base_color": 0.8, "metallic": 0.25}, 0.6),
        ({"type": "metal", "roughness": 0.5}, 0),
    ],
    ids=str,
)
def test_ambient_light_is_reflected_by_the_ambient_colour(material, share, integrator):
    tables = {"camera": overhead(1), "materials": {"matte": material}, "objects": {"floor": FLOOR}, "lights": FILL}
    assert mean_color(tables, integrator) == pytest.approx(share * np.array([2, 1, 0.5]), rel=1e-4)


def test_ambient_light_gets_into_a_closed_room_does_not_bounce_and_shows_in_a_mirror():
    tables = {"camera": overhead(1, z=1), "materials": MATTE | {"mirror": {"type": "mirror", "color": 0.8}}}
    tables |= {"objects": {"room": {"shape": "box", "size": 4, "material": "matte"}}, "lights": FILL}
    assert mean_color(tables) == pytest.approx([1, 0.5, 0.25], rel=1e-4)
    tables["objects"]["mirror"] = {"shape": "rectangle", "size": 2, "material": "mirror"}
    assert mean_color(tables) == pytest.approx([0.8, 0.4, 0.2], rel=1e-4)


LIGHTS = {
    "bulb": {"type": "point", "position": [0, 0, 2], "intensity": 3},
    "panel": {"type": "area", "position": [2, 0, 1], "direction": [-1, 0, -1], "size": 1, "luminance": 4},
    "sun": {"type": "directional", "direction": [0, 1, -1], "angular_diameter": 30},
    "probe": {"type": "environment", "file": "studio"},
    "sky": SKY["sky"],
    "fill": FILL["fill"],
}


@integrators
@pytest.mark.parametrize("names", [[], ["bulb"], ["panel", "fill"], ["sun"], ["probe"], ["sky"], ["glow"]], ids=str)
def test_an_object_is_lit_by_its_own_lights_alone(names, integrator):
    """The others stay in the scene, switched off, since they still cast shadows."""

    def lit(lamps, glow, **keys):
        objects = {"floor": FLOOR | keys, "glow": {"shape": "sphere", "translate": [-3, 0, 1.5], "material": "glow"}}
        tables = {"camera": overhead(1, z=0.1), "materials": MATTE | {"glow": GLOW | {"emission": glow}}}
        tables |= {"objects": objects, "lights": lamps | {"none": {"type": "ambient", "luminance": 0}}}
        return picture(tables | {"render": {"integrator": integrator, "shadows": True}}, 512).mean((0, 1))

    own = {name: light | ({} if name in names else {"color": 0}) for name, light in LIGHTS.items()}
    found = lit(LIGHTS, 5, lights=names)
    assert found == pytest.approx(lit(own, 5 * ("glow" in names)), rel=0.02) and found.any() == bool(names)


def test_an_object_that_a_light_skips_still_gets_it_from_others():
    tables = {"camera": overhead(1, z=0.1), "materials": MATTE, "lights": {"bulb": LIGHTS["bulb"]}}
    tables["objects"] = {"floor": FLOOR, "ceiling": FLOOR | {"translate": [0, 0, 3]}}
    tables["lights"]["none"] = {"type": "ambient", "luminance": 0}
    indirect = picture(tables, 256, max_bounces=2).mean() - picture(tables, 256, max_bounces=1).mean()
    tables["objects"]["floor"] = FLOOR | {"lights": []}
    assert picture(tables, 256, max_bounces=2).mean() == pytest.approx(indirect, rel=0.02)


@integrators
@pytest.mark.parametrize(
    ("fog", "clarity"),
    [
        ({"type": "linear", "start": 1, "end": 5}, 0.5),
        ({"type": "linear", "start": 4, "end": 5}, 1),
        ({"type": "linear", "end": 2}, 0),
        ({"type": "exponential", "density": 0.4}, np.exp(-1.2)),
    ],
    ids=str,
)
def test_fog_blends_by_depth_along_the_view_axis(fog, clarity, integrator):
    tables = {"camera": {"position": [0, 0, 3], "fov": 100}, "fog": fog | {"color": FOG_COLOR}}
    tables |= {"materials": {"matte": GLOW}, "objects": {"floor": FLOOR}, "render": {"integrator": integrator}}
    assert picture(tables, 4) == pytest.approx(np.broadcast_to(clarity + (1 - clarity) * FOG_COLOR, (16, 16, 3)), 1e-4)


@integrators
def test_each_layer_of_a_veil_has_its_own_fog_and_the_sky_is_hidden(integrator):
    tables = {"camera": overhead(1, z=3), "fog": {"type": "linear", "end": 4, "color": FOG_COLOR}, "lights": SKY}
    tables |= {"materials": {"matte": GLOW | {"opacity": 0.25}}, "objects": {"veil": FLOOR | {"translate": [0, 0, 2]}}}
    assert mean_color(tables, integrator, 256) == pytest.approx(0.25 * 0.75 + (1 - 0.25 * 0.75) * FOG_COLOR, rel=2e-3)


@integrators
@pytest.mark.parametrize(("opacity", "end", "clarity"), [(0, 4, 0.5), (0.5, 4, 0.5), (0.5, 1, 0)])
def test_a_transparent_picture_has_fog_only_where_it_is_covered(opacity, end, clarity, integrator):
    tables = {"camera": overhead(1, z=2), "fog": {"type": "linear", "end": end, "color": FOG_COLOR}}
    tables |= {"materials": {"matte": GLOW | {"opacity": opacity}}, "objects": {"veil": FLOOR}}
    scene = raytrace.load(tables | {"image": {"transparent": True}, "render": {"integrator": integrator}})
    found = raytrace.render(scene, spp=64, size=(8, 8), device="cpu")
    assert found.rgb.mean((0, 1)) == pytest.approx(opacity * (clarity + (1 - clarity) * FOG_COLOR), abs=1e-4)
    assert found.alpha.mean() == pytest.approx(opacity, abs=0.01)
