"""Every lobe, on the kernels that render: sampling against its density, reciprocity, and energy."""

import numpy as np
import pytest
from classic_models import CLASSIC
from directions import cap_grid, chi_square, random_directions, towards, uniform_numbers
from hypothesis import given, settings
from hypothesis import strategies as st
from probe_kernels import packed_material


def disney(**keys):
    return {"type": "disney", "base_color": [0.8, 0.5, 0.3]} | keys


MATERIALS = {
    "lambert": {"type": "lambert"},
    "rough mirror": {"type": "mirror", "roughness": 0.4},
    "metal": {"type": "metal", "color": [0.9, 0.6, 0.3], "roughness": 0.8},
    "gold": {"type": "metal", "metal": "gold", "roughness": 0.5},
    "rough glass": {"type": "glass", "roughness": 0.6},
    "rough pane": {"type": "glass", "roughness": 0.5, "thin": True},
    "paper": {"type": "lambert", "color": 0.3, "transmittance": [0.1, 0.4, 0.6]},
    "beckmann": {"type": "metal", "roughness": 0.6, "distribution": "beckmann"},
    "brushed beckmann": {"type": "mirror", "roughness": 0.35, "roughness_v": 0.8, "distribution": "beckmann"},
    "beckmann glass": {"type": "glass", "roughness": 0.7, "roughness_v": 0.55, "distribution": "beckmann"},
    "plastic": {"type": "plastic", "color": [0.1, 0.2, 0.05], "roughness": 0.4, "nonlinear": True},
    "beckmann plastic": {"type": "plastic", "roughness": 0.5, "distribution": "beckmann", "ior": 1.9},
    **CLASSIC,
} | {
    f"{name}, {energy}": disney(energy=energy, **keys)
    for energy in ("burley", "conserve")
    for name, keys in {
        "body": {"subsurface": 0.6, "sheen": 1, "roughness": 0.9},
        "highlight": {"specular": 1, "roughness": 0.35},
        "brushed": {"metallic": 1, "anisotropic": 0.8, "roughness": 0.55},
        "coat": {"base_color": 0, "specular": 0, "clearcoat": 1, "clearcoat_gloss": 0.3},
        "rough coat": {"base_color": 0.05, "specular_weight": 0.3, "clearcoat": 1, "clearcoat_roughness": 0.4},
        "velvet": {"sheen": 1, "sheen_roughness": 0.4, "sheen_color": [1, 0.5, 0.2], "specular_color": [3, 2, 1]},
        "sheet": {"transmission": 0.8, "thin": True, "roughness": 0.5},
        "transmission": {"transmission": 1, "roughness": 0.7},
        "everything": dict.fromkeys(["metallic", "transmission", "clearcoat", "sheen", "anisotropic"], 0.4)
        | {"clearcoat_gloss": 0.2, "roughness": 0.6},
    }.items()
}
FRACTIONS = "subsurface metallic specular specular_tint roughness anisotropic sheen sheen_tint clearcoat".split()
FRACTIONS += ["clearcoat_gloss", "transmission"]
any_disney = st.fixed_dictionaries({name: st.sampled_from([0.0, 1.0]) | st.floats(0, 1) for name in FRACTIONS})


def above(count, seed):
    directions = random_directions(count, seed)
    return directions * np.sign(directions[:, 2:])


def p_value(sampled, evaluated, wo, from_front=True):
    directions, _, pdf = sampled.scatter(wo, uniform_numbers(60_000), from_front)
    return chi_square(directions, pdf > 0, lambda grid: evaluated.evaluate(wo, grid, from_front)[1])


@pytest.mark.parametrize("polar, from_front", [(20, True), (70, True), (35, False)])
@pytest.mark.parametrize("name", MATERIALS)
def test_directions_follow_the_density(name, polar, from_front):
    material = packed_material(MATERIALS[name])
    assert p_value(material, material, towards(polar, 25), from_front) > 1e-4


