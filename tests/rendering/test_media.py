"""Media against quadrature, Chandrasekhar's H-function, and the simple integrator."""

import numpy as np
import pytest
from stage import FLOOR, GLOW, MATTE, SKY, illuminance, overhead, picture

import raytrace

ABSORPTION, SCATTERING = np.array([0.05, 0.2, 0.0]), np.array([0.3, 0.1, 0.6])
COEFFICIENTS = {"absorption": ABSORPTION.tolist(), "scattering": SCATTERING.tolist()}
AIR, SMOKE = {"type": "medium"} | COEFFICIENTS, {"type": "glass", "ior": 1} | COEFFICIENTS
EXTINCTION, DOWN = ABSORPTION + SCATTERING, np.array([0, 0, -1.0])


def henyey_greenstein(g, cosine):
    return (1 - g * g) / (4 * np.pi * (1 + g * g - 2 * g * cosine) ** 1.5)


def mean_color(tables, spp=256, **options):
    return picture(tables, spp, **options).mean((0, 1))


def scattered_once(lamp, g, intensity, eye=(0, 0, 10)):
    """Along the ray down from the eye, by the midpoint rule."""
    t = (np.arange(400_000) + 0.5) * 2e-4
    steps = np.array(lamp) - (eye + t[:, None] * DOWN)
    distances = np.linalg.norm(steps, axis=1)
    towards = steps / distances[:, None]
    arriving = intensity(towards) * henyey_greenstein(g, towards @ DOWN) / distances**2
    return SCATTERING * (arriving @ np.exp(-np.outer(t + distances, EXTINCTION))) * 2e-4


@pytest.mark.parametrize("g", [0, 0.6, -0.4])
@pytest.mark.parametrize("position", [(0.3, 0, 7), (2, 1, 11)], ids=["passed", "behind"])
def test_a_bulb_glows_in_fog(position, g):
    tables = {"camera": overhead(1e-4), "fog": AIR | {"phase_anisotropy": g}}
    tables |= {"lights": {"bulb": {"type": "point", "position": position, "intensity": 5}}}
    assert mean_color(tables, max_bounces=1) == pytest.approx(scattered_once(position, g, lambda _: 5), rel=0.005)


@pytest.mark.parametrize(
    ("direction", "angle"),
    [((-1, 0, 0.3), 4), ((-1, 0.1, -2), 40), ((-1, 0, 3), 30), ((-1, 0, 1), 100), ((1, 0, 0), 30)],
)
def test_a_spot_light_draws_a_beam(direction, angle):
    def intensity(towards):
        cosines, rim = -towards @ direction / np.linalg.norm(direction), np.cos(np.radians(angle))
        share = ((cosines - rim) / (1 - rim)).clip(0)
        return 5 * share * share * (3 - 2 * share)

    spot = {"type": "spot", "position": (1, 0, 8), "direction": direction, "angle": angle, "intensity": 5}
    found = picture(
        {"camera": overhead(1e-4), "fog": AIR, "lights": {"spot": spot}}, 16 if angle < 90 else 256, max_bounces=1
    )
    assert found.mean((0, 1)) == pytest.approx(scattered_once((1, 0, 8), 0, intensity), rel=0.005)
    assert angle > 90 or found[..., 0].std() <= 0.1 * found[..., 0].mean(), "no sample misses a narrow beam"


@pytest.mark.parametrize("holder", ["fog", "box", "two boxes", "camera inside"])
def test_the_sun_is_sampled_from_within_a_layer(holder):
    """The layer lies from z = 0 to 2."""
    sun = {"type": "directional", "direction": [0.8, 0, -0.6], "illuminance": 2}
    eye = 1.5 if holder == "camera inside" else 10
    tables = {"camera": overhead(1e-3, z=eye), "lights": {"sun": sun}, "materials": {"smoke": SMOKE}}
    box = {"shape": "box", "size": [100, 100, 2], "translate": [0, 0, 1], "material": "smoke"}
    if holder == "fog":
        tables["fog"] = AIR | {"bounds": [[50, -50, 2], [-50, 50, 0]]}
    elif holder == "two boxes":
        tables["objects"] = {str(z): box | {"size": [100, 100, 1], "translate": [0, 0, z]} for z in (0.5, 1.5)}
    else:
        tables["objects"] = {"box": box}
    top, rate = min(eye, 2), EXTINCTION * (1 + 1 / 0.6)
    expected = 2 * SCATTERING / (4 * np.pi) * np.exp(-EXTINCTION * (2 - top) / 0.6) * -np.expm1(-rate * top) / rate
    assert mean_color(tables, max_bounces=1) == pytest.approx(expected, rel=0.005)


