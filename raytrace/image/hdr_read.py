"""Reads Radiance pictures (Ward, "Real Pixels", Graphics Gems II)."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.bands import row_bands
from raytrace.image.checks import check_growth, checked_primaries, clean_floats
from raytrace.image.hdr_header import read_hdr_header
from raytrace.image.hdr_scanlines import read_scanlines
from raytrace.image.primaries import CIE_XYZ, to_rec709

# The best that runs within planes can do. The old runs of pixels have no such bound.
_MOST_PIXELS_PER_BYTE = 16


def decode_hdr(data: bytes, name: str | Path, warn: Warn) -> NDArray[np.float32]:
    header = read_hdr_header(data, name, warn)
    if not all(1e-30 < gain < 1e30 for gain in header.gains):
        raise InputError(name, "header", "EXPOSURE and COLORCORR multiply to a factor outside 1e-30 to 1e30")
    size = (header.scanline_length, header.scanlines)[:: -1 if "X" in header.axes[0] else 1]
    check_growth(size[0], size[1], _MOST_PIXELS_PER_BYTE * len(data), f"a file of {len(data):,} bytes", name)
    planes = read_scanlines(data, header.data_offset, header.scanlines, header.scanline_length, name)
    primaries = CIE_XYZ if header.is_xyz else checked_primaries(header.primaries, name, warn)
    with np.errstate(all="ignore"):
        rgb = to_rec709(_radiance(planes, header.gains), primaries)
    return clean_floats(_top_row_first(rgb, header.axes), name, warn)


def _radiance(planes: NDArray[np.uint8], gains: tuple[float, ...]) -> NDArray[np.float32]:
    """Writers round mantissas down, so the middle of each step is the unbiased reading."""
    count, _, length = planes.shape
    step_by_exponent = np.ldexp(1.0, np.arange(256) - 136)
    step_by_exponent[0] = 0
    rgb = np.empty((count, length, 3), np.float32)
    for channel, gain in enumerate(gains):
        steps = (step_by_exponent / gain).astype(np.float32)
        for rows in row_bands(count, length):
            rgb[rows, :, channel] = (planes[rows, channel] + np.float32(0.5)) * steps.take(planes[rows, 3])
    return rgb


def _top_row_first(rgb: NDArray[np.float32], axes: tuple[str, str]) -> NDArray[np.float32]:
    if "X" in axes[0]:
        rgb = rgb.swapaxes(0, 1)
    return rgb[:: -1 if "+Y" in axes else 1, :: -1 if "-X" in axes else 1]