@pytest.mark.parametrize("name", ["lambert", "metal", "everything, conserve", "ward"])
def test_what_a_map_tilts_below_the_surface_is_folded_back(name):
    material = packed_material(MATERIALS[name] | {"bump_map": {"checker": [0, 1]}})
    unfolded, material.horizon = albedo(material, towards(20)), towards(40)[::2]
    directions = material.scatter(towards(20), uniform_numbers(5000))[0]
    assert (directions[directions[:, 2] > 0] @ towards(40) > -1e-6).all()
    assert albedo(material, towards(20)) == pytest.approx(unfolded, 5e-3)
    assert p_value(material, material, towards(20)) > 1e-4


@pytest.mark.parametrize("name", ["lambert", "paper", "plastic", "everything, conserve", "oren_nayar", "phong"])
def test_steered_directions_follow_their_density_and_carry_the_same_light(name):
    material = packed_material(MATERIALS[name])
    unsteered = albedo(material, towards(20))
    material.steer_by(np.random.default_rng(4).gamma(2, size=(16, 16)) + 1)
    assert p_value(material, material, towards(20)) > 1e-4
    assert p_value(material, packed_material(MATERIALS[name]), towards(20)) < 1e-4
    assert albedo(material, towards(20)) == pytest.approx(unsteered, 0.01)


def test_the_chi_square_test_sees_a_slightly_wrong_density():
    sampled, evaluated = (packed_material({"type": "metal", "roughness": value}) for value in (0.5, 0.515))
    assert p_value(sampled, evaluated, towards(40)) < 1e-6


@pytest.mark.parametrize("name", MATERIALS)
def test_weights_average_to_the_integral_of_the_value(name):
    material, wo, (grid, solid_angles) = packed_material(MATERIALS[name]), towards(50, 25), cap_grid()
    weights = material.scatter(wo, uniform_numbers(100_000))[1]
    error = weights.std(0) / np.sqrt(len(weights))
    assert (np.abs(weights.mean(0) - solid_angles @ material.evaluate(wo, grid)[0]) < 4 * error + 1e-4).all()


@pytest.mark.parametrize("name", MATERIALS)
def test_reflection_is_reciprocal(name):
    material = packed_material(MATERIALS[name])
    a, b = above(2000, 1), above(2000, 2)
    there, back = material.evaluate(a, b)[0] / b[:, 2:], material.evaluate(b, a)[0] / a[:, 2:]
    assert there.max() > 0
    np.testing.assert_allclose(there, back, rtol=2e-3, atol=1e-5)


def test_refraction_is_reciprocal_but_for_the_square_of_the_index():
    glass = packed_material({"type": "glass", "roughness": 0.6, "ior": 1.5})
    a, b = above(2000, 1), above(2000, 2)
    inward = glass.evaluate(a, b * [1, 1, -1])[0] / b[:, 2:]
    outward = glass.evaluate(b, a * [1, 1, -1], from_front=False)[0] / a[:, 2:]
    assert inward.max() > 1
    np.testing.assert_allclose(inward * 1.5**2, outward, rtol=5e-3, atol=1e-4)


@pytest.mark.parametrize("roughness", [0.3, 0.6])
def test_the_ways_into_and_out_of_a_walk_follow_their_densities_are_reciprocal_and_lose_nothing(roughness):
    wax = packed_material({"type": "subsurface", "ior": 1.5, "roughness": roughness})
    assert min(p_value(wax, wax, towards(50, 25), from_front) for from_front in (True, False)) > 1e-4
    assert albedo(wax, towards(30), 1, from_front=False) == pytest.approx(1, abs=0.005)
    assert 0.97 < albedo(wax, towards(30), 1).mean() < 1.005
    a, b, down = above(2000, 1), above(2000, 2), towards(180)

    def through(way_in, way_out):
        out = wax.evaluate(towards(0), way_out * [1, 1, -1], from_front=False)[0] / way_out[:, 2:]
        return np.pi * wax.evaluate(way_in, down)[0] * out

    np.testing.assert_allclose(through(a, b), through(b, a), rtol=2e-3)