def test_a_floor_is_lit_through_the_smoke_that_stands_on_it():
    bulb = {"bulb": {"type": "point", "position": [0, 0, 4], "intensity": 16}}
    box = {"box": {"shape": "box", "size": 2, "translate": [0, 0, 1], "material": "ink"}}
    found = illuminance(bulb, objects=box, materials={"ink": {"type": "glass", "ior": 1, "absorption": 0.4}})
    assert found == pytest.approx(np.exp(-0.4 * 2.01), rel=1e-3)
    tables = {"camera": overhead(1e-3), "lights": bulb, "objects": box | {"floor": FLOOR}}
    tables["materials"] = MATTE | {"ink": {"type": "glass", "ior": 1, "absorption": 0.4}}
    assert picture(tables).mean() == pytest.approx(0.5 / np.pi * np.exp(-0.4 * 4), rel=1e-3)


def ink(absorption):
    return {"type": "glass", "ior": 1, "absorption": absorption}


@pytest.mark.parametrize("floor", [FLOOR, {"shape": "disk", "radius": 30, "material": "matte"}], ids=["mesh", "disk"])
@pytest.mark.parametrize(
    "body", [{"shape": "box"}, {"shape": "cylinder"}, {"shape": "cylinder", "segments": 32}], ids=str
)
@pytest.mark.parametrize(
    "material", [ink(1), SMOKE, {"type": "subsurface", "radius": 0.5}], ids=["ink", "smoke", "wax"]
)
def test_a_body_that_stands_on_a_floor_is_like_one_that_sinks_into_it(material, body, floor):
    def seen(z):
        placed = body | {"rotate": [90, 0, 0], "translate": [0, 0, z], "material": "m"}
        tables = {"camera": overhead(0.5), "materials": MATTE | {"m": material}, "objects": {"f": floor, "b": placed}}
        return picture(tables | {"lights": {"sun": {"type": "directional", "direction": [0.2, 0.1, -1]}}}, 256).mean()

    assert seen(0.5) == pytest.approx(seen(0.499), rel=0.02)


@pytest.mark.parametrize("turn", [0, 180])
def test_overlapping_bodies_keep_their_own_media(turn):
    def slab(z, material):
        return {"shape": "box", "translate": [0, 0, z * (1 if turn else -1)], "material": material}

    tables = {"camera": overhead(0.1), "lights": SKY, "materials": {"thin": ink(0.1), "thick": ink(3)}}
    found = picture(tables | {"objects": {"a": slab(0.499, "thin"), "b": slab(-0.499, "thick")}})
    assert found.mean() == pytest.approx(np.exp(-3.1), rel=0.01)
    puffs = {str(z): slab(z, "thin") for z in (0, 0.1, 0.2, 0.3)}
    assert picture(tables | {"objects": puffs}).mean() == pytest.approx(np.exp(-0.13), rel=1e-4)


def test_a_medium_is_found_again_beyond_deeply_nested_bodies():
    objects = {str(size): {"shape": "box", "size": size, "material": str(size)} for size in (1, 2, 3, 4)}
    materials = {"1": ink(0.1), "2": ink(0.2), "3": ink(0.4), "4": ink(0.8)}
    found = picture({"camera": overhead(0.1), "lights": SKY, "materials": materials, "objects": objects})
    assert found.mean() == pytest.approx(np.exp(-1.5), rel=1e-4)


