"""Luminance in false colour on a logarithmic scale, and its legend."""

import math

import numpy as np
from numpy.typing import NDArray

from raytrace.image.false_colour import false_colour
from raytrace.image.font import label_font
from raytrace.image.primaries import luminance

Ends = tuple[float, float]

_SCHEME = "turbo"
_MOST_DECADES = 6
_LEAST_WIDTH = 240


def fitting_ends(rgb: NDArray[np.float32], alpha: NDArray[np.float32] | None) -> Ends:
    """Powers of ten around the lit pixels, but for the darkest hundredth and the brightest thousandth."""
    values = luminance(rgb).astype(np.float64) / (1 if alpha is None else np.where(alpha > 0, alpha, 1))
    if not (lit := values[(values > 0) & np.isfinite(values)]).size:
        return 0.1, 1.0
    dark, bright = np.log10(np.quantile(lit, [0.01, 0.999])).round(5)
    high = math.ceil(bright)
    return 10.0 ** min(max(math.floor(dark), high - _MOST_DECADES), high - 1), 10.0**high


def luminance_colours(rgb: NDArray[np.float32], ends: Ends) -> NDArray[np.uint8]:
    values = np.nan_to_num(luminance(rgb).astype(np.float64))
    return false_colour(_share(values.clip(*ends), ends), _SCHEME)


def legend_marks(ends: Ends, most: int) -> list[float]:
    """Both ends, and round values that stand clear of them and of each other."""
    low, high = ends
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    leads = (1, 2, 5) if math.log10(high / low) * 3.4 <= most else (1,)
    marks, gap = [low], (high / low) ** (1 / most)
    for value in (lead * 10.0**decade for decade in decades for lead in leads):
        if marks[-1] * gap <= value * 1.001 and value * gap <= high * 1.001:
            marks.append(value)
    return [*marks, high]


def with_legend(pixels: NDArray[np.unsignedinteger], ends: Ends) -> NDArray[np.unsignedinteger]:
    """The legend goes below the picture, so it hides nothing and every pixel keeps its place."""
    height, width, channels = pixels.shape
    legend, white = _legend(max(width, _LEAST_WIDTH), ends), np.iinfo(pixels.dtype).max
    sheet = np.zeros((height + len(legend), legend.shape[1], channels), pixels.dtype)
    sheet[:height, :width] = pixels
    sheet[height:, :, :3] = legend.astype(pixels.dtype) * (white // 255)
    sheet[height:, :, 3:] = white
    return sheet


def _share(values: NDArray[np.float64], ends: Ends) -> NDArray[np.float64]:
    return np.log(values / ends[0]) / math.log(ends[1] / ends[0])


def _legend(width: int, ends: Ends) -> NDArray[np.uint8]:
    from PIL import Image, ImageDraw

    em = max(10, width // 60)
    font = label_font(em)
    left, length, top, bottom = 2 * em, width - 6 * em, em // 2, 2 * em
    sheet = Image.new("RGB", (width, 4 * em))
    bar = false_colour(np.tile(np.linspace(0, 1, length), (bottom - top, 1)), _SCHEME)
    sheet.paste(Image.fromarray(bar), (left, top))
    draw = ImageDraw.Draw(sheet)
    draw.text((left + length + em // 2, (top + bottom) // 2), "cd/m²", "white", font, "lm")
    marks = legend_marks(ends, length // (7 * em // 2))
    for value, share in zip(marks, _share(np.array(marks), ends), strict=True):
        column = left + round(share * (length - 1))
        draw.line([(column, bottom), (column, bottom + em // 3)], "white")
        draw.text(
            (column, bottom + em // 2), f"{value:.4g}".replace("e+0", "e").replace("e-0", "e-"), "white", font, "ma"
        )
    return np.asarray(sheet)
