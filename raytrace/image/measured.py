"""Pictures that are read to be measured, so nothing in them is repaired."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.exr_read import exr_values
from raytrace.image.hdr_read import decode_hdr
from raytrace.image.pfm import pfm_values
from raytrace.image.pillow_read import pillow_values
from raytrace.image.signatures import format_of
from raytrace.inputs import read_bytes

_DECODERS = {"HDR": decode_hdr, "EXR": exr_values, "PFM": pfm_values}


@dataclass(frozen=True, eq=False)
class Measured:
    name: str
    rgb: NDArray[np.float32]
    """(height, width, 3), over black. Light may be negative; a display picture holds its codes from 0 to 1."""
    kind: str | None = None
    """The file's format."""
    is_display: bool = False
    alpha: NDArray[np.float32] | float = 1.0

    @property
    def size(self) -> str:
        return f"{self.rgb.shape[1]}x{self.rgb.shape[0]}"

    def rounding(self) -> NDArray[np.float32]:
        """The most by which storage may have changed each value."""
        if self.kind == "HDR":
            return np.ldexp(np.ones_like(self.rgb), np.frexp(self.rgb.max(-1, keepdims=True))[1] - 9) * (self.rgb > 0)
        with np.errstate(over="ignore"):
            halves = self.rgb.astype(np.float16)
        return np.spacing(np.abs(halves if np.array_equal(halves, self.rgb) else self.rgb)).astype(np.float32)


def read_measured(path: Path, warn: Warn) -> Measured:
    data = read_bytes(path)
    kind = format_of(data, path)
    pixels = _DECODERS[kind](data, path, warn) if kind in _DECODERS else pillow_values(data, kind, path, warn)
    return measured(pixels, str(path), kind)


def measured(values: ArrayLike, name: str, kind: str | None = None) -> Measured:
    """From grey or RGB values, with or without alpha. Floats are light, and unsigned integers a display's codes."""
    try:
        pixels = np.asarray(values)
    except ValueError:
        pixels = np.zeros(0, object)
    pixels = pixels[..., None] if pixels.ndim == 2 else pixels
    is_display = pixels.dtype in (np.uint8, np.uint16)
    if pixels.ndim != 3 or pixels.shape[2] > 4 or not pixels.size or not (is_display or pixels.dtype.kind == "f"):
        found = f"{pixels.dtype} of the shape {pixels.shape}"
        raise InputError(name, None, f"must be floats, uint8 or uint16 of the shape (height, width, 3), not {found}")
    with np.errstate(all="ignore"):
        floats = pixels.astype(np.float32) / np.float32(np.iinfo(pixels.dtype).max if is_display else 1)
    colour = floats[..., : 3 if floats.shape[2] > 2 else 1]
    alpha = floats[..., -1:] if floats.shape[2] in (2, 4) else 1.0
    # Only EXR stores its colours already multiplied by alpha, and arrays are taken to follow it.
    if is_display or kind == "TIFF":
        colour = colour * alpha
    if len(faults := np.argwhere(~np.isfinite(floats).all(-1))):
        cause = f"the pixel is NaN or infinite, as are {len(faults):,} in all, so nothing can be measured"
        raise InputError(name, f"column {faults[0][1]}, row {faults[0][0]}", cause)
    return Measured(name, np.broadcast_to(colour, (*colour.shape[:2], 3)).copy(), kind, is_display, alpha)