@pytest.mark.parametrize(
    ("camera", "material", "expected"),
    [
        (overhead(0.1, z=0), "a", np.exp(-0.25)),
        (overhead(0.1, z=1), "a", np.exp(-0.75)),
        (overhead(0.1, z=0), "mixed", (np.exp(-0.25) + np.exp(-0.5)) / 2),
        (overhead(8, z=0), "a", 1 - (1 - np.exp(-0.25)) / 16),
        ({"position": [0, 0, 3], "fov": 1, "near": 3}, "a", np.exp(-0.25)),
        ({"position": [0, 0, 0], "look_at": [0, 0, 1], "fov": 1, "near": 2}, "a", 1),
    ],
    ids=["inside", "on a face", "in a mix", "partly inside", "near plane inside", "near plane beyond"],
)
def test_a_ray_starts_in_the_medium_where_it_starts(camera, material, expected):
    """The lamp inside the box hides the way out of it."""
    materials = {"a": ink(0.5), "b": ink(1), "mixed": {"type": "mix", "materials": ["a", "b"]}, "glow": GLOW}
    objects = {"box": {"shape": "box", "size": 2, "material": material}}
    objects["lamp"] = FLOOR | {"translate": [0, 0, -0.5], "material": "glow"}
    found = picture({"camera": camera, "lights": SKY, "materials": materials, "objects": objects})
    assert found.mean() == pytest.approx(expected, rel=2e-3)


def test_fog_dims_a_lamp_but_is_not_inside_glass():
    tables = {"camera": overhead(0.01), "fog": {"type": "medium", "density": 0.2, "color": 0}}
    tables |= {"materials": {"glow": GLOW, "clear": {"type": "glass", "ior": 1}}}
    tables["objects"] = {"lamp": FLOOR | {"material": "glow"}}
    assert picture(tables).mean() == pytest.approx(np.exp(-2), rel=1e-4)
    tables["objects"]["bubble"] = {"shape": "sphere", "radius": 2, "translate": [0, 0, 5], "material": "clear"}
    assert picture(tables).mean() == pytest.approx(np.exp(-1.2), rel=1e-4)


def test_under_a_sky_fog_fills_only_the_scenes_box():
    tables = {"camera": overhead(0.01, z=3), "fog": {"type": "medium", "absorption": 0.5}, "lights": SKY}
    tables["objects"] = {
        "aside": {"shape": "box", "translate": [5, 0, 0]},
        "other": {"shape": "box", "translate": [-5, 0, 0]},
    }
    assert picture(tables).mean() == pytest.approx(np.exp(-0.5 * 3.5), rel=1e-3)


@pytest.mark.parametrize("keys", [{"ior": 1}, {"ior": 1.4}, {"ior": 1, "phase_anisotropy": -0.7}], ids=str)
def test_a_medium_that_only_scatters_vanishes_in_a_furnace(keys):
    tables = {"camera": overhead(1.2), "lights": SKY, "objects": {"ball": {"shape": "sphere", "material": "m"}}}
    tables["materials"] = {"m": {"type": "glass", "scattering": [0.3, 2, 5]} | keys}
    assert mean_color(tables, max_bounces=2000) == pytest.approx([1] * 3, rel=0.015)