def albedo(material, wo, ior=1.5, from_front=True):
    """As flux: the squeeze of radiance that enters glass is undone."""
    directions, weights, _ = material.scatter(wo, uniform_numbers(100_000), from_front)
    return (weights * np.where(directions[:, 2:] < 0, ior**2, 1)).mean(0)


@settings(max_examples=40)
@given(any_disney, st.floats(0, 80))
def test_white_disney_stays_white_in_a_furnace(keys, polar):
    assert albedo(packed_material(disney(base_color=1, **keys)), towards(polar, 30)) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("polar", [0, 60, 80])
@pytest.mark.parametrize(
    "material",
    [
        disney(base_color=1, clearcoat=1, clearcoat_roughness=0.1),
        disney(base_color=1, clearcoat=1, clearcoat_roughness=0.6),
        disney(base_color=1, sheen=1, sheen_roughness=0.1),
        disney(base_color=1, sheen=1, sheen_roughness=0.7),
        disney(base_color=1, specular_weight=0),
        disney(base_color=1, specular_weight=0.5, specular_color=8),
        {"type": "plastic", "color": 1},
        {"type": "plastic", "color": 1, "ior": 2.4, "nonlinear": True, "distribution": "beckmann"},
    ],
    ids=str,
)
def test_other_layers_keep_white_white(material, polar):
    assert albedo(packed_material(material), towards(polar)) == pytest.approx(1, abs=0.02)


def test_smooth_plastic_has_its_closed_form():
    turned_back, color = 0.5963, np.array([0.2, 0.5, 0.9])  # The diffuse reflectance inside an index of 1.5.
    plastic = packed_material({"type": "plastic", "color": list(color), "nonlinear": True})
    expected = 0.96**2 / 1.5**2 * color / (1 - turned_back * color) / np.pi
    assert plastic.evaluate(towards(0), towards(0))[0][0] == pytest.approx(expected, 3e-3)


def test_beckmann_has_its_closed_form():
    mirror = packed_material({"type": "mirror", "roughness": 0.3**0.5, "distribution": "beckmann"})
    cosine = np.cos(np.radians(15))
    expected = np.exp(-((np.tan(np.radians(15)) / 0.3) ** 2)) / (np.pi * 0.09 * cosine**4) / 4
    assert mirror.evaluate(towards(0), towards(30))[0][0] == pytest.approx(expected, 1e-4)


def test_the_published_model_loses_light_on_rough_metal():
    # Single scattering off GGX with alpha 1, seen head on, keeps 1 - ln 2.
    metal = packed_material(disney(base_color=1, metallic=1, roughness=1, energy="burley"))
    assert albedo(metal, towards(0)) == pytest.approx(1 - np.log(2), abs=0.004)


@settings(max_examples=60)
@given(any_disney, st.sampled_from(["burley", "conserve"]), st.sampled_from([0, 1, [1, 0, 0]]), st.booleans())
def test_every_disney_is_finite_and_never_negative(keys, energy, color, from_front):
    material = packed_material(disney(energy=energy, base_color=color, **keys))
    wo = np.concatenate([np.abs(random_directions(996, 1)), [towards(angle) for angle in (0, 0, 89.9999, 89.9999)]])
    wi = np.concatenate([random_directions(996, 2), wo[-4:] * np.tile([[-1, -1, 1], [-1, -1, -1]], (2, 1))])
    results = *material.evaluate(wo, wi, from_front), *material.scatter(wo, uniform_numbers(1000), from_front)[1:]
    assert all(np.isfinite(each).all() and (each >= 0).all() for each in results)


