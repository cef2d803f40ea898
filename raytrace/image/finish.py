"""Saves a picture as `[image]` says. Rendering and developing both end here."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.image.display import Steps, display_pixels
from raytrace.image.layered import Layered
from raytrace.image.luminance_map import fitting_ends
from raytrace.image.metering import metered_stops
from raytrace.image.saved import Saved
from raytrace.image.write import DISPLAY_SUFFIXES, write_image
from raytrace.scene.settings import ImageSettings


def save_finished(path: Path, picture: Layered, settings: ImageSettings, bit_depth: int) -> Saved:
    """Denoising is done before, once for all outputs."""
    picture = picture.flattened() if path.suffix.lower() == ".exr" else picture
    extras: dict[str, Any] = {"passes": picture.passes, "names": picture.names, "record": picture.record}
    if path.suffix.lower() not in DISPLAY_SUFFIXES:
        return write_image(path, *picture.composed, **extras)
    return write_image(path, picture.rgb, picture.alpha, bit_depth=bit_depth, **_look(picture, settings), **extras)


def finished_pixels(picture: Layered, settings: ImageSettings) -> NDArray[np.unsignedinteger]:
    """Those of an 8-bit PNG."""
    return display_pixels(picture.rgb, picture.alpha, bit_depth=8, **_look(picture, settings))


def _look(picture: Layered, settings: ImageSettings) -> dict[str, Any]:
    ends = (settings.false_color_range or fitting_ends(picture.rgb, picture.alpha)) if settings.false_color else None
    steps = Steps(
        white_balance=settings.white_balance,
        surround=picture.surround,
        monochrome=settings.monochrome,
        fxaa=settings.fxaa,
        dither=settings.dither,
        halftone=settings.halftone,
        halftone_levels=settings.halftone_levels,
        legend=ends,
    )
    exposure = settings.exposure + (metered_stops(picture.rgb) if settings.auto_exposure else 0.0)
    return {"exposure": exposure, "tonemap": settings.tonemap, "steps": steps}
