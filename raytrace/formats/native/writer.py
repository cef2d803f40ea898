"""Writes a loaded scene as a native file with a folder beside it, which together need nothing else."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from raytrace.errors import InputError
from raytrace.formats.asset_store import files_of
from raytrace.formats.native.files import Files
from raytrace.formats.native.flatten import flat_tables
from raytrace.formats.native.folder import Folder
from raytrace.formats.native.tables import encode_tables
from raytrace.image.atomic import check_writable, write_atomically
from raytrace.scene.description import Scene

_SUFFIXES = (".toml", ".json")


def check_target(target: Path, source: Path | None) -> None:
    """What can be refused before the scene is read."""
    if target.suffix.lower() not in _SUFFIXES:
        raise InputError(target, None, f"a native scene's name must end in {' or '.join(_SUFFIXES)}")
    if source and _is_same(target, source):
        raise InputError(target, None, "is the source itself; name another file to write")
    check_writable(target)


def losses(scene: Scene) -> tuple[str, ...]:
    """Warnings of what a native scene cannot hold."""
    if any(mesh.poses for each in (scene, *scene.assets.models.values()) for mesh in each.assets.meshes.values()):
        return (f"{scene.source}: skins and morph targets keep their pose at the frame's time, and are not blurred",)
    return ()


def write_scene(scene: Scene, target: Path) -> list[Path]:
    """Returns the files that the result consists of, `target` first. A failure leaves what was there before."""
    check_target(target, scene.source)
    if target.exists() and _is_used(target, scene):
        raise InputError(target, None, "is a file that the source uses; name another file to write")
    folder = Folder(target)
    try:
        write_atomically(target, encode_tables(flat_tables(scene, Files(folder)), target.suffix.lower()))
    except BaseException:
        folder.take_back()
        raise
    return [target, *folder.files]


def _is_used(target: Path, scene: Scene) -> bool:
    if any(_is_same(target, path) for path in files_of(scene)):
        return True
    # A scene does not record the buffers, includes and libraries that its reader opened, so their names are sought.
    name = re.escape(target.name.encode(errors="replace"))
    mention = re.compile(rb'(?:["/\\]|mtllib\s+)' + name + rb'(?:"|\s*$)', re.IGNORECASE | re.MULTILINE)
    for source in _foreign_sources(scene):
        with contextlib.suppress(OSError):
            if mention.search(source.read_bytes()):
                return True
    return False


def _foreign_sources(scene: Scene) -> Iterator[Path]:
    for each in {id(each): each for each in (scene, *scene.assets.models.values())}.values():
        if each.source and each.source.suffix.lower() not in _SUFFIXES:
            yield each.source


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
