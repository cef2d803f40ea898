"""The relative squared error, which is what `noise` and `relmse` mean everywhere."""

import numpy as np
from numpy.typing import NDArray

DARK = 0.01
"""Added to the squared true value, so that black pixels do not decide the mean (Rousselle and others 2011)."""


def relative_mse(image: NDArray[np.floating], truth: NDArray[np.floating]) -> float:
    truth = truth.astype(float)
    return float(np.mean((image - truth) ** 2 / (truth**2 + DARK)))
