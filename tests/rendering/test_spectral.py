"""Spectral rendering against sums over wavelengths, and against RGB renders at single indices."""

import numpy as np
import pytest
from stage import CORNELL, FLOOR, GLOW, SKY, overhead, picture

import raytrace
from raytrace.pack.basis_search import rgb_basis
from raytrace.scene.blackbody import blackbody_rgb, matching_rgb
from raytrace.scene.spectra import GRID, daylight, daylight_weights

SPECTRAL = {"render": {"spectral": True}}
MATCHING = np.array([matching_rgb(nm) for nm in GRID])
BULB = {"type": "point", "position": [0, 0, 1], "intensity": np.pi}
ORANGE = [[400, 0.05], [560, 0.1], [600, 0.8], [700, 0.8]]
SPIKY = [[400, 0.1], [435, 0.1], [440, 9], [445, 0.1], [565, 0.1], [570, 12], [575, 0.1], [700, 0.1]]


def on_grid(samples):
    return np.interp(GRID, *np.transpose(samples))


def seen(spectrum):
    """Where a constant spectrum of 1 has luminance 1."""
    return spectrum @ MATCHING / (MATCHING.sum(0) @ (0.2126, 0.7152, 0.0722))


def floor(material, lights, **rest):
    return {
        "camera": overhead(1e-3, z=0.5),
        "materials": {"matte": material},
        "objects": {"floor": FLOOR},
        "lights": lights,
    } | rest


def mean_color(tables, spp=256, **options):
    return picture(tables | SPECTRAL, spp, **options).mean((0, 1))


def test_the_basis_keeps_reflectances_in_range_is_smooth_and_has_its_colours():
    basis = rgb_basis()
    assert basis.min() >= 0 and basis.sum(1) == pytest.approx(1, abs=1e-6)
    assert basis.T @ daylight_weights() == pytest.approx(np.eye(3), abs=1e-6)
    assert np.abs(np.diff(basis, axis=0)).max() < 0.04
    assert seen(daylight()) == pytest.approx([1, 1, 1], abs=1e-3)


@pytest.mark.parametrize("color", [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (0.7, 0.2, 0.45)], ids=str)
def test_a_colour_survives_a_white_light_and_a_white_surface(color):
    assert mean_color(floor({"type": "lambert", "color": color}, SKY)) == pytest.approx(color, abs=2e-3)
    lights = {"bulb": BULB | {"color": color}}
    assert mean_color(floor({"type": "lambert", "color": 1}, lights)) == pytest.approx(color, abs=2e-3)


@pytest.mark.parametrize(
    "light",
    [
        BULB,
        {"type": "directional", "direction": [0, 0, -1], "illuminance": np.pi},
        {"type": "area", "size": 4000, "position": [0, 0, 1], "direction": [0, 0, -1]},
        {"type": "environment"},
    ],
    ids=lambda light: light["type"],
)
def test_a_spectrum_of_light_multiplies_one_of_paint(light):
    tables = floor({"type": "lambert", "color": {"spectrum": ORANGE}}, {"l": light | {"color": {"spectrum": SPIKY}}})
    expected = seen(on_grid(ORANGE) * on_grid(SPIKY))
    assert mean_color(tables, 1024) == pytest.approx(expected, rel=0.015)
    in_rgb = seen(on_grid(ORANGE) * daylight()) * seen(on_grid(SPIKY))
    assert picture(tables).mean((0, 1)) == pytest.approx(in_rgb, rel=0.01)
    assert np.abs(in_rgb / expected - 1).max() > 0.3


def test_a_black_body_has_its_own_spectrum_and_the_colour_that_it_has_in_rgb():
    lamp = GLOW | {"emission": {"kelvin": 3000}}
    assert mean_color(floor(lamp, {})) == pytest.approx(blackbody_rgb(3000), rel=0.003)
    planck = GRID**-5 / np.expm1(1.438777e7 / (GRID * 3000))
    tables = floor({"type": "lambert", "color": {"spectrum": ORANGE}}, {"bulb": BULB | {"color": {"kelvin": 3000}}})
    expected = seen(planck * on_grid(ORANGE)) / (seen(planck) @ (0.2126, 0.7152, 0.0722))
    assert mean_color(tables) == pytest.approx(expected.clip(0), abs=0.004)


def test_bounces_multiply_wavelength_by_wavelength():
    wall = {"type": "lambert", "color": {"spectrum": ORANGE}, "emission": 1}
    tables = {"camera": {"position": [0, 0, 0.5]}, "materials": {"m": wall}}
    tables["objects"] = {"room": {"shape": "sphere", "flip_normals": True, "material": "m"}}
    expected = seen(daylight() * sum(on_grid(ORANGE) ** bounce for bounce in range(7)))
    assert mean_color(tables, max_bounces=6) == pytest.approx(expected, rel=0.01)


def test_absorption_follows_its_spectrum():
    tables = floor(GLOW, {}, camera=overhead(1e-3))
    tables["materials"]["ink"] = {"type": "glass", "ior": 1.0001, "absorption": {"spectrum": ORANGE}}
    tables["objects"]["slab"] = {"shape": "box", "size": 2, "translate": [0, 0, 3], "material": "ink"}
    assert mean_color(tables) == pytest.approx(seen(daylight() * np.exp(-2 * on_grid(ORANGE))), abs=0.003)


