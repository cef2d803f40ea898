"""Tells a picture's format from its first bytes."""

import re
from pathlib import Path

from raytrace.errors import InputError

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


def format_of(data: bytes, name: str | Path) -> str:
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, data[:_SNIFFED_BYTES], re.DOTALL):
            return kind
    if not data:
        raise InputError(name, None, "the file is empty")
    if data.startswith(b"version https://git-lfs"):
        raise InputError(name, None, "this is a Git LFS pointer and not the picture; run `git lfs pull`")
    raise InputError(name, "byte 0", f"not a picture that can be read; use one of {', '.join(sorted(_SIGNATURES))}")
