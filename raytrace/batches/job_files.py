"""Job files in TOML or JSON."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from raytrace.batches.counted import Counted, mapped
from raytrace.batches.orders import AXES, TABLES, Order, Row, blamed, checked_table, order_of, patterns_of
from raytrace.batches.settings import Settings, names_a_file
from raytrace.errors import InputError
from raytrace.formats.paths import find_file
from raytrace.formats.scene_syntax import read_json, read_toml
from raytrace.formats.text import read_text
from raytrace.scene.problems import UnknownKey, dotted, shown

JOBS_VERSION = 1
_READERS = {".toml": read_toml, ".json": read_json}
_TELLING_KEYS = ("scene", "scenes", "jobs", "output", *TABLES)
_TELLING_LINE = re.compile(rf'^\s*(\[\[?|")?({"|".join(_TELLING_KEYS)})\s*(=|\]|"\s*:)', re.MULTILINE)
_KEYS = ("version", *_TELLING_KEYS, *AXES)


def job_tables(path: Path) -> dict[str, Any] | None:
    """None if it is a scene. If that cannot be read, its own job reports it."""
    try:
        tables = _READERS[path.suffix.lower()](path) if path.suffix.lower() in _READERS else {}
    except InputError:
        if os.path.isfile(path) and _TELLING_LINE.search(read_text(path)):  # noqa: PTH113 (the name may be too long)
            raise
        return None
    return tables if tables.keys() & set(_TELLING_KEYS) else None


def order_from(tables: dict[str, Any], path: Path) -> Order:
    if (version := tables.get("version", JOBS_VERSION)) != JOBS_VERSION or isinstance(version, bool):
        is_newer = isinstance(version, int) and version > JOBS_VERSION
        raise InputError(
            path, "version", f"must be {JOBS_VERSION}, not {shown(version)}" + "; upgrade raytrace" * is_newer
        )
    for key in tables:
        if key not in _KEYS:
            raise InputError(path, key, UnknownKey(key, _KEYS).cause)
    order = order_of(tables | {kind: dict(_flat(tables.get(kind, {}), path, kind)) for kind in TABLES}, path)
    scenes = [each for key in ("scene", "scenes") for each in _scenes(tables.get(key, []), path, key)]
    entries = tables.get("jobs", [{}])
    if not isinstance(entries, list) or not entries:
        raise InputError(path, "jobs", "must be one or more [[jobs]] tables")
    rows = Counted(
        sum(_scene_count(entry, scenes) for entry in entries),
        lambda: (row for number, entry in enumerate(entries) for row in _rows(entry, scenes, path, f"jobs.{number}")),
    )
    sweep: dict[str, Sequence[Any]] = {
        key: mapped(partial(beside, path, key), values) for key, values in order.sweep.items()
    }
    random = {
        key: replace(each, arguments=mapped(partial(beside, path, key), each.arguments))
        for key, each in order.random.items()
    }
    return replace(order, rows=rows, defaults=all_beside(path, order.defaults), sweep=sweep, random=random)


def _flat(table: object, path: Path, place: str, outer: str = "") -> Iterator[tuple[str, Any]]:
    """A dotted key may be written with quotes or without."""
    if not isinstance(table, Mapping):
        raise InputError(path, place, f"must be a table, not {shown(table)}")
    for name, value in table.items():
        key = f"{outer}.{dotted((name,))}" if outer else name
        yield from _flat(value, path, place, key) if isinstance(value, Mapping) and value else [(key, value)]


def _scenes(given: object, path: Path, place: str) -> list[Path]:
    names: list[Any] = given if isinstance(given, list) else [given]
    if not all(isinstance(name, str) and name for name in names):
        raise InputError(path, place, f"must be the name of a file or a list of them, not {shown(given)}")
    return [scene_beside(path, name) for name in names]


def _scene_count(entry: object, scenes: list[Path]) -> int:
    own = entry.get("scene", scenes) if isinstance(entry, dict) else scenes
    return len(own) if isinstance(own, list) else 1


def _rows(entry: object, scenes: list[Path], path: Path, place: str) -> Iterator[Row]:
    keys = dict(_flat(entry, path, place))
    if not (scenes := _scenes(keys.pop("scene"), path, f"{place}.scene") if "scene" in keys else scenes):
        raise InputError(path, place if entry else "scenes", "names no scene")
    with blamed(path, f"{place}.output"):
        output = patterns_of(keys.pop("output", []), path.parent)
    name = str(keys.pop("name")) if "name" in keys else None
    settings = all_beside(path, checked_table("set", keys, path, place))
    return (Row(scene, settings, name, output) for scene in scenes)


def scene_beside(path: Path, name: str) -> Path:
    return find_file(name, path.parent) or path.parent / name


def beside(path: Path, key: str, value: Any) -> Any:
    """A file that lies beside the job file comes before one beside the scene."""
    if isinstance(value, dict):
        return {name: beside(path, f"{key}.{name}", item) for name, item in value.items()}
    found = find_file(value, path.absolute().parent) if isinstance(value, str) and names_a_file(key) else None
    return str(found) if found else value


def all_beside(path: Path, settings: Settings) -> Settings:
    return {key: beside(path, key, value) for key, value in settings.items()}
