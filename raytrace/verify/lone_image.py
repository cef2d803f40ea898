"""A single picture from any renderer, whose noise must be read from the picture itself.

Noise is the fine grain of its difference from our own renders. A bias is what survives averaging.
"""

import copy

import numpy as np
from scipy import ndimage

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


class LoneImage:
    def __init__(self, image: Floats, rounding: Floats | float, ours: Batches, weights: Floats) -> None:
        self.mean, self.rounding, self._ours, self._weights = image.astype(float), rounding, ours, weights
        # Without the overall ratio, a plain error of scale would turn every edge into noise.
        residual = self.mean - ours.mean * _overall_ratio(self.mean, ours.mean)
        usual = _usual(_grain(residual) ** 2)
        own_noise = ndimage.uniform_filter(ours.variance(), (3, 3, 1)).clip(0)
        is_noisy = own_noise > 1e-12 * ours.mean**2
        self._times_noisier = max(float(np.median(usual[is_noisy] / own_noise[is_noisy])), 1) if is_noisy.any() else 1
        reach = _FURTHEST * np.sqrt(usual + 3 * self._times_noisier * own_noise)
        self.floor: LoneImage | None = None
        self._read_grain(np.maximum(residual, -reach))
        if (residual > reach).any():
            floor = copy.copy(self)
            floor.mean = self.mean - (residual - reach).clip(0)
            floor._read_grain(residual.clip(-reach, reach))
            self.floor = floor

    def _read_grain(self, residual: Floats) -> None:
        self._clumping, self._freedom = _clumping(residual * self._weights[..., None])
        self._residual = with_grey(residual)
        self._grain = _grain(self._residual)
        self._usual = _usual(self._grain**2)

    def tally(self, weights: Floats, side: int) -> Tally:
        value, scales = weighted_tiles(self.mean, weights, side), np.abs(weights[..., None])
        blocks = tile_sums(self._residual * scales, min(side, _BLOCK))
        # It may have too few samples to hold even one of the fireflies that our renders have shown.
        unseen = self._ours.tally(np.abs(weights), 1).rise * self._times_noisier
        rise = np.maximum(np.minimum(blocks, _grain(blocks)).max((0, 1)), unseen)
        if side == 1:
            # One bright pixel may always be a firefly.
            return Tally(value, blocks.clip(0) ** 2, 1.0, rise, 0.0)
        shares = (self._grain * scales) ** 2
        seen, squares, usual = (tile_sums(each, side) for each in (shares, shares**2, self._usual * scales**2))
        freedom = 1 / (1 / (_USUAL_FREEDOM + 1.5 * seen**2 / np.maximum(squares, 1e-300)) + 1 / self._freedom)
        both = np.maximum(seen, usual) * (self._clumping / _WHITE_GRAIN)
        own = (both - self._ours.tally(weights, side).variance).clip(0)
        return Tally(
            value,
            own,
            np.maximum(freedom * (own / np.maximum(both, 1e-300)) ** 2, 1e-3),
            rise,
            rise * (weights.min() < 0),
        )
