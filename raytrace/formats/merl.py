"""The tables of the MERL BRDF database (Matusik and others 2003)."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.inputs import read_bytes
from raytrace.scene.assets import TABLE_SHAPE

_HEADER_BYTES = 12
_SCALES = np.array([1, 1.15, 1.66]) / 1500


def read_merl(path: Path) -> NDArray[np.float32]:
    data = read_bytes(path)
    if len(data) < _HEADER_BYTES or tuple(np.frombuffer(data, "<i4", 3)) != TABLE_SHAPE:
        raise InputError(path, "header", "a MERL table begins with 90, 90 and 180 as little-endian 32-bit integers")
    if len(data) != (size := _HEADER_BYTES + 24 * math.prod(TABLE_SHAPE)):
        cause = f"a MERL table takes {size:,} bytes, but the file has {len(data):,}"
        raise InputError(path, f"byte {min(len(data), size)}", cause)
    stored = np.frombuffer(data, "<f8", offset=_HEADER_BYTES)
    if len(faults := np.flatnonzero(~(np.abs(stored) < 1e30))):
        raise InputError(path, f"byte {_HEADER_BYTES + 8 * faults[0]}", f"{stored[faults[0]]:g} is no reflectance")
    table = (np.moveaxis(stored.reshape(3, *TABLE_SHAPE), 0, -1) * _SCALES).astype(np.float32)
    if (table.min(-1) < 0).all():
        raise InputError(path, None, "no direction in the table was measured")
    return table


def encode_merl(table: NDArray[np.floating]) -> bytes:
    return np.array(TABLE_SHAPE, "<i4").tobytes() + np.moveaxis(table / _SCALES, -1, 0).astype("<f8").tobytes()
