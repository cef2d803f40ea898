"""What a picture's header says that it holds, found without decoding it."""

import contextlib
from typing import BinaryIO

from raytrace.errors import InputError
from raytrace.image.checks import MAX_INPUT_PIXELS
from raytrace.image.exr_read import exr_layout
from raytrace.image.hdr_header import read_hdr_header
from raytrace.image.pfm import pfm_layout
from raytrace.image.signatures import format_of

_TEXT_HEADER_BYTES = 2**16


def claimed_layout(stream: BinaryIO) -> tuple[int, int, bool]:
    """Pixels, channels, and whether they are 8-bit. There are no pixels if the decoder will refuse the header."""
    with contextlib.suppress(InputError):
        if (layout := _layout(stream))[0] <= MAX_INPUT_PIXELS:
            return layout
    return 0, 0, False


def _layout(stream: BinaryIO) -> tuple[int, int, bool]:
    start = stream.read(_TEXT_HEADER_BYTES)
    stream.seek(0)
    kind = format_of(start, "")
    if kind == "EXR":
        return *exr_layout(stream), False
    if kind == "PFM":
        return *pfm_layout(start), False
    if kind == "HDR":
        header = read_hdr_header(start, "", lambda _: None)
        return header.scanlines * header.scanline_length, 3, False
    from raytrace.image.pillow_read import pillow_layout

    return pillow_layout(stream, kind)
