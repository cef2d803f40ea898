"""What goes behind a render and in front of it, and the stencil that it is rendered through."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.image.srgb import srgb_to_linear
from raytrace.scene.assets import Raster
from raytrace.scene.problems import shown
from raytrace.scene.settings import ImageSettings, Plate, is_stretched

Floats = NDArray[np.float32]
OPAQUE = 1 - 1e-6
"""What rounding leaves of an alpha of 1."""


@dataclass(frozen=True, eq=False)
class Surround:
    """A PNG shows it as it is, past the tone map. Arrays have the picture's rows and columns."""

    behind: Floats | None = None
    """Premultiplied RGBA."""
    ink: Floats | None = None
    """How much lines cover: one share, or one for each channel."""
    ink_color: tuple[float, float, float] = (0.0, 0.0, 0.0)
    cover: Floats | None = None
    """The render's alpha for each channel, where they differ."""
    rest: Floats | None = None
    """RGBA to add last: all that a saved picture has beyond the render's own share."""

    def __bool__(self) -> bool:
        return any(part is not None for part in (self.behind, self.ink, self.rest))

    def around(self, rgb: Floats, alpha: Floats | None, rows: slice = slice(None)) -> tuple[Floats, Floats]:
        """`rgb` and `alpha` are those `rows` of the picture."""
        clear = np.zeros_like(rgb[..., 0]) if alpha is None else 1 - alpha
        if self.behind is not None:
            rgb = rgb + (clear[..., None] if self.cover is None else 1 - self.cover[rows]) * self.behind[rows, :, :3]
            clear = clear * (1 - self.behind[rows, :, 3])
        if self.ink is not None:
            rgb = rgb * (1 - self.ink[rows]) + self.ink[rows] * np.array(self.ink_color, np.float32)
            clear = clear * (1 - self.ink[rows].max(-1))
        if self.rest is not None:
            rgb, clear = rgb + self.rest[rows, :, :3], clear - self.rest[rows, :, 3]
        return rgb, 1 - clear


NO_SURROUND = Surround()


def premultiplied(raster: Raster) -> Floats:
    """Linear RGBA."""
    pixels = raster.pixels
    values = pixels.astype(np.float32) / (1 if pixels.dtype == np.float32 else 256**pixels.itemsize - 1)
    colour = values[..., :3] if values.shape[2] > 2 else values[..., :1].repeat(3, -1)
    alpha = values[..., -1:] if values.shape[2] % 2 == 0 else np.ones_like(values[..., :1])
    linear = colour if pixels.dtype == np.float32 else srgb_to_linear(colour)
    return np.concatenate([linear * alpha, alpha], -1, dtype=np.float32)


def resized(values: Floats, size: tuple[int, int]) -> Floats:
    """With a tent filter, which never overshoots."""
    if values.shape[1::-1] == size:
        return values
    from PIL import Image

    planes = (Image.fromarray(np.ascontiguousarray(plane)) for plane in np.moveaxis(values, -1, 0))
    return np.dstack([np.asarray(plane.resize(size, Image.Resampling.BILINEAR)) for plane in planes])


def cropped(values: NDArray[Any], settings: ImageSettings) -> NDArray[Any]:
    left, top, right, bottom = settings.window
    return values[top:bottom, left:right]


def backdrop_of(settings: ImageSettings, pictures: Mapping[str, Raster]) -> Floats | None:
    if settings.background is None:
        return None
    if isinstance(settings.background, Plate):
        plate = premultiplied(pictures[settings.background.file])
        whole = resized(plate, settings.size)
        whole[..., 3] = whole[..., 3].clip(plate[..., 3].min(), 1)
        return cropped(whole, settings)
    colour = np.array([*settings.background, 1], np.float32)
    return cropped(np.broadcast_to(colour, (*settings.size[::-1], 4)), settings)


def stencil_of(settings: ImageSettings, pictures: Mapping[str, Raster]) -> NDArray[np.bool_] | None:
    """The pixels of the crop that the mask lets through: those with at least half of its greatest value."""
    if not settings.mask:
        return None
    pixels = pictures[settings.mask].pixels
    is_cut_out = pixels.shape[2] % 2 == 0 and pixels[..., -1].min() < pixels[..., -1].max()
    values = pixels[..., -1] if is_cut_out else pixels[..., : 3 if pixels.shape[2] > 2 else 1].max(-1)
    return cropped((values >= values.max() / 2) & (values > 0), settings)


def misfits(settings: ImageSettings, pictures: Mapping[str, Raster]) -> Iterator[tuple[str, str]]:
    """Each is a key of `[image]`, and why its file cannot serve. Missing files are passed over."""
    width, height = settings.size
    if settings.mask and settings.mask in pictures:
        rows, columns, _ = pictures[settings.mask].pixels.shape
        if (columns, rows) != settings.size:
            yield "mask", f"{shown(settings.mask)} is {columns}x{rows}, but the picture is {width}x{height}"
        elif not np.any(stencil_of(settings, pictures)):
            yield "mask", f"{shown(settings.mask)} leaves no pixel{' of the crop' * bool(settings.crop)} to render"
    if isinstance(plate := settings.background, Plate) and plate.file in pictures:
        rows, columns, _ = pictures[plate.file].pixels.shape
        if is_stretched((columns, rows), (width, height)):
            yield "background", f"{shown(plate.file)} is {columns}x{rows}, and would be stretched to {width}x{height}"
