"""Finds and reads one mesh, texture, table or probe. Each reader is imported only when it is needed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from raytrace.errors import Warn
from raytrace.scene.problems import Key, closest, dotted, shown


def is_built_in(kind: str, name: str) -> bool:
    return name.lower() in _built_in_names(kind)


def read_asset(kind: str, path: Path | str, layout: str, key: Key, warn: Warn) -> Any:
    """`kind` is a table of `Assets`, and `key` names the file. Text in place of a path is a built-in probe."""
    if isinstance(path, str):
        from raytrace.formats.probes import built_in_probe

        return built_in_probe(path)
    if kind == "meshes":
        from raytrace.formats.meshes import read_mesh

        return read_mesh(path, warn)
    if kind == "brdfs":
        from raytrace.formats.merl import read_merl

        return read_merl(path)
    if kind == "photometries":
        from raytrace.formats.ies import read_ies

        return read_ies(path, warn)
    if kind == "textures":
        from raytrace.image.read import read_image

        return read_image(path, warn)
    from raytrace.formats.probes import read_probe

    return read_probe(path, layout, warn, dotted((*key[:-1], "layout")))


def not_found(kind: str, name: str, folders: Sequence[Path]) -> str:
    searched = " or ".join(dict.fromkeys(map(str, folders)))
    hint = next(filter(None, (_hint(kind, name, folder) for folder in folders)), "")
    return f"cannot find the file {shown(name)} from {searched}{hint}"


def _built_in_names(kind: str) -> list[str]:
    if kind != "probes":
        return []
    from raytrace.formats.probes import BUILT_IN_PROBES

    return list(BUILT_IN_PROBES)


def _hint(kind: str, name: str, folder: Path) -> str:
    if any(letter in name for letter in "\b\f\n\r\t"):
        return "; a backslash in double quotes starts an escape, so write paths with forward slashes"
    start, slash, base = name.replace("\\", "/").rpartition("/")
    known = [] if slash else _built_in_names(kind)
    try:
        # Only the scene's own folders are listed: an absolute name may be of another machine.
        if not Path(start + slash).anchor:
            if (folder / start / base).is_dir():
                return "; it is a folder"
            known += [entry.name for entry in (folder / start).iterdir() if entry.name != base]
    except (OSError, ValueError):
        return ""
    match = closest(base, known)
    return f"; did you mean {shown(start + slash + match)}?" if match else ""
