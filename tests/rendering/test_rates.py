"""Paths that move to noisy pixels must lower the error and leave every mean alone."""

import numpy as np
import pytest
from stage import overhead, picture

import raytrace
from raytrace.rendering import launches, planner

SIZE = 64, 64
EVEN = {"render": {"guiding": False}}


def sieve(dim_share):
    """A glowing strip that each path sees or misses at random, before a wall with no noise at all."""
    materials = {
        "strip": {"type": "mix", "materials": ["bright", "dim"], "amount": dim_share},
        "bright": {"type": "lambert", "color": 0, "emission": 20},
        "dim": {"type": "lambert", "color": 0, "emission": 0.5},
    }
    things = {
        "strip": {"shape": "rectangle", "size": [0.125, 2], "translate": [0, 0, 1], "material": "strip"},
        "wall": {"shape": "rectangle", "size": 2, "material": "dim"},
    }
    return {"camera": overhead(1), "image": {"filter": "box"}, "materials": materials, "objects": things}


@pytest.fixture(autouse=True)
def short_pilot(monkeypatch):
    monkeypatch.setattr(planner, "_PILOT_PATHS", 1)


@pytest.mark.parametrize("spp", [8, 39, 100])
def test_the_closed_form_holds_with_less_noise(spp):
    rated, even = (picture(sieve(0.9) | each, spp, SIZE) for each in ({}, EVEN))
    assert np.delete(rated, np.s_[28:36], 1) == pytest.approx(0.5, 1e-5)
    errors = [each[:, 28:36] - (0.1 * 20 + 0.9 * 0.5) for each in (rated, even)]
    assert abs(errors[0].mean()) < 4 * errors[0].std() / np.sqrt(8 * 64)
    assert spp == 8 or errors[0].std() < 0.8 * errors[1].std()


def test_a_sample_is_still_one_path_a_pixel(monkeypatch):
    rates = []
    monkeypatch.setattr(
        planner.Film,
        "change_rates",
        lambda film, new, old=planner.Film.change_rates: rates.append(new) or old(film, new),
    )
    result = raytrace.render(raytrace.load(sieve(0.9)), spp=39, size=SIZE, device="cpu")
    assert (result.samples == 39).all()
    assert 3 < rates[0].mean() < 4.2 and rates[0][:, 28:36].mean() > 4 * rates[0][:, :10].mean()


@pytest.mark.slow
def test_the_noise_estimate_follows_the_weights():
    tables = sieve(0.8) | {"render": {"sampler": "independent"}}
    result = raytrace.render(raytrace.load(tables), spp=100, size=SIZE, device="cpu")
    mean = 0.2 * 20 + 0.8 * 0.5
    assert result.noise == pytest.approx(np.sqrt(((result.rgb[:, 28:36] - mean) ** 2).mean() / 8) / mean, 0.1)


def test_a_seed_gives_one_picture_whatever_the_threads_and_launches(monkeypatch):
    first = picture(sieve(0.9), 22, SIZE)
    monkeypatch.setattr(launches, "LAUNCH_SECONDS", 1e-9)
    assert np.array_equal(first, picture(sieve(0.9), 22, SIZE, threads=1))
