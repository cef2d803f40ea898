"""Sets of directions, and a chi-square test of one against a density."""

import functools

import numpy as np
from scipy import stats

BINS, STEPS = (12, 24), 40


def towards(polar_degrees, azimuth_degrees=0.0):
    polar, azimuth = np.radians([polar_degrees, azimuth_degrees])
    return np.array([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)])


def uniform_numbers(count, seed=1):
    return np.random.default_rng(seed).integers(2**24, size=(count, 4)) / 2**24


def random_directions(count, seed):
    vectors = np.random.default_rng(seed).normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@functools.cache
def cap_grid(half_angle=180.0):
    """Directions about +Z in (polar, azimuth) cells, and the solid angle of each."""
    edges = np.cos(np.radians(np.linspace(0, half_angle, BINS[0] * STEPS + 1)))
    azimuth = (np.arange(BINS[1] * STEPS) + 0.5) * 2 * np.pi / (BINS[1] * STEPS)
    z, azimuth = np.meshgrid((edges[:-1] + edges[1:]) / 2, azimuth, indexing="ij")
    directions = np.stack([np.sqrt(1 - z * z) * np.cos(azimuth), np.sqrt(1 - z * z) * np.sin(azimuth), z], -1)
    return directions.reshape(-1, 3), np.repeat(-np.diff(edges) * 2 * np.pi / z.shape[1], z.shape[1])


def chi_square(directions, succeeded, density, half_angle=180.0):
    """The p-value. Failed draws form a cell of their own, so the density's integral is tested too."""
    grid, solid_angles = cap_grid(half_angle)
    expected = (density(grid) * solid_angles).reshape(BINS[0], STEPS, BINS[1], STEPS).sum((1, 3)).ravel()
    x, y, z = directions[succeeded].T
    angles = np.degrees(np.arctan2(np.hypot(x, y), z)), np.arctan2(y, x) % (2 * np.pi)
    seen = np.histogram2d(*angles, BINS, [(0, half_angle), (0, 2 * np.pi)])[0].ravel()
    total = len(directions)
    seen, expected = np.append(seen, total - seen.sum()), total * np.append(expected, 1 - expected.sum())
    rare = expected < 10
    # Rare cells join the likeliest, which keeps the statistic chi-square and still counts strays.
    likeliest = expected[~rare].argmax()
    strays = seen[rare].sum() - expected[rare].sum()
    if abs(strays) > 1e-3 * total + 5 * np.sqrt(seen[rare].sum()):
        return 0.0
    differences = (seen - expected)[~rare]
    differences[likeliest] += strays
    return stats.chi2.sf((differences**2 / expected[~rare]).sum(), len(differences) - 1)
