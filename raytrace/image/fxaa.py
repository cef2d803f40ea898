"""Timothy Lottes's fast approximate anti-aliasing.

Unlike the shader, it walks along an edge a pixel at a time, blends in linear light, and leaves a level edge sharp.
"""

import numpy as np
from numpy.typing import NDArray

from raytrace.image.bands import row_bands
from raytrace.image.primaries import luminance

Floats = NDArray[np.float32]
Indices = NDArray[np.intp]

_REACH = 24
_LEAST_CONTRAST, _RELATIVE_CONTRAST, _SPECK_BLEND = 1 / 32, 1 / 8, 0.75


def smooth_edges(colour: Floats, alpha: Floats | None) -> tuple[Floats, Floats | None]:
    """For straight display-linear colours. An outline's alpha is smoothed with its colour."""
    height, width, _ = colour.shape
    cover = np.ones((height, width), np.float32) if alpha is None else alpha
    # Clear counts as darker than black, so that a black object has an outline too.
    luma = np.pad(np.sqrt(luminance(colour) * cover) + (cover - 1), _REACH, "edge")
    stride, smooth, covered = luma.shape[1], colour.copy(), cover.copy()
    for band in row_bands(height, width):
        rows, columns = (each.ravel() for each in np.mgrid[band.start : min(band.stop, height), :width])
        places = (rows + _REACH) * stride + columns + _REACH
        cross = luma.ravel()[places + np.array([[0], [-1], [1], [-stride], [stride]])]
        contrast = np.ptp(cross, axis=0)
        edges = contrast >= np.maximum(_LEAST_CONTRAST, _RELATIVE_CONTRAST * cross.max(0))
        across, share = _blends(luma.ravel(), stride, places[edges], contrast[edges])
        row, column = np.divmod(places[edges] + across, stride)
        here = rows[edges], columns[edges]
        there = (row - _REACH).clip(0, height - 1), (column - _REACH).clip(0, width - 1)
        gained = share * cover[there]
        covered[here] = total = (1 - share) * cover[here] + gained
        smooth[here] += (colour[there] - colour[here]) * (gained / np.where(total > 0, total, 1))[:, None]
    return smooth, None if alpha is None else covered


def _blends(luma: Floats, stride: int, places: Indices, contrast: Floats) -> tuple[Indices, NDArray[np.floating]]:
    """The step to the neighbour across the edge, and the share of it to take."""
    block = luma[places + np.add.outer([-stride, 0, stride], [-1, 0, 1])[..., None]]
    middle, weights = block[1, 1], np.array([1, 2, 1])
    is_level = weights @ np.abs(np.diff(block, 2, 0)[0]) >= weights @ np.abs(np.diff(block, 2, 1)[:, 0])
    across, along = np.where(is_level, stride, 1), np.where(is_level, 1, stride)
    across *= np.where(np.abs(luma[places - across] - middle) >= np.abs(luma[places + across] - middle), -1, 1)

    (back, back_turns), (on, on_turns) = (_end(luma, places, across, step) for step in (-along, along))
    stair = np.where(np.where(back < on, back_turns, on_turns), 0.5 - np.minimum(back, on) / (back + on), 0)

    around = (weights @ np.tensordot(weights, block, 1) - 4 * middle) / 12
    # A third is what a level edge gives.
    alone = (1.5 * np.abs(around - middle) / contrast - 0.5).clip(0, 1)
    return across, np.maximum(stair, _SPECK_BLEND * (alone**2 * (3 - 2 * alone)) ** 2)


def _end(
    luma: Floats, places: Indices, across: Indices, step: Indices
) -> tuple[NDArray[np.floating], NDArray[np.bool_]]:
    """How far the edge runs straight, and whether it then steps to this pixel's side."""
    own, other = luma[places], luma[places + across]
    path = places + np.arange(1, _REACH + 1)[:, None] * step
    change = (luma[path] + luma[path + across] - (own + other)) * np.sign(other - own)
    has_ended = np.abs(change) >= np.abs(other - own) / 2
    is_found, first = has_ended.any(0), has_ended.argmax(0)
    return np.where(is_found, first + 0.5, _REACH), is_found & (change[first, np.arange(len(places))] > 0)
