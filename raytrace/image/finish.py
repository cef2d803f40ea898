"""Saves a picture as `[image]` says. Rendering and developing both end here."""

from pathlib import Path

from raytrace.image.display import Steps
from raytrace.image.layered import Layered
from raytrace.image.luminance_map import fitting_ends
from raytrace.image.metering import metered_stops
from raytrace.image.saved import Saved
from raytrace.image.write import DISPLAY_SUFFIXES, write_image
from raytrace.scene.settings import ImageSettings


def save_finished(path: Path, picture: Layered, settings: ImageSettings, bit_depth: int) -> Saved:
    """Denoising is done before, once for all outputs."""
    rgb, alpha, passes, names, record = picture.rgb, picture.alpha, picture.passes, picture.names, picture.record
    if path.suffix.lower() not in DISPLAY_SUFFIXES:
        return write_image(path, *picture.composed, passes=passes, names=names, record=record)
    steps = Steps(
        white_balance=settings.white_balance,
        surround=picture.surround,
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
        record=record,
    )
