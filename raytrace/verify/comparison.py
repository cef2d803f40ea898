"""How far one picture is from another."""

import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.image.atomic import check_writable_as, write_atomically
from raytrace.image.error import DARK, relative_mse
from raytrace.image.measured import Measured
from raytrace.image.metering import metered_stops
from raytrace.image.srgb import linear_to_srgb
from raytrace.verify.pictures import PictureSource, picture_from

DIFFERENCE_SUFFIXES = (".png", ".jpg", ".jpeg", ".exr", ".pfm")


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare` finds."""

    mse: float
    """The mean of (image - reference)²."""
    relmse: float
    """The mean of (image - reference)² / (reference² + 0.01)."""
    psnr: float
    """In decibels, for a peak of 1 or the reference's largest value if that is more. Infinite for equal pictures."""
    ssim: float
    """As in the command's JSON."""
    flip: float | None
    """Likewise. None only where the package flip-evaluator is not installed."""
    warnings: tuple[str, ...]
    """Such as that the alphas differ."""
    _difference: NDArray[np.float32] = field(repr=False)
    _visible: NDArray[np.float32] = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """.png and .jpg show each pixel's FLIP error in false colour. .exr and .pfm hold image - reference."""
        from raytrace.image.false_colour import false_colour
        from raytrace.image.jpeg_write import encode_jpeg
        from raytrace.image.png_write import encode_png
        from raytrace.image.write import write_image

        path = Path(path)
        check_difference_output(path)
        if (suffix := path.suffix.lower()) in (".exr", ".pfm"):
            write_image(path, self._difference, None)
        else:
            write_atomically(
                path, (encode_png if suffix == ".png" else encode_jpeg)(false_colour(self._visible, "magma"))
            )


def check_difference_output(path: Path) -> None:
    check_writable_as(path, "a difference picture", DIFFERENCE_SUFFIXES)


def compare(image: PictureSource, reference: PictureSource) -> Comparison:
    """Measures a picture against a reference. Raises `InputError`.

    Args:
        image, reference: Each is a file, a `Result` or an array of the shape (height, width, 3). Floats are light;
            uint8 and uint16 are a display's codes.
    """
    from raytrace.image.likeness import flip_errors, ssim

    warnings: list[str] = []
    ours, theirs = picture_from(image, "image", warnings.append), picture_from(reference, "reference", warnings.append)
    _check_alike(ours, theirs)
    if (gap := float(np.max(np.abs(ours.alpha - theirs.alpha)))) > 1 / 255:
        warnings.append(f"the alphas differ by up to {gap:.2g}, which is not measured: both are taken over black")
    difference = ours.rgb.astype(float) - theirs.rgb
    mse, peak = float(np.mean(difference**2)), max(float(theirs.rgb.max()), 1.0)
    visible = flip_errors(ours.rgb, theirs.rgb, ours.is_display)
    flip = None if visible is None else float(visible.mean(dtype=np.float64))
    if visible is None:
        warnings.append("FLIP needs `pip install flip-evaluator`; the difference picture shows the relative error")
        visible = np.sqrt((difference**2 / (theirs.rgb.astype(float) ** 2 + DARK)).mean(-1)).astype(np.float32)
    return Comparison(
        mse,
        relative_mse(ours.rgb, theirs.rgb),
        10 * math.log10(peak**2 / mse) if mse else math.inf,
        ssim(*_as_shown(ours, theirs)),
        flip,
        tuple(dict.fromkeys(warnings)),
        difference.astype(np.float32),
        visible,
    )


def _check_alike(ours: Measured, theirs: Measured) -> None:
    if ours.size != theirs.size:
        raise InputError(ours.name, None, f"its size is {ours.size}, but that of {theirs.name} is {theirs.size}")
    if ours.is_display != theirs.is_display:
        shown, linear = (ours, theirs) if ours.is_display else (theirs, ours)
        cause = f"is tone-mapped for display, but {linear.name} holds linear light; give both as EXR, HDR or PFM"
        raise InputError(shown.name, None, cause)


def _as_shown(ours: Measured, theirs: Measured) -> list[NDArray[np.float32]]:
    """SSIM's constants are made for a display's codes, and light has no upper end."""
    if ours.is_display:
        return [ours.rgb, theirs.rgb]
    gain = 2.0 ** metered_stops(theirs.rgb if theirs.rgb.max() > 0 else ours.rgb)
    return [linear_to_srgb((each.rgb.astype(float) * gain).clip(0, 1)) for each in (ours, theirs)]
