"""Writes OpenEXR."""

import io
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

# ZIP takes three times as long as RLE, and an interrupted render has a second in which to save.
_MOST_PIXELS_TO_ZIP = 1_500_000


def encode_exr(
    rgb: NDArray[np.float32],
    alpha: NDArray[np.float32] | None,
    layers: Mapping[str, NDArray[np.float32]] | None = None,
    notes: Mapping[str, str] | None = None,
    place: tuple[Sequence[int], Sequence[int]] | None = None,
) -> bytes:
    """Lossless float32 R, G, B and A, with more channels and text attributes.

    The `place` of a crop is its top left corner, and the size of the whole picture.
    """
    import OpenEXR

    height, width, _ = rgb.shape
    rgba = np.empty((height, width, 4), np.float32)
    rgba[..., :3] = rgb
    rgba[..., 3] = 1 if alpha is None else alpha
    compression = OpenEXR.ZIP_COMPRESSION if height * width <= _MOST_PIXELS_TO_ZIP else OpenEXR.RLE_COMPRESSION
    stream = io.BytesIO()
    header = {"compression": compression, "type": OpenEXR.scanlineimage, **(notes or {})}
    if place:
        corner, size = np.array(place, np.int32)
        header["dataWindow"] = corner, corner + np.array([width - 1, height - 1], np.int32)
        header["displayWindow"] = 0 * size, size - 1
    OpenEXR.File(header, {"RGBA": rgba, **(layers or {})}).write(stream)
    return stream.getvalue()
