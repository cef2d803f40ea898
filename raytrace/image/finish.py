"""Saves a picture as `[image]` says. Rendering and developing both end here."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.image.display import Steps
from raytrace.image.luminance_map import fitting_ends
from raytrace.image.metering import metered_stops
from raytrace.image.passes import Names, Passes
from raytrace.image.saved import Saved
from raytrace.image.write import DISPLAY_SUFFIXES, write_image
from raytrace.scene.settings import ImageSettings


def save_finished(
    path: Path,
    rgb: NDArray[np.float32],
    alpha: NDArray[np.float32] | None,
    settings: ImageSettings,
    bit_depth: int,
    passes: Passes,
    names: Names,
) -> Saved:
    """Denoising is done before, once for all outputs."""
    if path.suffix.lower() not in DISPLAY_SUFFIXES:
        return write_image(path, rgb, alpha, passes=passes, names=names)
    steps = Steps(
        white_balance=settings.white_balance,
        monochrome=settings.monochrome,
        fxaa=settings.fxaa,
        dither=settings.dither,
        halftone=settings.halftone,
        halftone_levels=settings.halftone_levels,
        legend=(settings.false_color_range or fitting_ends(rgb, alpha)) if settings.false_color else None,
    )
    return write_image(
        path,
        rgb,
        alpha,
        exposure=settings.exposure + (metered_stops(rgb) if settings.auto_exposure else 0.0),
        tonemap=settings.tonemap,
        bit_depth=bit_depth,
        steps=steps,
        passes=passes,
        names=names,
    )