def slab(glass, light=1):
    """Over the edge of a lamp, which is too short to show in its faces."""
    tables = {"camera": overhead(2, z=6), "materials": {"lamp": GLOW | {"emission": light}, "glass": glass}}
    tables["objects"] = {
        "lamp": {"shape": "rectangle", "size": 4, "translate": [2, 0, 0], "material": "lamp"},
        "slab": {"shape": "box", "size": [5, 5, 1], "rotate": [0, 50, 0], "translate": [0, 0, 3], "material": "glass"},
    }
    return tables


@pytest.mark.parametrize(
    "kind", [{"type": "glass"}, {"type": "disney", "transmission": 1, "roughness": 0, "base_color": 1}], ids=str
)
def test_glass_has_its_ior_at_the_d_line_and_its_abbe_number(kind):
    def covered(nm):
        line = {"spectrum": [[nm - 2, 0], [nm, 1], [nm + 2, 0]]}
        found = picture(slab(kind | {"ior": 1.6, "abbe": 5}, line) | SPECTRAL, 1024, (16, 4)).mean((0, 1))
        alone = picture(floor(GLOW | {"emission": line}, {}) | SPECTRAL, 1024).mean((0, 1))
        return found.max() / alone.max()

    # Cauchy's law, through an index of 1.6 at 587.6 nm and a difference of 0.6 / 5 from 656.3 to 486.1 nm.
    for nm, ior in (450, 1.72841), (588, 1.59975), (640, 1.5716):
        assert covered(nm) == pytest.approx(picture(slab(kind | {"ior": ior}), 1024, (16, 4)).mean(), rel=0.006)


def test_blue_is_shifted_farther_than_red():
    red, green, blue = picture(slab({"type": "glass", "ior": 1.6, "abbe": 5}) | SPECTRAL, 1024).mean((0, 1))
    assert red > green + 0.003 > blue + 0.01


@pytest.mark.parametrize("paint", [{"type": "lambert"}, {"type": "plastic", "roughness": 0.4}], ids=str)
def test_paths_of_different_wavelengths_trade_without_bias_and_gain_by_it(paint):
    """One wall reflects a band so narrow that most paths find it black."""
    band = {"spectrum": [[570, 0], [575, 1], [600, 1], [605, 0]]}
    keys = {
        "render.spectral": True,
        "materials.red": paint | {"color": band},
        "materials.green": paint | {"color": [0, 1, 0]},
    }

    def cornell(reuse, spp, seed):
        scene = raytrace.load(CORNELL, keys | {"render.path_reuse": reuse})
        return raytrace.render(scene, spp=spp, size=(32, 32), seed=seed, max_bounces=3, device="cpu").rgb

    traded, alone = cornell(True, 2048, 1), cornell(False, 2048, 2)
    columns = [each[8:24].reshape(16, 8, 4, 3).mean((0, 2)) for each in (traded, alone)]
    assert columns[0] == pytest.approx(columns[1], rel=0.015, abs=6e-4)
    errors = [np.median((cornell(reuse, 32, 3) - alone) ** 2) for reuse in (True, False)]
    assert errors[0] < 0.75 * errors[1]


@pytest.mark.slow
def test_everything_at_once_keeps_its_colour_and_agrees_with_the_simple_integrator():
    materials = {
        "matte": {"type": "lafortune", "diffuse": [0.1, 0.3, 0.5], "lobes": [{"color": [1, 0.2, 0], "exponent": 5}]},
        "wax": {"type": "subsurface", "color": {"spectrum": ORANGE}, "radius": [0.2, 0.1, 0.05]},
        "gem": {"type": "glass", "abbe": 10, "roughness": 0.3, "scattering": [0.2, 0.5, 1]},
        "gold": {"type": "metal", "metal": "gold", "roughness": 0.4},
    }
    objects = {"floor": FLOOR | {"size": 6}}
    for name, place in ("wax", (0.6, 0.5)), ("gem", (-0.6, 0.5)), ("gold", (0, -0.6)):
        objects[name] = {"shape": "sphere", "radius": 0.5, "translate": [*place, 0.5], "material": name}
    lights = {"fill": {"type": "ambient", "luminance": 0.1, "color": {"kelvin": 9000}}}
    lights["panel"] = {"type": "area", "size": 3, "position": [0, 0, 2.5], "direction": [0, 0, -1], "luminance": 2}
    tables = {"camera": overhead(2.4, z=2), "materials": materials, "objects": objects, "lights": lights}
    tables["fog"] = {"type": "medium", "density": 0.1, "color": [0.4, 0.6, 0.9]}
    found = mean_color(tables, 512, max_bounces=5)
    simple = picture(tables | {"render": {"spectral": True, "integrator": "simple"}}, 2048, max_bounces=5)
    assert found == pytest.approx(simple.mean((0, 1)), rel=0.01)
    assert found == pytest.approx(
        picture(tables | {"render": {"integrator": "simple"}}, 512, max_bounces=5).mean((0, 1)), rel=0.06
    )
