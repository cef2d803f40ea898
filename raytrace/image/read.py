"""Reads a picture of any supported format, told from its content and not its name."""

import re
from pathlib import Path

import numpy as np

from raytrace.errors import InputError, Warn
from raytrace.image.exr_read import decode_exr
from raytrace.image.hdr_read import decode_hdr
from raytrace.image.pfm import decode_pfm
from raytrace.inputs import read_bytes
from raytrace.scene.assets import Raster

_SIGNATURES = {
    "EXR": rb"\x76\x2f\x31\x01",
    "PFM": rb"P[Ff]\s",
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "WEBP": rb"RIFF....WEBP",
    "BMP": rb"BM",
    # Some Radiance pictures lack the opening line.
    "HDR": rb"(\xef\xbb\xbf)?#\?|([^\0]*\n)?FORMAT=32-bit_rle_",
    # TGA has no signature, but its colour map flag, image type and bits per pixel allow few values.
    "TGA": rb".[\0\1][\1\2\3\x09\x0a\x0b].{13}[\1\x08\x0f\x10\x18\x20]",
}
_SNIFFED_BYTES = 1024
_FLOAT_DECODERS = {"EXR": decode_exr, "HDR": decode_hdr, "PFM": decode_pfm}


def read_image(path: Path, warn: Warn) -> Raster:
    return decode_image(read_bytes(path), path, warn)


def decode_image(data: bytes, name: str | Path, warn: Warn) -> Raster:
    """Read a picture that is already in memory. `name` is for messages alone."""
    kind = format_of(data, name)
    if kind in _FLOAT_DECODERS:
        pixels = _FLOAT_DECODERS[kind](data, name, warn)
    else:
        from raytrace.image.pillow_read import decode_with_pillow

        pixels = decode_with_pillow(data, kind, name, warn)
    return Raster(np.ascontiguousarray(pixels))


def format_of(data: bytes, name: str | Path) -> str:
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, data[:_SNIFFED_BYTES], re.DOTALL):
            return kind
    if not data:
        raise InputError(name, None, "the file is empty")
    if data.startswith(b"version https://git-lfs"):
        raise InputError(name, None, "this is a Git LFS pointer and not the picture; run `git lfs pull`")
    raise InputError(name, "byte 0", f"not a picture that can be read; use one of {', '.join(sorted(_SIGNATURES))}")
