import colorsys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from raytrace.image.srgb import linear_to_srgb, srgb_to_linear
from raytrace.image.tonemap import OPERATORS, tone_map

COLOURS = np.random.default_rng(0).random((200, 3), np.float32)


def test_srgb_known_values_and_round_trip():
    assert_allclose(srgb_to_linear([0, 0.02, 0.5, 188 / 255, 1]), [0, 0.001548, 0.214041, 0.502886, 1], atol=1e-6)
    codes = np.arange(65536)
    assert_array_equal(np.rint(linear_to_srgb(srgb_to_linear(codes / 65535)) * 65535), codes)


def test_clamp_cuts_channels_after_exposure():
    assert tone_map([0.125, 0.5, -1], "clamp", 2).tolist() == [0.5, 1, 0]


def test_soft_leaves_ordinary_colours_alone():
    assert_array_equal(tone_map(0.75 * COLOURS, "soft"), 0.75 * COLOURS, strict=True)


@pytest.mark.parametrize("exposure", [1, 3, 6])
def test_soft_keeps_hue(exposure):
    for before, after in zip(COLOURS, tone_map(COLOURS, "soft", exposure), strict=True):
        assert colorsys.rgb_to_hsv(*after)[0] == pytest.approx(colorsys.rgb_to_hsv(*before)[0], abs=1e-4)


def test_soft_rises_smoothly_to_white():
    shown = tone_map(np.arange(0, 8, 0.002)[:, None] * [1, 0.4, 0], "soft")
    slope = np.diff(shown, axis=0) / 0.002
    assert slope.min() >= 0
    assert np.abs(np.diff(slope, axis=0)).max() < 0.02
    assert_allclose(tone_map([1e5, 0, 0], "soft"), 1, atol=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("operator", OPERATORS)
def test_extreme_values(operator):
    assert tone_map([[np.nan] * 3, [np.inf] * 3, [3e38] * 3], operator, 64)[:, 0].tolist() == [0, 1, 1]


def test_unknown_operator():
    with pytest.raises(ValueError, match="sepia"):
        tone_map(COLOURS, "sepia")


def test_reinhard_maps_luminance_to_l_over_one_plus_l_and_keeps_chromaticity():
    assert_allclose(tone_map(np.outer([0, 0.25, 1, 3], [1, 1, 1]), "reinhard")[:, 1], [0, 0.2, 0.5, 0.75], atol=1e-6)
    assert_allclose(tone_map([1, 0.5, 0], "reinhard"), np.array([1, 0.5, 0]) / 1.5702, atol=1e-6)


def test_filmic_is_the_aces_fit():
    # ACES shows middle grey at about a tenth of white.
    greys = tone_map(np.outer([0, 0.18, 1, 30], [1, 1, 1]), "filmic")
    assert_allclose(greys, np.outer([0, 0.1056, 0.6191, 1], [1, 1, 1]), atol=1e-4)
    # Worked from the published matrices: red is (0.59719, 0.076, 0.0284) before the curve.
    assert_allclose(tone_map([1, 0, 0], "filmic"), [0.6880, 0, 0.0026], atol=2e-4)


def test_neutral_gives_back_the_base_colour_of_a_dielectric_in_white_light():
    base = 0.04 + 0.72 * COLOURS
    assert_allclose(tone_map(base + 0.04, "neutral"), base, atol=1e-6)


def test_neutral_has_the_published_toe_and_shoulder():
    assert_allclose(tone_map([0.04, 0.3, 0.5], "neutral"), [0.01, 0.27, 0.47], atol=1e-6)
    assert_allclose(tone_map([1.04] * 3, "neutral"), 0.88, atol=1e-6)
    # A peak of 4 shows as 1 - 0.24² / 3.48, and 1 / (1 + 0.15 (4 - that)) of the colour is kept.
    assert_allclose(tone_map([4, 0, 0], "neutral"), [0.983448, 0.306359, 0.306359], atol=1e-5)
