"""All pictures in one array of words."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.formats.limits import texel_bytes
from raytrace.image.budget import MOST_TEXEL_BYTES, bytes_per_texel
from raytrace.image.srgb import srgb_to_linear
from raytrace.memory import Same, remembered
from raytrace.scene.transforms import Doubles


def _fill(texels: NDArray[Any], pixels: NDArray[Any], is_srgb: bool) -> None:
    """`texels` are RGB or RGBA. Bytes stay as they are, and floats become linear."""
    channels, white = pixels.shape[2], 1 if pixels.dtype == np.float32 else np.iinfo(pixels.dtype).max
    texels[..., :3] = pixels[..., : 3 if channels > 2 else 1]
    texels[..., 3:] = pixels[..., -1:] if channels % 2 == 0 else white
    if texels.dtype != pixels.dtype:
        texels /= np.float32(white)
        if is_srgb:
            texels[..., :3] = srgb_to_linear(texels[..., :3])


def mean_rgba(pixels: NDArray[Any], is_srgb: bool) -> Doubles:
    """Linear, from some of them."""
    some = pixels[:: 1 + pixels.shape[0] // 64, :: 1 + pixels.shape[1] // 64]
    _fill(rgba := np.empty((*some.shape[:2], 4), np.float32), some, is_srgb)
    return rgba.mean((0, 1), dtype=float)


def _stride(pixels: NDArray[Any]) -> int:
    return bytes_per_texel(pixels.shape[2], pixels.dtype == np.uint8) // 4


class Texels:
    """Each picture is converted straight into its place, so that no third copy of it is ever held."""

    def __init__(self, source: Path | None) -> None:
        self._source = source
        self._addresses: dict[tuple[Same, bool], int] = {}
        self.size = 0

    def add(self, pixels: NDArray[Any], is_srgb: bool) -> tuple[int, int]:
        """Its address, and the words of each texel. Bytes serve as sRGB and as data alike."""
        if (key := (Same(pixels), is_srgb and pixels.dtype == np.uint16)) not in self._addresses:
            self._addresses[key] = self.size
            self.size += texel_bytes(pixels) // 4
            if 4 * self.size > MOST_TEXEL_BYTES:
                cause = "the textures and probes must take less than 8 GiB, and one of 16 bits may count twice"
                raise InputError(self._source, "materials", cause)
        return self._addresses[key], _stride(pixels)

    def finish(self) -> NDArray[np.int32]:
        """Never empty, since a GPU buffer cannot be."""
        return remembered(("texels", *self._addresses), self._words, is_brief=True)

    def _words(self) -> NDArray[np.int32]:
        words = np.zeros(max(self.size, 1), np.int32)
        for (same, is_srgb), first in self._addresses.items():
            pixels: Any = same.thing
            if pixels.nbytes == words.nbytes and pixels.dtype == np.float32:
                # A lone probe is in its form already.
                return np.ascontiguousarray(pixels).view(np.int32).ravel()
            place = words[first : first + texel_bytes(pixels) // 4].reshape(*pixels.shape[:2], -1)
            _fill(place.view(np.uint8 if pixels.dtype == np.uint8 else np.float32), pixels, is_srgb)
        return words
