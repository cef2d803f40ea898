"""Finishes a saved render."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.formats.scene_syntax import plain, plain_scene
from raytrace.formats.validation import validate
from raytrace.image.atomic import check_is_no_input
from raytrace.image.compositing import Surround, backdrop_of, misfits
from raytrace.image.denoise import GUIDES, check_denoiser, denoised
from raytrace.image.finish import save_finished
from raytrace.image.layered import Layered, read_layered
from raytrace.image.read import read_image
from raytrace.image.record import Record
from raytrace.image.saved import Saved
from raytrace.scene.problems import UnknownKey
from raytrace.scene.settings import DISPLAY_KEYS, ImageSettings, Plate

_KEYS = ("denoise", *DISPLAY_KEYS, "background")


@dataclass(frozen=True, eq=False)
class Developed:
    """A picture that was read or merged, and denoised if that was asked for."""

    warnings: tuple[str, ...]
    """Of reading and combining."""
    _source: Path | None
    _picture: Layered
    _settings: ImageSettings

    @property
    def rgb(self) -> NDArray[np.float32]:
        """As that of a `Result`."""
        return self._picture.composed[0]

    @property
    def alpha(self) -> NDArray[np.float32]:
        """Likewise."""
        return self._picture.coverage

    @property
    def record(self) -> dict[str, Any] | None:
        """How it was made, if its file said."""
        return None if self._picture.record is None else dict(self._picture.record)

    def save(self, path: str | PathLike[str], *, bit_depth: Literal[8, 16] = 8) -> Saved:
        """As `Result.save`, but only an EXR gets the passes, and neither the source nor its plate can be replaced."""
        path, plate = Path(path), self._settings.background
        check_is_no_input(path, self._source, Path(plate.file) if isinstance(plate, Plate) else None)
        picture = self._picture if _is_exr(path) else replace(self._picture, passes={}, names={})
        saved = save_finished(path, picture, self._settings, bit_depth)
        return Saved(saved.files, saved.warnings + losses(self, path))


def develop(source: str | PathLike[str], **settings: Any) -> Developed:
    """Reads a saved picture to finish it, without starting Taichi. Raises `InputError`.

    Args:
        source: An EXR, HDR or PFM.
        settings: The finishing keys of `[image]`, and `background`.
    """
    return with_denoising(undeveloped(Path(source), settings))


def image_settings(given: Mapping[str, Any], source: Path) -> ImageSettings:
    return validate(plain_scene({"image": given}, source), source, [], {}).image


def finishing_of(record: Record | None, source: Path) -> ImageSettings:
    """That of the render which the record is of."""
    keys = (record or {}).get("settings", {}).get("image", {})
    return image_settings({key: value for key, value in keys.items() if key in DISPLAY_KEYS}, source)


def undeveloped(source: Path, given: dict[str, Any]) -> Developed:
    """All the checks and the reading, and none of the work."""
    for key in given.keys() - set(_KEYS):
        raise InputError(source, f"image.{key}", UnknownKey(key, _KEYS).cause)
    settings = image_settings(given, source)
    if settings.denoise:
        check_denoiser(source)
    warnings: list[str] = []
    picture = read_layered(source, GUIDES if settings.denoise else (), warnings.append)
    if settings.denoise and (absent := [name for name in GUIDES if name not in picture.passes]):
        outcome = "has no guide" if "albedo" in absent else "is guided by albedo alone"
        cause = f"there is no {' or '.join(absent)} layer, so the denoiser {outcome}; render with --aov albedo,normal"
        warnings.append(f"{source}: image.denoise: {cause}")
    if settings.background is not None:
        picture = _with_background(picture, settings, source, warnings.append)
    if record := picture.record:
        record = {**record, "developed": [*record.get("developed", ()), plain(given)]}
        picture = replace(picture, record=record | ({"denoised": True} if settings.denoise else {}))
    return Developed(tuple(warnings), source, picture, settings)


def _with_background(picture: Layered, settings: ImageSettings, source: Path, warn: Warn) -> Layered:
    if picture.composed[1] is None:
        warn(f"{source}: image.background: has no effect, since the picture is opaque; render with --transparent")
        return picture
    picture = replace(picture, rgb=picture.composed[0], alpha=picture.composed[1])
    record = picture.record or {}
    place = {"size": tuple(record.get("size", picture.rgb.shape[1::-1])), "crop": record.get("crop")}
    settings, plate = settings.model_copy(update=place), settings.background
    pictures = {plate.file: read_image(Path(plate.file), warn)} if isinstance(plate, Plate) else {}
    for key, cause in misfits(settings, pictures):
        raise InputError(source, f"image.{key}", cause)
    return replace(picture, surround=Surround(backdrop_of(settings, pictures)))


def with_denoising(read: Developed) -> Developed:
    if not read._settings.denoise:
        return read
    picture = read._picture
    has_catcher = bool((picture.record or {}).get("shadow_catcher"))
    rgb, alpha = denoised(picture.rgb, picture.alpha, picture.passes, has_catcher=has_catcher)
    return replace(read, _picture=replace(picture, rgb=rgb, alpha=alpha))


def losses(developed: Developed, output: Path) -> tuple[str, ...]:
    """Warnings of what the source has and an EXR output will not."""
    if _is_exr(output) and (strays := developed._picture.strays):
        return (f"{output}: channels that belong to no pass are left out: {', '.join(strays)}",)
    return ()


def _is_exr(path: Path) -> bool:
    return path.suffix.lower() == ".exr"
