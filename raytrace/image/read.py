"""Reads a picture of any supported format, told from its content and not its name."""

from pathlib import Path

import numpy as np

from raytrace.errors import Warn
from raytrace.image.budget import may_decode
from raytrace.image.exr_read import decode_exr
from raytrace.image.hdr_read import decode_hdr
from raytrace.image.pfm import decode_pfm
from raytrace.image.signatures import format_of
from raytrace.inputs import read_bytes
from raytrace.scene.assets import Raster

_FLOAT_DECODERS = {"EXR": decode_exr, "HDR": decode_hdr, "PFM": decode_pfm}
_STAND_IN_SHAPE = (1, 2, 3)
"""That of a lat-long map, so that it serves as a probe too."""


def read_image(path: Path, warn: Warn) -> Raster:
    return decode_image(read_bytes(path), path, warn)


def decode_image(data: bytes, name: str | Path, warn: Warn) -> Raster:
    """Read a picture that is already in memory. `name` is for messages, and tells it from a scene's others."""
    if not may_decode(name, data):
        return Raster(np.full(_STAND_IN_SHAPE, 128, np.uint8))
    kind = format_of(data, name)
    if kind in _FLOAT_DECODERS:
        pixels = _FLOAT_DECODERS[kind](data, name, warn)
    else:
        from raytrace.image.pillow_read import decode_with_pillow

        pixels = decode_with_pillow(data, kind, name, warn)
    return Raster(np.ascontiguousarray(pixels))
