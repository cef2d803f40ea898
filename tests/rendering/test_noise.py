"""A render's noise must be its true error, and a noise target must be met with few samples."""

import functools

import numpy as np
import pytest
from stage import CORNELL, FLOOR, GLOW, MATTE, overhead

import raytrace
from raytrace.rendering import launches, strata

SIZE = 48, 48
SCENES = {
    "room": {
        "camera": overhead(3, z=3),
        "materials": MATTE | {"shiny": {"type": "disney", "roughness": 0.4}},
        "objects": {
            "ball": {"shape": "sphere", "material": "shiny"},
            "room": {"shape": "sphere", "radius": 5, "material": "matte"},
        },
        "lights": {"bulb": {"type": "area", "shape": "sphere", "radius": 0.4, "position": [2, 2, 1], "luminance": 40}},
    },
    "small ball": {
        "camera": overhead(7),
        "materials": {"shiny": {"type": "disney", "roughness": 0.5}},
        "objects": {"ball": {"shape": "sphere", "material": "shiny"}},
        "lights": {
            "sky": {"type": "environment", "luminance": 0.3},
            "bulb": {"type": "area", "shape": "sphere", "radius": 2, "position": [6, 6, 3], "luminance": 10},
        },
    },
}


def render(tables, keys=None, **options):
    return raytrace.render(raytrace.load(tables, keys), **{"size": SIZE, "device": "cpu"} | options)


@functools.cache
def settled(name):
    return render(SCENES[name], spp=2048, seed=99).rgb.astype(float)


def error(result, truth):
    return np.sqrt(np.mean((result.rgb - truth) ** 2 / (truth**2 + 0.01)))


@pytest.mark.parametrize("spp", [16, 45, 128])
@pytest.mark.parametrize("sampler", ["sobol", pytest.param("independent", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", SCENES)
def test_noise_is_the_true_error(name, sampler, spp):
    result = render(SCENES[name], {"render.sampler": sampler}, spp=spp)
    assert error(result, settled(name)) == pytest.approx(result.noise, 0.25)


def test_noise_sees_what_stratification_gains():
    """A slanted edge, whose pixels are known. Taken as independent, its samples would promise four times the error."""
    turn = np.radians(17)
    at = [50 * np.cos(turn), 50 * np.sin(turn), 0]
    card = {"shape": "rectangle", "size": 100, "rotate": [0, 0, 17], "translate": at, "material": "glow"}
    tables = {"camera": overhead(1), "materials": {"glow": GLOW | {"emission": 0.05}}, "objects": {"card": card}}
    heights = 256 - (np.arange(512 * 64) + 0.5) / 64
    covered = (np.arange(-127, 129) + heights[:, None] * np.tan(turn)).clip(0, 1).reshape(512, 64, 256).mean(1)
    results = [render(tables, {"render.guiding": False}, spp=spp, size=(256, 512)) for spp in (64, 100)]
    for result in results:
        assert error(result, 0.05 * covered[..., None]) == pytest.approx(result.noise, 0.25)


def test_lamps_within_a_pixel_are_not_taken_for_fireflies():
    """Each covers a sixteenth of its pixel, so it is mostly met by just one of the 16 samples."""
    places = [(x, y) for x in range(-21, 22, 6) for y in range(-21, 22, 6)]
    lamps = {
        str(at): {"shape": "rectangle", "size": 0.25, "translate": [at[0] + 0.45, at[1] + 0.4, 0], "material": "glow"}
        for at in places
    }
    tables = {"camera": overhead(48), "materials": {"glow": GLOW | {"emission": [900, 600, 300]}}, "objects": lamps}
    truth = np.zeros((48, 48, 3))
    truth[2::6, 3::6] = np.array([900, 600, 300]) / 16
    result = render(tables, spp=16)
    assert 0.5 < error(result, truth) / result.noise < 2


def test_a_target_in_a_very_dark_picture_gets_a_warning():
    result = render(SCENES["room"], {"lights.bulb.luminance": 0.04}, spp=64, noise_target=0.02)
    assert "its noise is understated" in result.warnings[0]


def test_a_picture_larger_than_what_is_watched_gets_the_same_noise(monkeypatch):
    whole = render(SCENES["room"], spp=32).noise
    monkeypatch.setattr(strata, "_MOST_WATCHED", 600)
    assert render(SCENES["room"], spp=32).noise == pytest.approx(whole, 0.1)


def test_a_picture_without_noise_says_so():
    result = render({"lights": {"sky": {"type": "environment", "luminance": 0.37}}}, spp=4096, noise_target=1e-4)
    assert result.noise < 1e-5 and (result.spp, result.stopped_by) == (16, "noise_target")


@pytest.mark.parametrize("name, target", [("room", 0.04), ("room", 0.022), ("small ball", 0.002)])
def test_a_target_is_met_and_not_by_much(name, target):
    result = render(SCENES[name], spp=4096, noise_target=target)
    assert (result.stopped_by, result.warnings) == ("noise_target", ()) and 0.8 * target < result.noise <= target
    assert error(result, settled(name)) == pytest.approx(result.noise, 0.25)
    assert result.rgb.mean() == pytest.approx(settled(name).mean(), 0.005)


def test_uneven_noise_takes_under_half_of_the_samples():
    tables, truth = SCENES["small ball"] | {"render": {"guiding": False}}, settled("small ball")
    even = render(tables, spp=128)
    adaptive = render(tables, spp=4096, noise_target=0.8 * error(even, truth))
    assert adaptive.spp < 64 and error(adaptive, truth) < error(even, truth)
    assert adaptive.samples[0, 0] == 16 < adaptive.samples[24, 24]


def test_the_sample_cap_bounds_the_mean_and_is_named():
    result = render(SCENES["small ball"], spp=40, noise_target=1e-5)
    assert result.stopped_by == "spp" and 39 < result.spp <= 40 < result.samples.max()
    assert "was not met: the cap of 40 spp came first" in result.warnings[-1]


def test_the_time_limit_is_named():
    result = render(SCENES["room"], {"render.time_limit": 1e-9}, spp=4096, noise_target=1e-5)
    assert result.stopped_by == "time_limit" and "the time limit of 1e-09 s came first" in result.warnings[-1]


def test_too_few_samples_never_meet_a_target():
    result = render({"objects": {"floor": FLOOR}, "materials": MATTE}, spp=8, noise_target=1)
    assert result.stopped_by == "spp" and "it takes 16 samples" in result.warnings[-1]


def test_progress_rises_to_one():
    stages = []
    render(SCENES["small ball"], spp=4096, noise_target=0.002, progress=stages.append)
    shares = [each.done for each in stages]
    assert shares == sorted(shares) and shares[-1] == 1 and 0.5 < shares[-2] < 1


def test_a_seed_gives_one_picture_whatever_the_threads_and_launches(monkeypatch):
    options = {"spp": 4096, "noise_target": 0.04, "size": (40, 24)}
    first = render(CORNELL, **options)
    monkeypatch.setattr(launches, "LAUNCH_SECONDS", 1e-9)
    second = render(CORNELL, threads=1, **options)
    assert np.array_equal(first.rgb, second.rgb) and first.noise == second.noise and np.ptp(first.samples) > 0
