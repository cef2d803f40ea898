import numpy as np
import pytest

from raytrace.verify.ladder import Ladder, Rung, sample_counts


def ladder(slope, rng=None):
    def rung(spp):
        errors = 0.1 * spp**slope * (rng.gamma(20, 1 / 20, 8) if rng else np.ones(8))
        return Rung(spp, errors, 0.01 * spp, np.zeros((1, 1, 3)))

    return Ladder([rung(spp) for spp in sample_counts(64)])


def test_the_rungs():
    assert sample_counts(8) == [1, 2, 4, 8] and sample_counts(100)[-3:] == [32, 64, 100]
    assert sample_counts(4096) == [32, 64, 128, 256, 512, 1024, 2048, 4096]


def test_the_interval_holds_the_true_slope_and_is_narrow():
    rng = np.random.default_rng(0)
    low, high = np.array([ladder(-1.2, rng).slope().interval() for _ in range(200)]).T
    assert ((low < -1.2) & (high > -1.2)).mean() >= 0.95 and (high - low).mean() < 0.15


def test_an_error_that_stops_falling_is_a_fault():
    rng = np.random.default_rng(0)
    assert ladder(-0.1, rng).slope().has_stalled and not ladder(-1.0, rng).slope().has_stalled


def test_predictions_within_and_beyond_the_ladder():
    assert ladder(-1.0).predict(0.1) == (10, pytest.approx(0.1))
    assert ladder(-1.0).predict(0.001) == (100_000, pytest.approx(1000))
    assert ladder(-1.0).predict(10) == (1, pytest.approx(0.01))
    assert 10_000 ** (1 / 1.5) * 10 ** (1 / 1.5) < ladder(-1.5).predict(0.001)[0] < 64 * 0.1 * 64**-1.5 / 1e-6
    assert ladder(-1.0).mse_after(0.05) == pytest.approx(0.02)
