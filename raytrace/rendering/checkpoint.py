"""The file from which a render goes on: a zip of NPY arrays, one of which holds JSON that refers to the others."""

import io
import json
import os
import time
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, OutputError
from raytrace.formats.digest import content_hash, difference, settings_of
from raytrace.image.atomic import check_writable, write_atomically
from raytrace.rendering.exposure import effective_settings
from raytrace.rendering.state import State
from raytrace.scene.description import Scene
from raytrace.version import VERSION

CHECKPOINT_VERSION = 1
_HEADER = "header"


def checkpoint_of(output: Path) -> Path:
    return output.with_name(f"{output.name}.checkpoint")


def check_interval(seconds: float | None) -> None:
    if seconds is not None and not seconds > 0:
        raise InputError(None, "checkpoint", f"must be a number of seconds above 0, not {seconds}")


def _conditions(scene: Scene) -> dict[str, Any]:
    """What decides the samples, besides the scene's hash."""
    image, render = scene.description.image, effective_settings(scene.description)
    return {f"render.{key}": getattr(render, key) for key in ("seed", "sampler", "guiding", "path_reuse")} | {
        "whether there is a noise target": render.noise_target is not None,
        "whether there is a direct or indirect pass": image.splits_light,
        "image.crop": list(image.window),
        "image.mask": image.mask and content_hash(scene.assets.textures[image.mask]),
    }


class Checkpoint:
    def __init__(self, path: Path, scene: Scene, interval: float | None, *, is_kept: bool) -> None:
        """It is written every `interval` seconds and on an interrupt; if it `is_kept`, at the end too."""
        check_interval(interval)
        self.path, self._scene, self._interval, self.is_kept = path, scene, interval, is_kept
        self._saved: float | None = None
        self.state: State | None = None
        self.earlier: Mapping[str, Any] = {}
        """Of the file that was there: `spp`, `noise_target`, `is_finished`, `is_kept` and `seconds`."""
        self.warnings: tuple[str, ...] = ()
        if is_kept:
            check_writable(path)

    def load(self, is_useful: Callable[[Mapping[str, Any]], bool] = lambda _: True) -> None:
        """If there is a file, and `earlier` shows it to be of use. One of another render raises `InputError`."""
        if not os.path.exists(self.path):  # noqa: PTH110 (pathlib raises for a name that is too long)
            return
        try:
            with zipfile.ZipFile(self.path) as archive:
                header = json.loads(_array(archive, _HEADER).tobytes())
                self._check(header)
                self.state = _filled(header["state"], archive) if is_useful(self.earlier) else None
        except (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
            raise self.refusal("is damaged, or is no checkpoint") from None

    def _check(self, header: Mapping[str, Any]) -> None:
        if (version := header["checkpoint_version"]) > CHECKPOINT_VERSION:
            raise InputError(
                self.path, None, f"its version, {version}, is newer than this program reads; upgrade raytrace"
            )
        self.earlier = {key: header[key] for key in ("spp", "noise_target", "is_finished", "is_kept", "seconds")}
        if header["scene_hash"] != content_hash(self._scene):
            key = difference(header["settings"], json.loads(json.dumps(settings_of(self._scene.description))))
            raise self.refusal(f"the scene has changed since it was saved{f', in {key}' if key else ''}")
        for name, value in _conditions(self._scene).items():
            if header["conditions"][name] != value:
                raise self.refusal(f"the render has changed since it was saved, in {name}")

    @property
    def earlier_seconds(self) -> float:
        return float(self.earlier["seconds"]) if self.state else 0.0

    def refusal(self, cause: str) -> InputError:
        return InputError(self.path, None, f"{cause}; to start afresh, delete it or do not resume")

    def save_if_due(self, state: Callable[[], State], seconds: float) -> None:
        self._saved = self._saved or time.monotonic()
        if self._interval is not None and time.monotonic() - self._saved >= self._interval:
            self.save(state(), seconds)

    def save(self, state: State, seconds: float, *, is_finished: bool = False) -> None:
        """A failure is a warning, since it must not cost the render."""
        arrays: dict[str, Any] = {}
        header = {
            "checkpoint_version": CHECKPOINT_VERSION,
            "version": VERSION,
            "scene_hash": content_hash(self._scene),
            "settings": settings_of(self._scene.description),
            "conditions": _conditions(self._scene),
            "spp": self._scene.description.render.spp,
            "noise_target": self._scene.description.render.noise_target,
            "is_finished": is_finished,
            "is_kept": self.is_kept,
            "seconds": self.earlier_seconds + seconds,
            "state": _hollowed(state, "state", arrays),
        }
        arrays[_HEADER] = np.frombuffer(json.dumps(header).encode(), np.uint8)
        np.savez(stream := io.BytesIO(), **arrays)
        try:
            write_atomically(self.path, stream.getbuffer())
        except OutputError as error:
            self.warnings = (str(error),)
        self._saved = time.monotonic()


def _hollowed(value: Any, name: str, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return {"array": name}
    if isinstance(value, Mapping):
        return {key: _hollowed(item, f"{name}.{key}", arrays) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_hollowed(item, f"{name}.{index}", arrays) for index, item in enumerate(value)]
    return value.item() if isinstance(value, np.generic) else value


def _filled(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, dict) and "array" in value:
        return _array(archive, value["array"])
    if isinstance(value, dict):
        return {key: _filled(item, archive) for key, item in value.items()}
    return [_filled(item, archive) for item in value] if isinstance(value, list) else value


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    """Reading it whole makes the archive test its checksum."""
    return np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
