"""The relative squared error, which is what `noise` and `relmse` mean everywhere."""

import numpy as np
from numpy.typing import NDArray

DARK = 0.01
"""Added to the squared true value, so that black pixels do not decide the mean (Rousselle and others 2011)."""


def relative_mse(image: NDArray[np.floating], truth: NDArray[np.floating]) -> float:
    truth = truth.astype(float)
    return float(np.mean((image - truth) ** 2 / (truth**2 + DARK)))


def darkness_warning(rgb: NDArray[np.floating]) -> list[str]:
    """One, if the picture is so dark that its errors are not relative at all."""
    some = rgb[:: 1 + rgb.shape[0] // 256, :: 1 + rgb.shape[1] // 256].max(-1)
    if not some.any() or (level := np.quantile(some[some > 0], 0.9)) > 0.2 * DARK**0.5:
        return []
    return [f"most of the picture is under {level:.2g} cd/m², so its noise is understated; scale its lights up"]
