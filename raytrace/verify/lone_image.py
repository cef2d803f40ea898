"""A single picture from any renderer, whose noise must be read from the picture itself.

Noise is the fine grain of its difference from our own renders. A bias is what survives averaging.
"""

import numpy as np
from scipy import ndimage

from raytrace.verify.evidence import WHOLE, Batches, Floats, Tally, tile_sums, weighted_tiles, with_grey

LEAST_SIDE = 8
_BLOCK = 4
_MOST_CLUMPING = 30.0
"""Beyond this, blotches are taken for bias, as those of a denoiser are."""
_CLUMPING_BEYOND_BLOCKS = 2.5
"""Blocks show only part of the clumping of noise that is as wide as path reuse makes it."""
_WHITE_GRAIN = 1.25
"""The variance of a value less the mean of four others, if all are independent."""


def _grain(values: Floats, step: int = 1) -> Floats:
    """Each less the mean of the four that lie a step away."""
    around = np.pad(values, ((step, step), (step, step), (0, 0)), "reflect")
    middle, far = slice(step, -step), 2 * step
    return values - (around[:-far, middle] + around[far:, middle] + around[middle, :-far] + around[middle, far:]) / 4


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
    ratio = np.minimum(coarse[inside][is_noisy] ** 2 / fine[is_noisy], 2 * _MOST_CLUMPING).mean()
    clumping = float(np.clip(1 + _CLUMPING_BEYOND_BLOCKS * (ratio - 1), 1, _MOST_CLUMPING))
    return clumping, 4 + is_noisy.sum() / _BLOCK**2


class LoneImage:
    def __init__(self, image: Floats, rounding: Floats, ours: Batches, weights: Floats) -> None:
        self.mean, self.rounding, self._ours = image.astype(float), rounding, ours
        theirs, own = (weighted_tiles(each, weights, WHOLE)[0, 0, 1:] for each in (self.mean, ours.mean))
        # Without the overall ratio, a plain error of scale would turn every edge into noise.
        self._residual = self.mean - ours.mean * np.divide(theirs, own, out=np.ones(3), where=own > 0)
        self._clumping, self._freedom = _clumping(self._residual * weights[..., None])

    def tally(self, weights: Floats, side: int) -> Tally:
        value, residual = weighted_tiles(self.mean, weights, side), with_grey(self._residual)
        if side == 1:
            # One bright pixel may always be a firefly, but light has no like way of being too dark.
            excess = residual.clip(0) * weights[..., None]
            return Tally(value, excess**2, 1.0, excess.max((0, 1)))
        grain = _grain(residual)
        # Weights change fastest at edges, so the grain is that of what they have already weighed.
        shares = (grain * weights[..., None] if weights.min() < 0 else _grain(residual * weights[..., None])) ** 2
        variance, squares = tile_sums(shares, side), tile_sums(shares**2, side)
        freedom = 1 / (squares / np.maximum(1.5 * variance**2, 1e-300) + 1 / self._freedom + 1e-9)
        blocks = tile_sums(residual * np.abs(weights[..., None]), min(side, _BLOCK))
        event = np.minimum(blocks, _grain(blocks)).max((0, 1)).clip(0)
        both = variance * (self._clumping / _WHITE_GRAIN)
        own = (both - self._ours.tally(weights, side).variance).clip(0)
        return Tally(value, own, np.maximum(freedom * (own / np.maximum(both, 1e-300)) ** 2, 1e-3), event)
