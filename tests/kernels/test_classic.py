"""The classic lobes against their papers. `test_lobes` has their sampling and reciprocity."""

import numpy as np
import pytest
from classic_models import CLASSIC, TABULATED, formula
from directions import random_directions, towards, uniform_numbers
from hypothesis import given, settings
from hypothesis import strategies as st
from probe_kernels import packed_material

TO_LIGHT, TO_VIEWER = (each * np.sign(each[:, 2:]) for each in (random_directions(3000, seed) for seed in (1, 2)))


def brdf(material):
    return packed_material(material).evaluate(TO_VIEWER, TO_LIGHT)[0] / TO_LIGHT[:, 2:]


def albedo(material, polar):
    return packed_material(material).scatter(towards(polar, 30), uniform_numbers(50_000))[1].mean()


@pytest.mark.parametrize("name", sorted(CLASSIC.keys() - {"measured"}))
def test_the_published_formula(name):
    expected = np.broadcast_to(formula(CLASSIC[name], TO_LIGHT, TO_VIEWER), TO_LIGHT.shape)
    np.testing.assert_allclose(brdf(CLASSIC[name]), expected, rtol=2e-3, atol=1e-6)


def test_a_table_gives_back_the_material_that_it_was_made_from():
    is_clear = np.minimum(TO_LIGHT[:, 2], TO_VIEWER[:, 2]) > 0.05
    found, expected = brdf(CLASSIC["measured"]), formula(TABULATED["lafortune"], TO_LIGHT, TO_VIEWER)
    np.testing.assert_allclose(found[is_clear], expected[is_clear], rtol=0.01)
    assert found.min() > 0.06


def test_a_lafortune_matrix_acts_on_the_light():
    skewed = {
        "type": "lafortune",
        "lobes": [{"color": 1, "matrix": [[0, 0, 0.9], [0, 0, 0], [0, 0, 0.3]], "exponent": 2}],
    }
    np.testing.assert_allclose(brdf(skewed)[:, :1], formula(skewed, TO_LIGHT, TO_VIEWER), rtol=2e-3, atol=1e-6)


WHITE = {
    "oren_nayar": {"type": "oren_nayar", "color": 1, "sigma": 25},
    "phong": {"type": "phong", "diffuse": 0.4, "specular": 0.6},
    "ward": {"type": "ward", "diffuse": 0.4, "specular": 0.6, "roughness": 0.3},
    "ashikhmin_shirley": {"type": "ashikhmin_shirley", "diffuse": 1, "specular": 0.3},
    "microfacet": {"type": "microfacet", "base_color": 1, "metallic": 1, "roughness": 0.3},
    "lafortune": {"type": "lafortune", "lobes": [{"color": 22 / (2 * np.pi), "exponent": 20}]},
    "measured": CLASSIC["measured"],
}


@pytest.mark.parametrize("polar", [0, 45, 75])
@pytest.mark.parametrize("name", WHITE)
def test_a_furnace_gives_back_no_more_than_it_sends(name, polar):
    assert 0.25 < albedo(WHITE[name], polar) < 1.005


@pytest.mark.parametrize("shininess", [0, 8, 3000, 100_000])
def test_the_albedo_of_phong_head_on(shininess):
    shiny = {"type": "phong", "diffuse": 0, "specular": 1, "shininess": shininess}
    assert albedo(shiny, 0) == pytest.approx(1, 0.01)
    assert albedo(shiny | {"normalized": False}, 0) == pytest.approx(2 * np.pi / (shininess + 2), 0.01)


def test_blinns_factor_is_only_nearly_right():
    assert albedo({"type": "blinn_phong", "diffuse": 0, "specular": 1, "shininess": 30}, 0) == pytest.approx(
        38 * (30 + 2**-15) / (32 * 34), 0.01
    )


def test_a_smooth_microfacet_is_a_mirror_with_its_masking():
    mirror = {"type": "microfacet", "base_color": 1, "metallic": 1, "roughness": 0}
    assert albedo(mirror, 60) == pytest.approx(1, 1e-4)
    assert albedo(mirror | {"masking": "schlick"}, 60) == pytest.approx((0.5 / (0.5 * 0.75 + 0.25)) ** 2, 1e-4)


ends = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)
powers = st.sampled_from([0.0, 1e5]) | st.floats(0, 1e5)
colours = {"diffuse": ends, "specular": ends}
lobe = st.fixed_dictionaries({"color": ends, "exponent": powers, "matrix": st.tuples(*[st.floats(-2, 2)] * 3)})
any_classic = st.one_of(
    st.fixed_dictionaries({"type": st.just(kind)} | keys)
    for kind, keys in {
        "oren_nayar": {"color": ends, "sigma": st.floats(0, 90)},
        "phong": colours | {"shininess": powers},
        "blinn_phong": colours | {"shininess": powers},
        "ward": colours | {"roughness": ends, "roughness_v": ends},
        "ashikhmin_shirley": colours | {"shininess": powers, "shininess_v": powers},
        "microfacet": {"base_color": ends, "metallic": ends, "roughness": ends, "masking": st.just("schlick")},
        "lafortune": {"lobes": st.lists(lobe, max_size=3)},
    }.items()
)


@settings(max_examples=120)
@given(any_classic)
def test_every_one_is_finite_and_never_negative(keys):
    material = packed_material(keys)
    wo = np.concatenate([TO_VIEWER[:996], [towards(angle) for angle in (0, 0, 89.9999, 89.9999)]])
    wi = np.concatenate([random_directions(996, 2), wo[-4:] * np.tile([[-1, -1, 1], [1, 1, 1]], (2, 1))])
    results = *material.evaluate(wo, wi), *material.scatter(wo, uniform_numbers(1000))[1:]
    assert all(np.isfinite(each).all() and (each >= 0).all() for each in results)
