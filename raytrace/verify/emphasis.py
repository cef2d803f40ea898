"""How much each pixel counts in a test.

It comes from renders that take no part in the test. Weights that knew the noise of the tested ones would bias them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from raytrace.verify.evidence import Batches, Floats

_NOISIER_THAN_MOST = 4.0


@dataclass(frozen=True, eq=False)
class Emphasis:
    weights: Floats
    """They make errors relative, and play down places that have fireflies."""
    guide: Floats
    """The picture in grey."""

    @classmethod
    def from_pilot(cls, images: Sequence[Floats]) -> "Emphasis":
        greys = Batches([image.mean(-1) for image in images])
        level = ndimage.maximum_filter(greys.mean, 3)
        lit = level[level > 0]
        weights = 1 / (level + 0.25 * (np.median(lit) if len(lit) else 1.0))
        if len(images) > 1:
            noise = ndimage.uniform_filter(greys.variance() * ndimage.median_filter(weights, 5) ** 2, 7)
            if len(noisy := noise[noise > 1e-10]):
                usual = _NOISIER_THAN_MOST * np.median(noisy)
                weights *= np.sqrt(usual / np.maximum(noise, usual))
        return cls(weights, greys.mean)

    def patterns(self) -> dict[str, Floats]:
        """What would be added to the picture by each fault that leaves the means of its regions alone."""
        around = np.pad(self.guide, 1, "edge")
        up, down, left, right = around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]
        return {
            "right": (left - right) / 2,
            "down": (up - down) / 2,
            "sharper": self.guide - (up + down + left + right) / 4,
        }
