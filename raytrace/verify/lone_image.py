"""A single picture from any renderer, whose noise must be read from the picture itself.

Noise is the fine grain of its difference from our own renders. A bias is what survives averaging.
"""

import copy

import numpy as np
from scipy import ndimage

from raytrace.verify.emphasis import Emphasis
from raytrace.verify.evidence import Batches, Floats, Tally, tile_sums, weighted_tiles, with_grey

_BLOCK = 4
_MOST_CLUMPING = 20.0
"""Beyond this, blotches are taken for bias, as those of a denoiser are."""
_CLUMPING_BEYOND_BLOCKS = 2.5
"""Blocks show only part of the clumping of noise that is as wide as path reuse makes it."""
_WHITE_GRAIN = 1.25
"""The variance of a value less the mean of four others, if all are independent."""
_MEDIAN_SQUARE = 0.455
"""Of a standard normal number."""
_USUAL_FREEDOM = 12.0
_MISSED = 6
"""Paths. A picture lacks so many of those that it should have once in 400 times."""
_FURTHEST = 6.0
"""Standard deviations. A brighter pixel may be a firefly, but noise has no like way of making one darker."""


def _grain(values: Floats, step: int = 1) -> Floats:
    """Each less the mean of the four that lie a step away."""
    around = np.pad(values, ((step, step), (step, step), (0, 0)), "reflect")
    middle, far = slice(step, -step), 2 * step
    return values - (around[:-far, middle] + around[far:, middle] + around[middle, :-far] + around[middle, far:]) / 4


def _usual(squares: Floats) -> Floats:
    """Their mean around each pixel, were it not for edges and fireflies."""
    for axis in (0, 1):
        squares = ndimage.median_filter(squares, 9, axes=axis)
    return squares / _MEDIAN_SQUARE


def _clumping(residual: Floats) -> tuple[float, float]:
    """How many times noisier a large region is than its grain suggests, and the degrees of freedom of that."""
    margin = 3 * _BLOCK // 2
    if min(residual.shape[:2]) < 4 * margin:
        return _MOST_CLUMPING, np.inf
    grey, inside = residual.mean(-1, keepdims=True), (slice(margin, -margin),) * 2
    coarse = _grain(ndimage.uniform_filter(grey, (_BLOCK, _BLOCK, 1)), _BLOCK) * _BLOCK
    # Weighed as the blocks are in `coarse`, so that a firefly counts alike in both.
    fine = ndimage.uniform_filter(_grain(grey) ** 2, (_BLOCK, _BLOCK, 1))
    fine = (fine + (fine - _grain(fine, _BLOCK)) / 4)[inside] / _WHITE_GRAIN
    if not (is_noisy := fine > 1e-12 * fine.max()).any():
        return 1.0, np.inf
    ratio = np.minimum(coarse[inside][is_noisy] ** 2 / fine[is_noisy], 3 * _MOST_CLUMPING).mean()
    clumping = float(np.clip(1 + _CLUMPING_BEYOND_BLOCKS * (ratio - 1), 1, _MOST_CLUMPING))
    return clumping, 4 + is_noisy.sum() / _BLOCK**2


def _overall_ratio(theirs: Floats, ours: Floats) -> Floats:
    """Of each channel. It is the median of blocks, so that no firefly moves it."""
    blocks = zip(*(tile_sums(each, _BLOCK).reshape(-1, 3).T for each in (theirs, ours)), strict=True)
    return np.array([np.median(one[other > 0] / other[other > 0]) if other.any() else 1.0 for one, other in blocks])


def _without_patterns(residual: Floats, emphasis: Emphasis) -> Floats:
    patterns, weights = np.stack(list(emphasis.patterns().values()), -1), emphasis.weights[..., None]
    amounts = np.linalg.lstsq((patterns * weights).reshape(-1, 3), (residual * weights).reshape(-1, 3))[0]
    return residual - patterns @ amounts


class _Noise:
    def __init__(self, residual: Floats, weights: Floats) -> None:
        self.clumping, self.freedom = _clumping(residual * weights[..., None])
        self.residual = with_grey(residual)
        self.grain = _grain(self.residual)
        self.usual = _usual(self.grain**2)


class LoneImage:
    def __init__(self, image: Floats, rounding: Floats | float, ours: Batches, emphasis: Emphasis) -> None:
        self.mean, self.rounding, self._ours = image.astype(float), rounding, ours
        # Without the overall ratio, a plain error of scale would turn every edge into noise.
        residual = self.mean - ours.mean * _overall_ratio(self.mean, ours.mean)
        usual = _usual(_grain(residual) ** 2)
        own_noise = ndimage.uniform_filter(ours.variance(), (3, 3, 1)).clip(0)
        is_noisy = own_noise > 1e-12 * ours.mean**2
        self._times_noisier = max(float(np.median(usual[is_noisy] / own_noise[is_noisy])), 1) if is_noisy.any() else 1
        reach = _FURTHEST * np.sqrt(usual + 3 * self._times_noisier * own_noise)
        self._own_rises = with_grey(ours.rises())
        self._whole = _Noise(np.maximum(residual, -reach), emphasis.weights)
        # So would a shift or a blur, in the test for just those.
        self._aligned = _Noise(_without_patterns(residual, emphasis), emphasis.weights)
        self.floor: LoneImage | None = None
        if (residual > reach).any():
            self.floor = floor = copy.copy(self)
            floor.mean = self.mean - (residual - reach).clip(0)
            floor._whole = _Noise(residual.clip(-reach, reach), emphasis.weights)

    def _unseen(self, scales: Floats) -> Floats:
        """It may have too few samples to hold any of the brightest paths of ours, and each would weigh more in it."""
        rises = (self._own_rises * scales).reshape(-1, self._own_rises.shape[-1])
        count = min(int(_MISSED * self._times_noisier), len(rises))
        return np.partition(rises, -count, 0)[-count:].sum(0) / _MISSED

    def tally(self, weights: Floats, side: int) -> Tally:
        value, scales = weighted_tiles(self.mean, weights, side), np.abs(weights[..., None])
        noise, unseen = self._aligned if weights.min() < 0 else self._whole, self._unseen(scales)
        blocks = tile_sums(noise.residual * scales, min(side, _BLOCK))
        rise = np.maximum(np.minimum(blocks, _grain(blocks)).max((0, 1)), unseen)
        if side == 1:
            # One bright pixel may always be a firefly.
            return Tally(value, blocks.clip(0) ** 2, 1.0, rise, 0.0)
        shares = (noise.grain * scales) ** 2
        seen, squares, usual = (tile_sums(each, side) for each in (shares, shares**2, noise.usual * scales**2))
        freedom = 1 / (1 / (_USUAL_FREEDOM + 1.5 * seen**2 / np.maximum(squares, 1e-300)) + 1 / noise.freedom)
        both = np.maximum(seen, usual) * (noise.clumping / _WHITE_GRAIN)
        own = (both - self._ours.tally(weights, side).variance).clip(0)
        return Tally(
            value,
            own,
            np.maximum(freedom * (own / np.maximum(both, 1e-300)) ** 2, 1e-3),
            rise,
            rise * (weights.min() < 0),
        )