def test_burley_mode_is_the_published_formula():
    base, (subsurface, metallic, specular, tint, roughness) = np.array([0.8, 0.5, 0.3]), (0.3, 0.4, 0.7, 0.6, 0.45)
    anisotropic, sheen, sheen_tint, coat, gloss = 0.5, 0.8, 0.4, 0.9, 0.6
    values = subsurface, metallic, specular, tint, roughness, anisotropic, sheen, sheen_tint, coat, gloss, 0
    material = packed_material(disney(energy="burley", **dict(zip(FRACTIONS, values, strict=True))))
    v, l = above(500, 1), above(500, 2)  # noqa: E741
    h = (v + l) / np.linalg.norm(v + l, axis=1, keepdims=True)
    nv, nl, lh = v[:, 2:], l[:, 2:], (l * h).sum(1, keepdims=True)
    hue = base / (base @ [0.3, 0.6, 0.1])

    def lerp(a, b, t):
        return a + (b - a) * t

    def smith(w, alpha):
        return 1 / (w[:, 2:] + np.linalg.norm(w * [*alpha, 1], axis=1, keepdims=True))

    def edges(at_90):
        return lerp(1, at_90, (1 - nl) ** 5) * lerp(1, at_90, (1 - nv) ** 5)

    flat = 1.25 * (edges(roughness * lh**2) * (1 / (nl + nv) - 0.5) + 0.5)
    body = lerp(edges(0.5 + 2 * roughness * lh**2), flat, subsurface) * base / np.pi
    body += (1 - lh) ** 5 * sheen * lerp(1, hue, sheen_tint)
    alpha = roughness**2 * np.sqrt(1 - 0.9 * anisotropic) ** np.array([-1, 1])
    highlight = (
        smith(l, alpha) * smith(v, alpha) / (np.pi * alpha.prod() * ((h / [*alpha, 1]) ** 2).sum(1)[:, None] ** 2)
    )
    highlight = highlight * lerp(lerp(0.08 * specular * lerp(1, hue, tint), base, metallic), 1, (1 - lh) ** 5)
    a2 = lerp(0.1, 0.001, gloss) ** 2
    top = (a2 - 1) / (np.pi * np.log(a2) * (1 + (a2 - 1) * h[:, 2:] ** 2)) * lerp(0.04, 1, (1 - lh) ** 5)
    top *= 0.25 * coat * smith(l, (0.25, 0.25)) * smith(v, (0.25, 0.25))
    np.testing.assert_allclose(material.evaluate(v, l)[0], (body * (1 - metallic) + highlight + top) * nl, rtol=1e-3)


@pytest.mark.parametrize("polar", [0, 40, 75, 89])
def test_smooth_metal_reflects_by_fresnel(polar):
    index, cosine = np.array([0.2 + 3j, 1 + 2.5j, 2 + 0.5j]), np.cos(np.radians(polar))
    far = np.sqrt(1 - (1 - cosine**2) / index**2)
    amplitudes = (cosine - index * far) / (cosine + index * far), (index * cosine - far) / (index * cosine + far)
    metal = packed_material({"type": "metal", "eta": list(index.real), "k": list(index.imag)})
    directions, weights, _ = metal.scatter(towards(polar), uniform_numbers(1))
    np.testing.assert_allclose(directions[0], towards(polar, 180), atol=1e-6)
    np.testing.assert_allclose(weights[0], np.mean(np.abs(amplitudes) ** 2, 0), rtol=1e-4)


def test_smooth_glass_obeys_snell_and_brewster():
    polar = np.degrees(np.arctan(1.5))
    directions = packed_material({"type": "glass"}).scatter(towards(polar), uniform_numbers(200_000))[0]
    refracted = directions[:, 2] < 0
    np.testing.assert_allclose(directions[refracted][0], -towards(90 - polar), atol=1e-6)
    assert 1 - refracted.mean() == pytest.approx(((1.5**2 - 1) / (1.5**2 + 1)) ** 2 / 2, abs=0.002)


def test_smooth_glass_reflects_everything_past_the_critical_angle():
    directions, weights, _ = packed_material({"type": "glass"}).scatter(towards(43), uniform_numbers(1000), False)
    assert (directions[:, 2] > 0).all() and (weights == 1).all()
