"""The reader for each type of scene file. Each is imported only when it is needed."""

import importlib
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from raytrace.errors import InputError, Warn
from raytrace.formats.code_pages import warn_of_guessed_names
from raytrace.formats.mesh_bytes import mesh_bytes
from raytrace.formats.paths import unzipped
from raytrace.formats.request import Request
from raytrace.formats.scene_syntax import read_json, read_toml
from raytrace.inputs import note, watching
from raytrace.memory import is_remembering, remembered, remembered_with_warnings
from raytrace.scene.assets import Assets
from raytrace.scene.problems import shown

Imported = tuple[Mapping[str, Any], Assets]
"""Tables in the native structure, and assets under the names that those tables give as a `file`.

A `file` that is not among the assets is read from disk, from the scene file's folder.
"""
SceneReader = Callable[[Path, Request], Imported]


def _lazy(module: str, function: str) -> SceneReader:
    return lambda path, request: getattr(importlib.import_module(f"raytrace.formats.{module}"), function)(path, request)


_IMPORTERS = {
    ".gltf": _lazy("gltf.reader", "read_gltf"),
    ".glb": _lazy("gltf.reader", "read_gltf"),
    ".pbrt": _lazy("pbrt.reader", "read_pbrt"),
    ".xml": _lazy("mitsuba.reader", "read_mitsuba"),
}
_MESHES = dict.fromkeys((".obj", ".ply", ".stl"), _lazy("mesh_scene", "read_mesh_scene"))

_NATIVE: dict[str, SceneReader] = {
    ".toml": lambda path, request: (read_toml(path), Assets()),
    ".json": lambda path, request: (read_json(path), Assets()),
}

SCENE_READERS = _NATIVE | _IMPORTERS | _MESHES
"""By lower-case suffix."""
NATIVE_SUFFIXES = tuple(_NATIVE)
"""Of files whose tables are plain as they are read."""
MODEL_SUFFIXES = (".gltf", ".glb", *_MESHES)
"""Of files that may lack a camera and lights."""
_GZIPPED_SUFFIXES = (*_MESHES, ".pbrt")


def scene_suffix(path: Path) -> str:
    """In lower case, and from before a final `.gz` if that type of file may have one."""
    inner = unzipped(path).suffix.lower()
    return inner if inner in _GZIPPED_SUFFIXES else path.suffix.lower()


def is_imported(name: str) -> bool:
    """Whether an object's file holds many objects, and not one mesh."""
    return scene_suffix(Path(name)) in _IMPORTERS


def _interned(assets: Assets, owner: Hashable) -> Assets:
    """What another frame of the file has too is the very same object, so that its tree is found again."""
    from raytrace.formats.digest import content_hash

    def earlier(name: str, asset: Any) -> Any:
        return remembered(("asset", owner, name, content_hash(asset)), lambda: asset)

    tables = {kind: getattr(assets, kind) for kind in ("meshes", "textures", "probes")}
    return replace(
        assets, **{kind: {name: earlier(name, each) for name, each in own.items()} for kind, own in tables.items()}
    )


def _warn_of_code_pages(path: Path, files_read: Iterable[Path], warn: Warn) -> None:
    """In a scene file and those that it includes. A mesh's reader does this itself."""
    suffix = scene_suffix(path)
    if suffix in (*_NATIVE, ".gltf", ".pbrt", ".xml"):
        # A pipe cannot be read again.
        for file in (each for each in files_read if scene_suffix(each) == suffix and each.is_file()):
            warn_of_guessed_names(path if file == path.absolute() else file, mesh_bytes(file), suffix, warn)


def read_scene_file(path: Path, request: Request) -> Imported:
    if reader := SCENE_READERS.get(scene_suffix(path)):
        request.parts.check(path)

        def read(warn: Warn) -> Imported:
            with watching() as inputs:
                tables, assets = reader(path, replace(request, warn=warn))
            _warn_of_code_pages(path, inputs.files, warn)
            note(inputs)  # As they were at the first reading.
            return tables, _interned(assets, (path, repr(request.parts))) if is_remembering() else assets

        return remembered_with_warnings(("scene", path, path.absolute(), request.identity(path)), read, request.warn)
    if os.path.isdir(path):  # noqa: PTH112 (pathlib raises for a name that is too long)
        raise InputError(path, None, "is a folder, not a scene file")
    if path.suffix.lower() == ".gz":
        raise InputError(path, None, f"only {', '.join(_GZIPPED_SUFFIXES)} are read gzipped; expand it with gunzip")
    found = f"the suffix {shown(path.suffix)} is not that of a scene file" if path.suffix else "has no suffix"
    raise InputError(path, None, f"{found}; scene files end in {', '.join(SCENE_READERS)}")