def h_function(albedo, cosine):
    """For isotropic scattering (Chandrasekhar 1960), by iteration."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    nodes, weights, values = (nodes + 1) / 2, weights / 2, np.ones(64)

    def improved(at):
        return 1 / (np.sqrt(1 - albedo) + albedo / 2 * (nodes * values * weights / np.add.outer(at, nodes)).sum(-1))

    for _ in range(500):
        values = (values + improved(nodes)) / 2
    return improved(cosine)


def test_a_deep_medium_reflects_as_chandrasekhar_says():
    albedos = np.array([0.3, 0.7, 0.95])
    smoke = SMOKE | {"scattering": (albedos * [3, 1, 2]).tolist(), "absorption": ((1 - albedos) * [3, 1, 2]).tolist()}
    tables = {"camera": overhead(1), "materials": {"m": smoke}, "objects": {"top": FLOOR | {"material": "m"}}}
    tables["lights"] = {"sun": {"type": "directional", "direction": [0.8, 0, -0.6]}}
    expected = [each / (4 * np.pi) * 0.6 / 1.6 * h_function(each, 1.0) * h_function(each, 0.6) for each in albedos]
    assert mean_color(tables, max_bounces=1000) == pytest.approx(expected, rel=0.015)


def test_direct_light_in_a_medium_is_single_scattering():
    tables = {"camera": overhead(1e-4), "fog": AIR, "render": {"integrator": "direct"}}
    tables |= {"lights": {"bulb": {"type": "point", "position": (1, 0, 8)}}}
    assert mean_color(tables) == pytest.approx(scattered_once((1, 0, 8), 0, lambda _: 1), rel=0.005)


@pytest.mark.parametrize("fog", [{"fog": AIR | {"phase_anisotropy": 0.4}}, {}], ids=["in fog", "with reuse"])
@pytest.mark.slow
def test_light_samples_in_media_agree_with_the_simple_integrator(fog):
    materials = {"smoke": SMOKE | {"scattering": [3, 1, 2]}, "wax": {"type": "subsurface", "radius": [0.3, 0.1, 0.05]}}
    materials |= {
        "milk": {"type": "glass", "roughness": 0.4, "scattering": 2},
        "veil": {"type": "lambert", "opacity": 0.5},
    }
    objects = {
        "floor": {"shape": "rectangle", "size": 6},
        "smoke": {"shape": "box", "translate": [-0.6, 0.5, 0.5], "material": "smoke"},
        "wax": {"shape": "sphere", "radius": 0.5, "translate": [0.6, 0.5, 0.5], "material": "wax"},
        "milk": {"shape": "sphere", "radius": 0.5, "translate": [0.6, -0.6, 0.5], "material": "milk"},
        "veil": {"shape": "rectangle", "translate": [-0.6, -0.6, 1], "material": "veil"},
    }
    lights = {
        "panel": {"type": "area", "size": 2, "position": [-1.5, 0, 2.5], "direction": [0.5, 0, -1], "luminance": 3},
        "ball": {"type": "area", "shape": "sphere", "radius": 0.6, "position": [2, 0, 1], "luminance": 3},
        "sun": {"type": "directional", "direction": [0, 1, -1], "angular_diameter": 60},
    }
    tables = {"camera": overhead(2.4, z=2), "materials": materials, "objects": objects, "lights": lights} | fog
    found = picture(tables, 1024, max_bounces=6)
    expected = picture(tables | {"render": {"integrator": "simple"}}, 4096, max_bounces=6)
    quarters = [each.reshape(2, 8, 2, 8, 3).mean((1, 3)) for each in (found, expected)]
    assert quarters[0] == pytest.approx(quarters[1], rel=0.025)
    assert found.mean() == pytest.approx(expected.mean(), rel=0.006)


def test_a_light_that_cannot_reach_a_medium_is_named():
    tables = {"materials": {"milk": {"type": "glass", "scattering": 2}}, "lights": {"bulb": {"type": "point"}}}
    tables["objects"] = {"ball": {"shape": "sphere", "material": "milk"}}
    (warning,) = raytrace.load(tables).warnings
    assert "materials.milk.scattering" in warning and "lights.bulb has no size" in warning
    assert not raytrace.load(tables, {"materials.milk.roughness": 0.2}).warnings


def test_a_headlight_in_fog_and_holes_in_smoke_are_named():
    tables = {"fog": AIR, "lights": {"head": {"type": "spot", "attach": "camera"}}}
    (warning,) = raytrace.load(tables).warnings
    assert "lights.head.position" in warning and "infinitely bright" in warning
    assert not raytrace.load(tables, {"lights.head.position": [0.2, 0, 0]}).warnings
    tables = {"materials": {"m": SMOKE | {"opacity": 0.5}}, "objects": {"o": {"shape": "box", "material": "m"}}}
    assert "materials.m.opacity" in raytrace.load(tables | {"lights": SKY}).warnings[0]
