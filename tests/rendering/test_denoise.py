"""Denoising, of renders and of made-up noise."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from stage import CORNELL

import raytrace
from raytrace.image.denoise import denoised

SMALL = {"size": (64, 64), "device": "cpu"}


def relmse(image, truth):
    return np.mean((image - truth) ** 2 / (truth**2 + 0.01))


def test_a_denoised_render_is_nearer_the_truth_and_has_only_the_passes_asked_for():
    scene = raytrace.load(CORNELL)
    truth = raytrace.render(scene, spp=256, seed=9, **SMALL).rgb
    noisy = raytrace.render(scene, spp=4, **SMALL)
    clean = raytrace.render(scene, spp=4, denoise=True, passes=["normal"], **SMALL)
    # The lamp's outline holds most of the error, and no denoiser can know it.
    assert relmse(clean.rgb[16:], truth[16:]) < 0.5 * relmse(noisy.rgb[16:], truth[16:])
    assert list(clean.passes) == ["normal"] and "denoise" in clean.seconds


@pytest.mark.parametrize("guide", ["albedo", "normal"])
def test_each_guide_saves_detail_that_noise_hides(guide):
    random = np.random.default_rng(0)
    tiles = random.uniform(-1, 1, (16, 16, 1)).repeat(4, 0).repeat(4, 1)
    truth = (0.5 + 0.3 * tiles).repeat(3, -1)
    noisy = (truth * random.exponential(1, (64, 64, 1))).astype(np.float32)
    normal = np.dstack([0.7 * tiles, 0 * tiles, np.sqrt(1 - 0.49 * tiles**2)])
    fewer = {} if guide == "albedo" else {"albedo": np.full_like(truth, 0.5)}
    more = fewer | {guide: truth if guide == "albedo" else normal}
    assert relmse(denoised(noisy, None, more)[0], truth) < 0.8 * relmse(denoised(noisy, None, fewer)[0], truth)


def test_a_cut_out_keeps_its_colour_to_the_edge_and_gains_no_halo():
    tables = {
        "camera": {"position": [0, 0, 5], "look_at": [0, 0, 0]},
        "image": {"transparent": True},
        "materials": {"matte": {"type": "lambert", "color": 0.5}},
        "objects": {"ball": {"shape": "sphere", "radius": 1, "material": "matte"}},
        "lights": {"sky": {"type": "environment"}},
    }
    noisy, clean = (raytrace.render(raytrace.load(tables), spp=16, denoise=each, **SMALL) for each in (False, True))
    assert_array_equal(clean.alpha, noisy.alpha)
    assert not clean.rgb[clean.alpha == 0].any()
    edge = (clean.alpha > 0) & (clean.alpha < 1)
    assert edge.sum() > 50
    assert_allclose(clean.rgb[edge], 0.5 * clean.alpha[edge, None].repeat(3, -1), atol=0.04)


def test_path_reuse_is_off_unless_the_scene_sets_it():
    unset, off, on = (
        raytrace.render(raytrace.load(CORNELL, changes), spp=4, denoise=True, **SMALL).rgb
        for changes in ({}, {"render.path_reuse": False}, {"render.path_reuse": True})
    )
    assert np.array_equal(unset, off) and not np.array_equal(unset, on)


def test_an_interrupted_render_is_not_kept_waiting():
    result = raytrace.render(raytrace.load(CORNELL), spp=2**20, denoise=True, stop=lambda: True, **SMALL)
    assert "not denoised" in result.warnings[-1] and not result.passes and "denoise" not in result.seconds


def test_without_the_extra_nothing_starts_but_converge_needs_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyoidn", None)
    scene, stages = raytrace.load(CORNELL, {"image.denoise": True}), []
    with pytest.raises(raytrace.InputError, match=r"cornell.toml: image.denoise: .*pip install '\.\[denoise\]'"):
        raytrace.render(scene, progress=stages.append)
    assert not stages
    assert raytrace.converge(scene, spp=8, size=(16, 16), device="cpu").slope < -0.7
