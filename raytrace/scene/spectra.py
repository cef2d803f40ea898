"""Sampled spectra as linear Rec. 709. Samples may come in any order, and are joined by straight lines."""

import functools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.scene.blackbody import LUMINANCE, matching_rgb

Rgb = tuple[float, float, float]

GRID = np.arange(360.0, 831.0)
"""Nanometres."""
# The CIE's illuminant D65, which is Rec. 709's white, at every 10 nm of the grid.
_D65 = (
    *(46.64, 52.09, 49.98, 54.65, 82.75, 91.49, 93.43, 86.68, 104.87, 117.01, 117.81, 114.86, 115.92, 108.81, 109.35),
    *(107.80, 104.79, 107.69, 104.41, 104.05, 100.00, 96.33, 95.79, 88.69, 90.01, 89.60, 87.70, 83.29, 83.70, 80.03),
    *(80.21, 82.28, 78.28, 69.72, 71.61, 74.35, 61.60, 69.89, 75.09, 63.59, 46.42, 66.81, 63.38, 64.30, 59.45, 51.96),
    *(57.44, 60.31),
)
_LEAST_INDEX = 1e-3


def emission_rgb(nanometres: ArrayLike, values: ArrayLike) -> Rgb:
    """A constant spectrum of 1 has luminance 1. What lies outside the gamut is clipped."""
    return _at_least(0.0, resampled(nanometres, values) / daylight() @ daylight_weights())


def reflectance_rgb(nanometres: ArrayLike, values: ArrayLike) -> Rgb:
    """The colour in daylight. A constant c gives (c, c, c); nothing is negative, but it may exceed 1."""
    return _at_least(0.0, resampled(nanometres, values) @ daylight_weights())


def index_rgb(nanometres: ArrayLike, values: ArrayLike) -> Rgb:
    """For either part of a refractive index, which keeps its last value beyond the samples."""
    return _at_least(_LEAST_INDEX, resampled(nanometres, values, hold_ends=True) @ daylight_weights())


def resampled(nanometres: ArrayLike, values: ArrayLike, *, hold_ends: bool = False) -> NDArray[np.float64]:
    """A band is dark outside its samples; one sample, or samples that span what the eye sees, go on for ever."""
    given = np.asarray(nanometres, np.float64)
    order = np.argsort(given, kind="stable")
    outside = None if hold_ends or len(given) == 1 or (given.min() <= 400 and given.max() >= 700) else 0.0
    return np.interp(GRID, given[order], np.asarray(values, np.float64)[order], outside, outside)


@functools.cache
def daylight_weights() -> NDArray[np.float64]:
    """(GRID, 3): what each nanometre of a white light adds to red, green and blue. Each sums to 1."""
    weights = np.array([matching_rgb(nm) for nm in GRID.tolist()]) * np.interp(GRID, GRID[::10], _D65)[:, None]
    return np.asarray(weights / weights.sum(0))


@functools.cache
def daylight() -> NDArray[np.float64]:
    """The spectrum of a white light, as bright as a constant one of 1."""
    power = np.interp(GRID, GRID[::10], _D65)
    return np.asarray(power * (daylight_weights() @ LUMINANCE / power).sum())


def _at_least(least: float, rgb: NDArray[np.float64]) -> Rgb:
    # Rounding lets a constant come back exactly.
    r, g, b = (max(least, float(f"{channel:.12g}")) for channel in rgb)
    return r, g, b
