"""How alike two pictures look: SSIM and FLIP."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Picture = NDArray[np.float32]
_SIGMA, _RADIUS = 1.5, 5


def ssim(first: Picture, second: Picture) -> float:
    """Wang and others 2004, for values from 0 to 1: the mean over channels, and over windows inside the picture."""
    inside = tuple(slice(_RADIUS, -_RADIUS) if side > 2 * _RADIUS else slice(None) for side in first.shape[:2])
    means = []
    for channel in range(3):
        a, b = first[..., channel].astype(float), second[..., channel].astype(float)
        mean_a, mean_b, squares, product = (
            ndimage.gaussian_filter(each, _SIGMA, radius=_RADIUS)[inside] for each in (a, b, a * a + b * b, a * b)
        )
        both, levels = mean_a * mean_b, mean_a**2 + mean_b**2
        likeness = (2 * both + 0.01**2) * (2 * (product - both) + 0.03**2)
        means.append(np.mean(likeness / ((levels + 0.01**2) * (squares - levels + 0.03**2))))
    return float(np.mean(means))


def flip_errors(image: Picture, reference: Picture, is_display: bool) -> Picture | None:
    """Each pixel's, from 0 to 1 (Andersson and others 2020 and 2021). None where the library is not installed."""
    try:
        import flip_evaluator
    except ImportError:
        return None
    parameters = {}
    if not is_display:
        # The library ends the process if it finds no light to set its exposures by. They follow any scale.
        image, reference, brightest = image.clip(0), reference.clip(0), float(reference.max())
        if brightest <= 0:
            brightest, parameters = (
                float(image.max()) or 1.0,
                {"startExposure": 0, "stopExposure": 1, "numExposures": 2},
            )
        scale = 1.0 if 2**-10 < brightest < 2**20 else brightest
        image, reference = (
            (each.astype(float) / scale).clip(0, 1e12).astype(np.float32) for each in (image, reference)
        )
    errors, _, _ = flip_evaluator.evaluate(
        reference, image, "LDR" if is_display else "HDR", applyMagma=False, parameters=parameters
    )
    return np.array(errors[..., 0])
