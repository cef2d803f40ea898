"""Finishes a saved render."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.formats.scene_syntax import plain_scene
from raytrace.formats.validation import validate
from raytrace.image.atomic import check_is_no_input
from raytrace.image.denoise import GUIDES, check_denoiser, denoised
from raytrace.image.finish import save_finished
from raytrace.image.layered import Layered, read_layered
from raytrace.image.saved import Saved
from raytrace.scene.problems import UnknownKey
from raytrace.scene.settings import DISPLAY_KEYS, ImageSettings

_KEYS = ("denoise", *DISPLAY_KEYS)


@dataclass(frozen=True, eq=False)
class Developed:
    """A picture that was read, and denoised if that was asked for."""

    warnings: tuple[str, ...]
    _source: Path
    _picture: Layered
    _settings: ImageSettings

    @property
    def rgb(self) -> NDArray[np.float32]:
        """(height, width, 3): linear Rec. 709 in cd/m², premultiplied by `alpha`."""
        return self._picture.rgb

    @property
    def alpha(self) -> NDArray[np.float32]:
        """(height, width)."""
        return np.ones(self.rgb.shape[:2], np.float32) if self._picture.alpha is None else self._picture.alpha

    def save(self, path: str | PathLike[str], *, bit_depth: Literal[8, 16] = 8) -> Saved:
        """As `Result.save`, but only an EXR gets the passes, and the source cannot be replaced."""
        path, picture = Path(path), self._picture
        check_is_no_input(path, self._source)
        passes, names = (picture.passes, picture.names) if _is_exr(path) else ({}, {})
        saved = save_finished(path, picture.rgb, picture.alpha, self._settings, bit_depth, passes, names)
        return Saved(saved.files, saved.warnings + losses(self, path))


def develop(source: str | PathLike[str], **settings: Any) -> Developed:
    """Reads an EXR, HDR or PFM to finish it. `settings` are the finishing keys of `[image]`. Raises `InputError`."""
    return with_denoising(undeveloped(Path(source), settings))


def undeveloped(source: Path, given: dict[str, Any]) -> Developed:
    """All the checks and the reading, and none of the work."""
    for key in given.keys() - set(_KEYS):
        raise InputError(source, f"image.{key}", UnknownKey(key, _KEYS).cause)
    settings = validate(plain_scene({"image": given}, source), source, [], {}).image
    if settings.denoise:
        check_denoiser(source)
    warnings: list[str] = []
    picture = read_layered(source, GUIDES if settings.denoise else (), warnings.append)
    if settings.denoise and (absent := [name for name in GUIDES if name not in picture.passes]):
        outcome = "has no guide" if "albedo" in absent else "is guided by albedo alone"
        cause = f"there is no {' or '.join(absent)} layer, so the denoiser {outcome}; render with --aov albedo,normal"
        warnings.append(f"{source}: image.denoise: {cause}")
    return Developed(tuple(warnings), source, picture, settings)


def with_denoising(read: Developed) -> Developed:
    if not read._settings.denoise:
        return read
    picture = read._picture
    return replace(read, _picture=replace(picture, rgb=denoised(picture.rgb, picture.alpha, picture.passes)))


def losses(developed: Developed, output: Path) -> tuple[str, ...]:
    """Warnings of what the source has and an EXR output will not."""
    if _is_exr(output) and (strays := developed._picture.strays):
        return (f"{output}: channels that belong to no pass are left out: {', '.join(strays)}",)
    return ()


def _is_exr(path: Path) -> bool:
    return path.suffix.lower() == ".exr"
