"""The random walk against its limits, and against a walk in numpy."""

import numpy as np
import pytest
from stage import FLOOR, SKY, overhead, picture

SUN = {"sun": {"type": "directional", "direction": [0.6, 0, -0.8], "illuminance": np.pi / 0.8}}


def ball(material, lights=SKY):
    objects = {"ball": {"shape": "sphere", "material": "m"}}
    return {"camera": overhead(1.4), "materials": {"m": material}, "objects": objects, "lights": lights}


@pytest.mark.parametrize(
    "keys", [{"radius": [1, 0.1, 0.02]}, {"radius": 0.002}, {"radius": 0, "roughness": 0}], ids=str
)
def test_white_stays_white_in_a_furnace(keys):
    found = picture(ball({"type": "subsurface", "color": 1} | keys), 256, max_bounces=2)
    assert found.mean((0, 1)) == pytest.approx([1] * 3, rel=0.02)


@pytest.mark.parametrize("integrator", ["path", "direct"])
def test_a_thick_body_has_its_colour(integrator):
    material = {"type": "subsurface", "color": [0.1, 0.5, 0.9], "radius": [0.2, 0.1, 0.05], "ior": 1}
    tables = {"camera": overhead(1), "materials": {"matte": material}, "objects": {"top": FLOOR}, "lights": SUN}
    found = picture(tables | {"render": {"integrator": integrator}}, 512, max_bounces=1 + 5 * (integrator == "direct"))
    assert found.mean((0, 1)) == pytest.approx(material["color"], rel=0.02)


def test_with_a_tiny_radius_it_is_plastic():
    keys = {"color": [0.8, 0.4, 0.2], "ior": 1.5, "roughness": 0}
    found = picture(ball({"type": "subsurface", "radius": 1e-3} | keys, SUN), 512, (8, 8))
    assert found == pytest.approx(picture(ball({"type": "plastic"} | keys, SUN), 512, (8, 8)), rel=0.15, abs=0.01)
    assert found.mean() == pytest.approx(picture(ball({"type": "plastic"} | keys, SUN), 512).mean(), rel=0.015)


def test_light_from_behind_comes_through_a_thin_slab():
    rng, count, thickness = np.random.default_rng(1), 400_000, 3.0
    depths, cosines, through = np.zeros(count), np.sqrt(rng.random(count)), 0
    while len(depths):
        depths = depths + cosines * rng.exponential(size=len(depths))
        through, depths = through + (depths > thickness).sum(), depths[(depths > 0) & (depths <= thickness)]
        cosines = rng.uniform(-1, 1, len(depths))
    slab = {"shape": "box", "size": [50, 50, 0.1 * thickness], "material": "m"}
    tables = {"camera": overhead(1), "objects": {"slab": slab}}
    tables |= {"materials": {"m": {"type": "subsurface", "color": 1, "radius": 0.1, "ior": 1}}}
    tables["lights"] = {"sun": SUN["sun"] | {"direction": [0.6, 0, 0.8]}}
    assert picture(tables, 512).mean() == pytest.approx(through / count, rel=0.015)
