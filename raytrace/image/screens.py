"""Rounding by thresholds that vary over the picture. `top` is the row of the picture at which a band starts."""

import numpy as np
from numpy.typing import NDArray

from raytrace.image.srgb import srgb_to_linear

_PLASTIC = 1.324717957244746
_SIDE = 8


def dithered(codes: NDArray[np.float32], top: int) -> NDArray[np.float64]:
    """Rounds up as often as the fraction says, by the R2 sequence, which spreads evenly over any small patch."""
    rows, columns = np.ogrid[top : top + codes.shape[0], : codes.shape[1]]
    # The margin keeps a whole code, such as white, whole in spite of float32's error.
    thresholds = ((columns / _PLASTIC + rows / _PLASTIC**2) % 1).clip(0.01, 0.99)
    return np.floor(codes + thresholds[..., None])


def halftoned(shown: NDArray[np.float32], top: int, white: int, screen: str, levels: int) -> NDArray[np.float64]:
    """Codes from evenly spaced ones. They are mixed in linear light, as the eye mixes them from afar."""
    codes = np.rint(np.linspace(0, white, levels))
    place = np.interp(shown, srgb_to_linear(codes / white), np.arange(levels))
    rows, columns = np.ogrid[top : top + shown.shape[0], : shown.shape[1]]
    thresholds = (_ranks(screen)[rows % _SIDE, columns % _SIDE] + 0.5) / _SIDE**2
    return codes[(place + thresholds[..., None]).astype(np.intp)]


def _ranks(screen: str) -> NDArray[np.intp]:
    """The order in which a tile's pixels turn dark."""
    ranks = np.zeros((1, 1), np.intp)
    while len(ranks) < _SIDE:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    if screen == "bayer":
        return ranks
    # Two dots a tile make a screen at 45 degrees. Bayer's order breaks ties, so that both grow alike.
    wave = np.sin(2 * np.pi * (np.arange(_SIDE) + 0.5) / _SIDE)
    order = np.lexsort((ranks.ravel(), np.outer(wave, wave).round(6).ravel()))
    return order.argsort().reshape(_SIDE, _SIDE)
