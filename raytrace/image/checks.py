"""What every reader asks of a picture's size and values."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.primaries import REC709, to_rec709, usable_primaries

MAX_INPUT_PIXELS = 2**28
_ALWAYS_ALLOWED = 2**25
"""Pixels, however little data there is for them: a blank picture of 8192x4096."""
_MOST_CHROMATICITY = 100


class IgnoredMetadata(str):
    """A warning of a colour profile, gamma or orientation. glTF says to ignore them, so there it is not given."""


def check_size(width: int, height: int, name: str | Path) -> None:
    """Call before allocating anything: a damaged header can claim any size."""
    if width < 1 or height < 1:
        raise InputError(name, "header", f"a size of {width}x{height} holds no pixels")
    if width * height > MAX_INPUT_PIXELS:
        raise InputError(name, "header", f"a size of {width}x{height} is over the limit of {MAX_INPUT_PIXELS:,} pixels")


def check_growth(width: int, height: int, most: int, source: str, name: str | Path) -> None:
    """For encodings in which a few bytes can fill any size. `source` is what bears out `most` pixels."""
    if width * height > (limit := max(most, _ALWAYS_ALLOWED)):
        cause = f"a size of {width}x{height} is over the limit of {limit:,} pixels for {source}"
        raise InputError(name, "header", cause)


def checked_primaries(stated: Sequence[float] | None, name: str | Path, warn: Warn) -> Sequence[float]:
    """As `usable_primaries`, but also proof against numbers that overflow or have no inverse on the way."""
    with np.errstate(all="ignore"), contextlib.suppress(np.linalg.LinAlgError):
        primaries = usable_primaries(stated, name, warn)
        if (
            max(map(abs, primaries)) < _MOST_CHROMATICITY
            and np.isfinite(to_rec709(np.eye(3, dtype=np.float32), primaries)).all()
        ):
            return primaries
    warn(f"{name}: the header's primaries cannot be converted; using Rec. 709")
    return REC709


def clean_floats(pixels: NDArray[np.float32], name: str | Path, warn: Warn) -> NDArray[np.float32]:
    """Finite values that are not negative, with one warning if any had to change."""
    if pixels.min() >= 0 and pixels.max() < np.inf:
        return pixels
    with np.errstate(invalid="ignore"):
        nan, negative, infinite = np.isnan(pixels), pixels < 0, pixels == np.inf
    cleaned = np.where(nan | negative | infinite, np.float32(0), pixels)
    # Infinity is usually a sun that overflowed half precision, and black would be the worst stand-in for it.
    brightest = cleaned.max()
    cleaned[infinite] = brightest
    repairs = [
        f"{count:,} {repair}"
        for found, repair in (
            (nan, "NaN set to 0"),
            (negative, "negative set to 0"),
            (infinite, f"infinite set to the largest finite value, {brightest:g}"),
        )
        if (count := np.count_nonzero(found))
    ]
    warn(f"{name}: some values are not valid light: {'; '.join(repairs)}")
    return cleaned
