"""Writes JPEG."""

import io

import numpy as np
from numpy.typing import NDArray


def encode_jpeg(pixels: NDArray[np.unsignedinteger], segments: bytes = b"") -> bytes:
    """8-bit sRGB, with colour at full resolution so that sharp coloured edges do not bleed."""
    from PIL import Image

    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "JPEG", quality=95, subsampling="4:4:4", extra=segments)
    return stream.getvalue()
