"""Portable float maps, as described by Netpbm's pfm(5): rows run from the bottom up."""

import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.checks import check_size, clean_floats

_GAP = rb"\s(?:\s|#[^\n]*\n)*"
_HEADER = re.compile(_GAP.join([rb"P([Ff])", rb"(\d{1,18})", rb"(\d{1,18})", rb"([-+.\deE]+)([ \t]*\r?\n|\s)"]))


def decode_pfm(data: bytes, name: str | Path, warn: Warn) -> NDArray[np.float32]:
    return clean_floats(pfm_values(data, name, warn), name, warn)


def pfm_values(data: bytes, name: str | Path, warn: Warn) -> NDArray[np.float32]:
    """As stored."""
    header, width, height, channels = _header(data, name)
    scale = _scale(header[4].decode(), name)
    count = width * height * channels
    # One space ends the header, but Windows leaves two, and pixels may look like spaces too: the length decides.
    start = len(data) - 4 * count
    if not header.start(5) < start <= header.end(5):
        found = len(data) - header.end()
        if found < 4 * count or data[header.end() + 4 * count :].strip():
            cause = f"{width}x{height} pixels take {4 * count:,} bytes, but the file has {found:,}"
            raise InputError(name, f"byte {header.end()}", cause)
        start = header.end()
    stored = np.frombuffer(data, "<f4" if scale < 0 else ">f4", count, start).reshape(height, width, channels)
    with np.errstate(all="ignore"):
        return stored[::-1] * np.float32(abs(scale))


def pfm_layout(start: bytes) -> tuple[int, int]:
    """Pixels and channels."""
    _, width, height, channels = _header(start, "")
    return width * height, channels


def encode_pfm(rgb: NDArray[np.float32]) -> bytes:
    height, width, _ = rgb.shape
    return f"PF\n{width} {height}\n-1.0\n".encode() + np.asarray(rgb[::-1], "<f4").tobytes()


def _header(data: bytes, name: str | Path) -> tuple[re.Match[bytes], int, int, int]:
    if (header := _HEADER.match(data)) is None:
        raise InputError(name, "header", "a PFM file begins with PF or Pf, a width, a height and a scale")
    width, height = int(header[2]), int(header[3])
    check_size(width, height, name)
    return header, width, height, 3 if header[1] == b"F" else 1


def _scale(text: str, name: str | Path) -> float:
    try:
        scale = float(text)
    except ValueError:
        scale = math.nan
    if scale == 0 or not math.isfinite(scale):
        raise InputError(name, "header", f"the scale {text} must be a number other than 0; its sign is the byte order")
    return scale
