"""The statistics, on noise whose law is known: few false alarms, and every kind of fault caught."""

import re

import numpy as np
import pytest
from scipy import ndimage

from raytrace.verify.agreement import agreement
from raytrace.verify.emphasis import Emphasis
from raytrace.verify.evidence import Batches, Exact
from raytrace.verify.lone_image import LoneImage

ROWS, COLUMNS = np.mgrid[:40, :48]
TRUTH = (0.3 + 0.2 * np.sin(COLUMNS / 9) + 0.4 * ((ROWS // 8 + COLUMNS // 8) % 2))[..., None] * [1, 0.7, 0.4]
TRUTH[3:6, 20:28] = 15


def white(rng, truth, level=0.02):
    return truth * rng.gamma(level**-2, level**2, truth.shape[:2])[..., None]


def clumped(rng, truth, level=0.01):
    """Neighbours share most of their noise, as with path reuse."""
    wide = ndimage.gaussian_filter(rng.normal(size=truth.shape[:2]), 1.2, mode="wrap") * 4.3
    return truth * (1 + level * (0.85 * wide + 0.5 * rng.normal(size=wide.shape)))[..., None]


def fireflies(rng, truth, level=0.02, chance=1e-3):
    """A hundredth of the light comes in rare paths."""
    return white(rng, 0.99 * truth, level) + truth * rng.poisson(chance, truth.shape[:2])[..., None] * (0.01 / chance)


def judge(seed, noise, kind, ours=TRUTH, tolerance=0.0):
    rng = np.random.default_rng(seed)
    emphasis = Emphasis.from_pilot([noise(rng, ours, 0.03) for _ in range(8)])
    batches = Batches([noise(rng, ours) for _ in range(16)])
    if kind == "batches":
        return agreement(batches, Batches([noise(rng, TRUTH) for _ in range(16)]), emphasis, tolerance)
    if kind == "exact":
        return agreement(batches, Exact(TRUTH), emphasis, tolerance)
    image = np.mean([noise(rng, TRUTH) for _ in range(1 if kind == "noisy image" else 32)], 0)
    return agreement(batches, LoneImage(image, 0.0, batches, emphasis), emphasis, tolerance)


@pytest.mark.parametrize(
    "noise, kind",
    [(white, "batches"), (fireflies, "exact"), (clumped, "noisy image"), (fireflies, "noisy image")],
    ids=lambda each: getattr(each, "__name__", each),
)
@pytest.mark.slow
def test_at_most_two_false_alarms_in_a_hundred_even_with_no_tolerance(noise, kind):
    assert sum(not judge(seed, noise, kind).passed for seed in range(100)) <= 2


@pytest.mark.parametrize("kind", ["batches", "exact", "clean image"])
@pytest.mark.parametrize("noise", [white, clumped])
@pytest.mark.parametrize("scale", [0.99, 1.01])
def test_one_percent_is_caught_and_measured(noise, kind, scale):
    found = judge(1, noise, kind, TRUTH * scale, 0.001)
    assert not found.passed and abs(found.bias - (scale - 1)) < found.margin and found.detectable < 0.01
    assert ("brighter" if scale > 1 else "darker") in found.fault


def test_the_bias_that_is_said_to_be_detectable_is_caught():
    for seed in range(10):
        size = judge(seed, fireflies, "batches").detectable
        assert not judge(seed, fireflies, "batches", TRUTH * (1 + size)).passed


def changed(rows, columns, factor):
    picture = TRUTH.copy()
    picture[rows, columns] *= factor
    return picture


FAULTS = {
    "regions": changed(slice(17, 27), slice(5, 15), 1.06),
    "pixels": changed(30, 30, 3),
    "channel means": TRUTH * [1.01, 1, 0.975],
    "edges": 0.7 * TRUTH + 0.3 * np.roll(TRUTH, 1, 1),
}


@pytest.mark.parametrize("kind", ["batches", "clean image"])
@pytest.mark.parametrize("family", FAULTS)
def test_faults_that_the_image_mean_misses(family, kind):
    found = judge(2, white, kind, FAULTS[family], 0.005)
    results = {each.name: each.passed for each in found.findings}
    assert not results[family] and (results["image mean"] or family == "edges")


def test_a_fault_is_located():
    found = judge(3, white, "batches", FAULTS["regions"], 0.005)
    assert found.flagged[20:24, 8:12].all() and not found.flagged[:, 16:].any()
    assert "pixel at column 30, row 30 is" in judge(3, white, "batches", FAULTS["pixels"], 0.005).findings[3].detail
    assert re.search(r"0\.3\d? pixels further right", judge(3, white, "exact", FAULTS["edges"]).findings[4].detail)


def test_another_filter_is_told_from_noise():
    blurred = ndimage.gaussian_filter(TRUTH, (0.5, 0.5, 0))
    assert "softer" in judge(4, white, "noisy image", blurred, 0.001).findings[4].detail


def test_a_shift_by_a_whole_pixel_is_not_taken_for_noise():
    assert "further down" in judge(5, white, "clean image", np.roll(TRUTH, 1, 0), 0.001).findings[4].detail


def test_a_mirrored_picture_is_not_taken_for_noise():
    assert not judge(5, white, "clean image", TRUTH[::-1]).passed


def test_a_difference_within_the_tolerance_passes():
    assert judge(6, white, "batches", TRUTH * 1.02, 0.03).passed


@pytest.mark.parametrize("scale", [1, 0.99])
def test_fireflies_in_the_reference_are_no_fault_and_do_not_hide_a_darker_picture(scale):
    rng = np.random.default_rng(7)
    emphasis, batches = Emphasis.from_pilot([TRUTH]), Batches([white(rng, TRUTH * scale) for _ in range(16)])
    image = white(rng, TRUTH, 0.005)
    image[[10, 20, 33], [7, 40, 21]] *= 80
    found = agreement(batches, LoneImage(image, 0.0, batches, emphasis), emphasis, 0.001)
    assert found.passed == (scale == 1) and found.detectable_if_dark < 0.01 < found.detectable
