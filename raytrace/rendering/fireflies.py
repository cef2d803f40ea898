"""What a pixel's error is measured against, when its own mean may be one stray path."""

import numpy as np

from raytrace.rendering.strata import Floats

_LONE_PATH = 0.2
_RING = ((1, 2), (3, 2), (2, 1), (2, 3), (0, 0), (0, 4), (4, 0), (4, 4))
"""Of a square of five pixels. The corners are beyond most of what path reuse spreads."""


def settled_picture(padded: Floats, leeway: Floats) -> Floats:
    """A guess at the converged picture. Measured against itself, no firefly would count for more than 1.

    A pixel moves down towards those around it by at most `leeway`, which is what its brightest path could add.
    """
    _, height, width = padded[:, 2:-2, 2:-2].shape
    own, *ring = (padded[:, row : row + height, column : column + width] for row, column in ((2, 2), *_RING))
    return np.clip(sum(ring) / len(ring), own - leeway.reshape(own.shape), own).reshape(3, -1)


def keep_small_lamps(settled: Floats, means: Floats, paths: Floats, glows: Floats) -> None:
    """A lamp within one pixel that one path has met is no firefly, and is known by having just the lamp's colour."""
    if len(glows) and len(spots := np.flatnonzero(settled.max(0) < _LONE_PATH * means.max(0))):
        brightest = ((means - settled)[:, spots] * paths[spots]).T
        levels = glows.sum(1)
        nearest = glows[np.argsort(levels)][
            np.searchsorted(np.sort(levels), 0.97 * brightest.sum(1)).clip(0, len(glows) - 1)
        ]
        lamps = spots[np.abs(brightest - nearest).sum(1) < 0.05 * nearest.sum(1)]
        settled[:, lamps] = means[:, lamps]
