"""Colours with other primaries, as linear Rec. 709."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import Warn
from raytrace.scene.blackbody import LUMINANCE

Matrix = NDArray[np.float64]

# Chromaticities: x and y of red, green, blue and white.
REC709 = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, 0.3127, 0.3290)
CIE_XYZ = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1 / 3, 1 / 3)
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])


def usable_primaries(stated: Sequence[float] | None, name: str | Path, warn: Warn) -> Sequence[float]:
    """What a header states, or Rec. 709 if that is missing, all zeros (as from Photoshop) or nonsense."""
    if stated is None or not any(stated):
        return REC709
    if np.isfinite(stated).all() and stated[7] > 0 and abs(np.linalg.det(_xyz_columns(stated)[:, :3])) > 1e-6:
        return stated
    warn(f"{name}: the header's primaries do not span a colour space; using Rec. 709")
    return REC709


def xyz_from_rgb(primaries: Sequence[float]) -> Matrix:
    columns = _xyz_columns(primaries)
    colours, white = columns[:, :3], columns[:, 3] / columns[1, 3]
    return colours * np.linalg.solve(colours, white)


def to_rec709(rgb: NDArray[np.float32], primaries: Sequence[float]) -> NDArray[np.float32]:
    """White stays white, except that XYZ is taken as absolute. Colours outside the gamut come out negative."""
    if np.allclose(primaries, REC709, atol=1e-3):
        return rgb
    source, target = xyz_from_rgb(primaries), xyz_from_rgb(REC709)
    if not np.allclose(primaries, CIE_XYZ, atol=1e-3):
        source = _adapted(source, source.sum(axis=1), target.sum(axis=1))
    converted = rgb @ np.linalg.solve(target, source).T.astype(np.float32)
    # Rounding leaves a colour on the gamut's edge a hair outside, which deserves no warning.
    converted[(converted < 0) & (converted > -0.01 * converted.max(axis=-1, keepdims=True))] = 0
    return converted


def luminance(rgb: NDArray[np.float32]) -> NDArray[np.float32]:
    red, green, blue = LUMINANCE
    return red * rgb[..., 0] + green * rgb[..., 1] + blue * rgb[..., 2]


def white_balanced(rgb: NDArray[np.float32], white: Sequence[float]) -> NDArray[np.float32]:
    """The colour `white` becomes a grey of the same luminance."""
    xyz = xyz_from_rgb(REC709)
    seen = xyz @ white
    matrix = np.linalg.solve(xyz, _adapted(xyz, seen / seen[1], xyz.sum(axis=1)))
    # Infinities of both signs would add up to NaN, which shows as black.
    return (rgb.clip(-1e30, 1e30) @ matrix.T).astype(np.float32)


def _adapted(xyz: Matrix, from_white: Matrix, to_white: Matrix) -> Matrix:
    """Bradford's chromatic adaptation of each column."""
    gains = (_BRADFORD @ to_white) / (_BRADFORD @ from_white)
    return np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD @ xyz)


def _xyz_columns(primaries: Sequence[float]) -> Matrix:
    x, y = np.array(primaries, np.float64).reshape(4, 2).T
    return np.array([x, y, 1 - x - y])
