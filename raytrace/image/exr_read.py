"""Reads OpenEXR: scanlines or tiles, and the full-size level of a mip map."""

import io
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.checks import check_growth, check_size, checked_primaries, clean_floats
from raytrace.image.exr_channels import choose_channels, colour_of, full_plane
from raytrace.image.quiet import silenced

_MOST_PIXELS_PER_BYTE = 1 << 14
_MOST_PADDING = 16
"""Pixels of the display window for each of the data window. `exr_contents` allows any: it reads crops of renders."""


class _Window(NamedTuple):
    """`right` and `bottom` are one past the last pixel."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def size(self) -> tuple[int, int]:
        return self.right - self.left, self.bottom - self.top

    def within(self, outer: "_Window") -> tuple[slice, slice]:
        rows = slice(self.top - outer.top, self.bottom - outer.top)
        return rows, slice(self.left - outer.left, self.right - outer.left)


def decode_exr(data: bytes, name: str | Path, warn: Warn) -> NDArray[np.float32]:
    pixels = clean_floats(exr_values(data, name, warn), name, warn)
    if pixels.shape[2] in (2, 4):
        with np.errstate(all="ignore"):
            _straighten_alpha(pixels)
    return pixels


def exr_values(data: bytes, name: str | Path, warn: Warn) -> NDArray[np.float32]:
    """Premultiplied, with any NaN or negative value left in."""
    part = _first_part(data, name, warn)
    (width, height), shown = _window(part.header["dataWindow"]).size, _window(part.header["displayWindow"]).size
    check_growth(*shown, _MOST_PADDING * width * height, f"a data window of {width}x{height}", name)
    return _picture(part, name, warn)


def exr_contents(
    data: bytes, name: str | Path, warn: Warn
) -> tuple[NDArray[np.float32], dict[str, NDArray[np.float32]], dict[str, Any]]:
    """What `exr_values` gives, the channels that are not part of it, and the header."""
    part = _first_part(data, name, warn)
    pixels = _picture(part, name, warn)
    stored, shown = _window(part.header["dataWindow"]), _window(part.header["displayWindow"])
    others = {}
    for channel in part.channels.keys() - choose_channels(list(part.channels), name, _ignore).values():
        plane = full_plane(part.channels[channel], *stored.size[::-1])[..., None]
        others[channel] = (plane if stored == shown else _crop_and_pad(plane, stored, shown, name, _ignore))[..., 0]
    return pixels, others, dict(part.header)


def exr_header(data: bytes, name: str | Path) -> dict[str, Any]:
    return dict(_parts(io.BytesIO(data), name, header_only=True)[0].header)


def exr_layout(stream: BinaryIO) -> tuple[int, int]:
    """The pixels and channels that `decode_exr` would give."""
    header = _parts(stream, "", header_only=True)[0].header
    width, height = _window(header["displayWindow"]).size
    roles = choose_channels([channel.name for channel in header["channels"]], "", _ignore).keys()
    return max(width, 0) * max(height, 0), (1 if roles <= {"Y", "A"} else 3) + ("A" in roles)


def _ignore(warning: str) -> None:
    """For what reading the picture says."""


def _picture(part: Any, name: str | Path, warn: Warn) -> NDArray[np.float32]:
    stored, shown = _window(part.header["dataWindow"]), _window(part.header["displayWindow"])
    width, height = stored.size
    roles = choose_channels(list(part.channels), name, warn)
    primaries = checked_primaries(part.header.get("chromaticities"), name, warn)
    with np.errstate(all="ignore"):
        planes = {role: full_plane(part.channels[channel], height, width) for role, channel in roles.items()}
        pixels = colour_of(planes, primaries)
        if "A" in planes:
            pixels = np.dstack([pixels, np.minimum(planes["A"], 1)])
    return pixels if stored == shown else _crop_and_pad(pixels, stored, shown, name, warn)


def _first_part(data: bytes, name: str | Path, warn: Warn) -> Any:
    import OpenEXR

    headers = [part.header for part in _parts(io.BytesIO(data), name, header_only=True)]
    for header in headers:
        size = _window(header["dataWindow"]).size
        check_size(*size, name)
        check_growth(*size, _MOST_PIXELS_PER_BYTE * len(data), f"a file of {len(data):,} bytes", name)
    check_size(*_window(headers[0]["displayWindow"]).size, name)
    if headers[0].get("type") in (OpenEXR.deepscanline, OpenEXR.deeptile):
        raise InputError(name, "header", "deep EXR images cannot be read; flatten it first")
    parts = _parts(io.BytesIO(data), name, header_only=False)
    # The library drops a part that it cannot read, and raises nothing.
    if len(parts) != len(headers):
        raise InputError(name, "pixel data", "the EXR file is damaged or cut short")
    if len(parts) > 1:
        warn(f"{name}: the file has {len(parts)} parts; using the first, {parts[0].name()}")
    return parts[0]


def _parts(stream: BinaryIO, name: str | Path, *, header_only: bool) -> list[Any]:
    import OpenEXR

    try:
        with silenced():
            return list(OpenEXR.File(stream, separate_channels=True, header_only=header_only).parts)
    except Exception as error:  # The binding turns C++ exceptions into many Python types.
        place = "header" if header_only else "pixel data"
        raise InputError(name, place, "the EXR file is damaged or cut short") from error


def _window(corners: Any) -> _Window:
    (left, top), (right, bottom) = corners
    return _Window(int(left), int(top), int(right) + 1, int(bottom) + 1)


def _straighten_alpha(pixels: NDArray[np.float32]) -> None:
    """Where alpha is 0 the colour stays: some programs write an empty alpha beside a whole picture."""
    colour, alpha = pixels[..., :-1], pixels[..., -1:]
    if alpha.min() < 1:
        np.divide(colour, alpha, out=colour, where=alpha > 0)
        np.minimum(colour, np.finfo(np.float32).max, out=colour)


def _crop_and_pad(
    pixels: NDArray[np.float32], stored: _Window, shown: _Window, name: str | Path, warn: Warn
) -> NDArray[np.float32]:
    width, height = shown.size
    picture = np.zeros((height, width, pixels.shape[2]), np.float32)
    shared = _Window(*map(max, stored[:2], shown[:2]), *map(min, stored[2:], shown[2:]))
    if min(shared.size) > 0:
        picture[shared.within(shown)] = pixels[shared.within(stored)]
    else:
        warn(f"{name}: the data window lies outside the display window, so the picture is black")
    return picture
