"""Moves paths from quiet pixels to noisy ones."""

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.film import COUNT, SQUARES, SUMS
from raytrace.kernels.plan import EVEN_RATE, MOST_RATE
from raytrace.rendering.learning.pixels import mean_around, some_pixels, typical_light

_NEIGHBOURHOODS = ((1, 1.0), (3, 0.3), (10, 0.3))
"""Radius and weight. The wide ones see light that few paths find."""
_MOST_VARIANCE = 30.0
_QUIET = 1e-4


def rates_for(film: NDArray[np.floating], wanted: NDArray[np.bool_]) -> tuple[NDArray[np.int32], float]:
    """Powers of two with a mean near EVEN_RATE where they are `wanted`, and the factor that they promise to gain."""
    with np.errstate(over="ignore", invalid="ignore"):
        means = film * (1 / np.maximum(film[..., COUNT, None], 1))
        light = (means[..., 0] + means[..., 1] + means[..., 2]).astype(np.float32) / 3
        typical = typical_light(light.ravel()[some_pixels(light)])
        spread = sum(means[..., SQUARES.start + each] - means[..., each] ** 2 for each in range(3)) / 3
        variance = spread / (np.minimum(light, mean_around(light, 1)) + typical) ** 2
    coverage = means[..., SUMS.stop - 1]
    variance = np.nan_to_num(variance + coverage * (1 - coverage)).clip(0, _MOST_VARIANCE).astype(np.float32)
    levels = 0.5 * np.log2(sum(weight * mean_around(variance, radius) for radius, weight in _NEIGHBOURHOODS) + _QUIET)
    some, low, high = levels[wanted][some_pixels(levels[wanted])], -16.0, 16.0
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (low, middle) if _rates(some + middle).mean() > EVEN_RATE else (middle, high)
    rates = _rates(levels + low)
    # A pixel's rate comes from the variance around it, so its own is a fair test of that.
    variance, used = variance[wanted] + np.float32(_QUIET), rates[wanted]
    return rates, float(variance.mean() / (variance / used).mean() / used.mean())


def _rates(levels: NDArray[np.floating]) -> NDArray[np.int32]:
    return np.int32(1) << levels.clip(0, np.log2(MOST_RATE)).astype(np.int32)
