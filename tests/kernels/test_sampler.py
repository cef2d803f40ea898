import numpy as np
import pytest
from probe_kernels import Packed
from scipy.stats import kstest, qmc

from raytrace.pack.sobol_search import first_two_dimensions


def test_the_pairs_are_sobols_first_two_dimensions():
    ours = sorted([int(f"{value:016b}"[::-1], 2) / 2**16 for value in row] for row in first_two_dimensions()[:1024])
    assert ours == sorted(qmc.Sobol(2, scramble=False).random(1024).tolist())


@pytest.mark.parametrize("step", [0, 2, 9])
def test_every_pair_has_one_point_in_every_elementary_interval(step):
    for x, y in Packed({}).draw(pixel=7, step=step, count=1024).T.reshape(4, 2, -1):
        for bits in range(11):
            assert len(set(zip((x * 2**bits).astype(int), (y * 2 ** (10 - bits)).astype(int), strict=True))) == 1024


def test_the_pixel_and_the_first_direction_are_stratified_against_each_other():
    """Neither pair could even this product out by itself. Random points give it a variance of 1 / 144."""
    scene = Packed({})
    products = [
        (scene.draw(pixel, 0, 256)[:, 0] - 0.5) * (scene.draw(pixel, 1, 256)[:, 4] - 0.5) for pixel in range(50)
    ]
    assert (np.mean(products, 1) ** 2).mean() < 0.05 / 144 / 256


def test_sets_steps_pixels_and_seeds_are_uncorrelated():
    scenes = Packed({}), Packed({"render": {"seed": 2**40}})
    columns = [scene.draw(pixel, step, 4096) for scene in scenes for pixel in (0, 1) for step in (0, 1)]
    assert np.abs(np.corrcoef(np.hstack(columns).T) - np.eye(64)).max() < 0.1


def test_the_independent_sampler_is_uniform_uncorrelated_and_not_stratified():
    scene = Packed({"render": {"sampler": "independent"}})
    numbers = np.hstack([scene.draw(pixel, step, 4096) for pixel in (0, 1) for step in (0, 1, 2)])
    assert min(kstest(column, "uniform").pvalue for column in numbers.T) > 1e-4
    lagged = np.hstack([numbers[1:], numbers[:-1]])
    assert np.abs(np.corrcoef(lagged.T) - np.eye(96)).max() < 0.075
    assert numbers.reshape(64, 64, -1).mean(1).var() == pytest.approx(1 / 12 / 64, 0.1)
