"""From a linear render to the integers of a PNG or JPEG."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.image.bands import row_bands
from raytrace.image.compositing import NO_SURROUND, OPAQUE, Surround
from raytrace.image.fxaa import smooth_edges
from raytrace.image.luminance_map import luminance_colours, with_legend
from raytrace.image.primaries import luminance, white_balanced
from raytrace.image.screens import dithered, halftoned
from raytrace.image.srgb import linear_to_srgb
from raytrace.image.tonemap import tone_map


@dataclass(frozen=True)
class Steps:
    """What is done besides the exposure and the tone map."""

    white_balance: tuple[float, float, float] | None = None
    surround: Surround = NO_SURROUND
    monochrome: bool = False
    fxaa: bool = False
    dither: bool = False
    halftone: str = "none"
    halftone_levels: int = 2
    legend: tuple[float, float] | None = None
    """The ends in cd/m² of a false-colour scale, which takes the place of every other step."""


NO_STEPS = Steps()


def display_pixels(
    rgb: NDArray[np.float32],
    alpha: NDArray[np.float32] | None,
    exposure: float,
    tonemap: str,
    bit_depth: int,
    steps: Steps = NO_STEPS,
    *,
    keeps_alpha: bool = True,
) -> NDArray[np.unsignedinteger]:
    """Tone-mapped sRGB from premultiplied light, with straight alpha as a fourth channel, or else over black."""
    if bit_depth not in (8, 16):
        raise ValueError(f"bit_depth must be 8 or 16, not {bit_depth}")
    height, width, _ = rgb.shape
    white, bands = 2**bit_depth - 1, row_bands(height, width)
    coverage = own = None if alpha is None else np.nan_to_num(alpha).clip(0, 1)
    if not steps.surround or steps.legend:
        coverage = own = own if keeps_alpha else None
    else:
        coverage = np.concatenate([steps.surround.around(rgb[rows], _part(own, rows), rows)[1] for rows in bands])
        coverage = coverage.clip(0, 1) if keeps_alpha and coverage.min() < OPAQUE else None
    pixels = np.empty((height, width, 3 if coverage is None else 4), f"u{bit_depth // 8}")

    def toned(rows: slice) -> NDArray[np.float32]:
        if steps.surround:
            shown = _among(rgb[rows], _part(own, rows), rows, exposure, tonemap, steps)
            shown = _straight(shown, _part(coverage, rows)).clip(0, 1)
        else:
            shown = _toned(_straight(rgb[rows], _part(own, rows)), exposure, tonemap, steps)
        return luminance(shown)[..., None].repeat(3, -1) if steps.monochrome else shown

    if steps.legend:
        for rows in bands:
            colours = luminance_colours(_straight(rgb[rows], _part(own, rows)), steps.legend)
            pixels[rows, :, :3] = colours.astype(pixels.dtype) * (white // 255)
    else:
        shown = (toned(rows) for rows in bands)
        if steps.fxaa:
            smooth, coverage = smooth_edges(np.concatenate(list(shown)), coverage)
            shown = (smooth[rows] for rows in bands)
        for rows, colour in zip(bands, shown, strict=True):
            pixels[rows, :, :3] = _codes(colour, rows.start, white, steps)
    if coverage is not None:
        pixels[..., 3] = coverage * white + 0.5
    return with_legend(pixels, steps.legend) if steps.legend else pixels


def _part(alpha: NDArray[np.float32] | None, rows: slice) -> NDArray[np.float32] | None:
    return None if alpha is None else alpha[rows]


def _straight(rgb: NDArray[np.float32], alpha: NDArray[np.float32] | None) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        return rgb if alpha is None else np.divide(rgb, np.where(alpha > 0, alpha, 1)[..., None])


def _toned(rgb: NDArray[np.float32], exposure: float, tonemap: str, steps: Steps) -> NDArray[np.float32]:
    return tone_map(white_balanced(rgb, steps.white_balance) if steps.white_balance else rgb, tonemap, exposure)


def _among(
    rgb: NDArray[np.float32],
    alpha: NDArray[np.float32] | None,
    rows: slice,
    exposure: float,
    tonemap: str,
    steps: Steps,
) -> NDArray[np.float32]:
    """Tone-mapped and then put in its surround, premultiplied."""
    # Light that covers nothing, such as a caustic on a shadow catcher, must not be lost with its alpha.
    with np.errstate(over="ignore"):
        cover = None if alpha is None else np.maximum(alpha, np.minimum(rgb.max(-1) * np.float32(2**exposure), 1))
    shown = _toned(_straight(rgb, cover), exposure, tonemap, steps)
    return steps.surround.around(shown if cover is None else shown * cover[..., None], alpha, rows)[0]


def _codes(shown: NDArray[np.float32], top: int, white: int, steps: Steps) -> NDArray[np.floating]:
    """To be rounded down."""
    if steps.halftone != "none":
        return halftoned(shown, top, white, steps.halftone, steps.halftone_levels)
    exact = linear_to_srgb(shown) * white
    return dithered(exact, top) if steps.dither else exact + 0.5
