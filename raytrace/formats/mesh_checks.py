"""The checks, warnings and errors that every mesh reader shares."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.formats.limits import MOST_TRIANGLES

LARGEST_FLOAT32 = float(np.finfo(np.float32).max)
_FARTHEST = 1e18
"""Products of two edges must fit single precision too."""


def first_unusable_row(rows: NDArray, what: str = "position") -> int | None:
    """The first row with a NaN, or a number beyond the single precision in which it will be rendered."""
    most = _FARTHEST if what in ("position", "vertex") else LARGEST_FLOAT32
    if not rows.size or -most <= rows.min() and rows.max() <= most:
        return None
    return int((np.abs(rows) <= most).all(axis=1).argmin())


def unusable(what: str, row: NDArray) -> str:
    values = " ".join(f"{value:g}" for value in row)
    return f"the {what} ({values}) is {'too large' if np.isfinite(row).all() else 'not finite'}"


def unit_normals(path: Path, normals: NDArray[np.floating], warn: Warn) -> NDArray[np.float32]:
    """Zero stays zero. Exporters write NaN for the normals of collapsed faces, so that becomes zero too."""
    with np.errstate(invalid="ignore"):
        lengths = np.sqrt(np.einsum("ij,ij->i", normals, normals, dtype=np.float64))
        usable = np.isfinite(lengths)
        if not usable.all():
            warn(f"{path}: normals that are not finite ({np.count_nonzero(~usable)}) are replaced by computed ones")
        unit = np.zeros(normals.shape, np.float32)
        np.divide(normals, lengths[:, None], out=unit, where=(usable & (lengths > 0))[:, None])
    return unit


def check_triangle_count(path: Path, count: int) -> None:
    """Call before making them: a triangle can take one byte of a file, and far less if that is gzipped."""
    if count > MOST_TRIANGLES:
        raise InputError(path, None, f"the mesh has at least {count:,} triangles, and the most is {MOST_TRIANGLES:,}")


def require_faces(path: Path, triangles: NDArray[np.int32], has_points_or_lines: bool, warn: Warn) -> None:
    if not len(triangles):
        only = ", only points or lines, which have no surface to render" if has_points_or_lines else ""
        raise InputError(path, None, f"the mesh has no faces{only}")
    if has_points_or_lines:
        warn(f"{path}: points and lines have no surface and are left out")
