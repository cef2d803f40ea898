"""A hash of the picture that a scene converges to."""

import dataclasses
import hashlib
import json
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from raytrace.formats.native.tables import written
from raytrace.scene.assets import Assets
from raytrace.scene.description import Description, Scene
from raytrace.scene.settings import DISPLAY_KEYS

BULK_KINDS = tuple(field.name for field in dataclasses.fields(Assets) if field.name != "models")
"""The tables of `Assets` that hold arrays."""
_LEFT_OUT = {
    "image": ("denoise", *DISPLAY_KEYS, "crop", "mask", "passes", "flow_interval"),
    "render": ("spp", "seed", "time_limit", "noise_target", "sampler", "guiding", "path_reuse"),
}
_known: dict[int, str] = {}
"""By the id of each asset that is alive."""


def settings_of(description: Description) -> dict[str, dict[str, Any]]:
    return {key: written(table) for key in ("camera", "image", "render", "fog") if (table := getattr(description, key))}


def _decisive(settings: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    return {
        section: {key: value for key, value in keys.items() if key not in _LEFT_OUT.get(section, ())}
        for section, keys in settings.items()
    }


def difference(one: Mapping[str, Mapping[str, Any]], other: Mapping[str, Mapping[str, Any]]) -> str | None:
    """The first key of two scenes' settings that makes their hashes differ."""
    ours, theirs = (
        {f"{section}.{key}": value for section, keys in _decisive(each).items() for key, value in keys.items()}
        for each in (one, other)
    )
    return next((key for key in sorted(ours.keys() | theirs.keys()) if ours.get(key) != theirs.get(key)), None)


def scene_hash(scene: Scene) -> str:
    """Files count by their content, so it is the same in any folder. Defaults do not count, so new keys leave it."""
    assets, description = scene.assets, scene.description
    files: dict[str, str] = {}
    for name, asset in (pair for kind in BULK_KINDS for pair in getattr(assets, kind).items()):
        files[name] = files.get(name, "") + content_hash(asset)
    keys = _decisive(settings_of(description))
    for section in ("materials", "objects", "lights"):
        keys[section] = {name: written(table) for name, table in getattr(description, section).items()}
    models = {name: content_hash(model) for name, model in assets.models.items()}
    return hashlib.sha256(json.dumps([_by_content(keys, files), models], default=dict).encode()).hexdigest()


def content_hash(asset: Any) -> str:
    """Of a mesh, picture, table or model, which never changes."""
    if id(asset) not in _known:
        _known[id(asset)] = scene_hash(asset) if isinstance(asset, Scene) else _bulk_hash(asset)
        weakref.finalize(asset, _known.pop, id(asset)).atexit = False
    return _known[id(asset)]


def _bulk_hash(asset: Any) -> str:
    digest = hashlib.sha256()
    is_array = isinstance(asset, np.ndarray)
    for name in [""] if is_array else [field.name for field in dataclasses.fields(asset)]:
        value = asset if is_array else getattr(asset, name)
        if isinstance(value, np.ndarray):
            digest.update(f"{name} {value.dtype.str} {value.shape}".encode())
            digest.update(np.ascontiguousarray(value).data)
        elif name == "poses":
            digest.update("".join(f"{time!r} {content_hash(pose)}" for time, pose in value).encode())
        elif value is not None:
            digest.update(f"{name} {value!a}".encode())
    return digest.hexdigest()


def _by_content(table: Mapping[str, Any], files: Mapping[str, str]) -> dict[str, Any]:
    def converted(key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return _by_content(value, files)
        return files.get(value, "") if key == "file" and isinstance(value, str) else value

    return {key: converted(key, value) for key, value in table.items()}
