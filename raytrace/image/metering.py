"""Chooses an exposure from the picture."""

import numpy as np
from numpy.typing import NDArray

from raytrace.scene.blackbody import LUMINANCE

_MOST_SIDE = 512


def metered_stops(rgb: NDArray[np.float32]) -> float:
    """Brings the median of the lit pixels to middle grey, unless a twentieth of them would then pass white."""
    luminance = rgb[:: 1 + rgb.shape[0] // _MOST_SIDE, :: 1 + rgb.shape[1] // _MOST_SIDE] @ LUMINANCE
    if not (lit := luminance[luminance > 0]).size:
        return 0.0
    median, bright = np.quantile(lit, [0.5, 0.95])
    return float(np.log2(min(0.18 / median, 1 / bright)))
