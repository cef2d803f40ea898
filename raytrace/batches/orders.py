"""What a batch is asked for, before it is multiplied out."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from raytrace.batches.counted import MOST_JOBS, mapped
from raytrace.batches.patterns import Pattern
from raytrace.batches.settings import Settings, is_choice, key_of, layered, value_of
from raytrace.batches.values import Distribution, distribution_of, frames_of, listed, values_of
from raytrace.errors import InputError
from raytrace.scene.description import Scene
from raytrace.scene.problems import shown
from raytrace.scene.values import is_number

Source = Path | Mapping[str, Any] | Scene


@dataclass(frozen=True, eq=False)
class Row:
    """One scene, with what is its own."""

    source: Source
    settings: Settings = field(default_factory=dict)
    name: str | None = None
    output: tuple[Pattern, ...] = ()


@dataclass(frozen=True, eq=False)
class Order:
    """Every row is rendered for every combination of the rest. None is for what was not given."""

    rows: Sequence[Row] = ()
    defaults: Settings = field(default_factory=dict)
    """Which a row's own settings win over."""
    settings: Settings = field(default_factory=dict)
    """Which win over a row's."""
    sweep: dict[str, Sequence[Any]] = field(default_factory=dict)
    random: dict[str, Distribution] = field(default_factory=dict)
    output: tuple[Pattern, ...] | None = None
    zipped: bool | None = None
    draws: int | None = None
    all_cameras: bool | None = None
    frames: Sequence[int] | None = None
    fps: float | None = None
    shutter: float | None = None
    orbit: int | None = None

    def under(self, other: "Order") -> "Order":
        """With whatever `other` gives in place of its own."""
        given: dict[str, Any] = {}
        for name in (each.name for each in fields(self) if each.name != "rows"):
            own, value = getattr(self, name), getattr(other, name)
            given[name] = layered(own, value) if isinstance(own, dict) else own if value is None else value
        for key, value in other.settings.items():
            if key in self.sweep and key not in other.sweep:
                given["sweep"][key] = [value] * (len(self.sweep[key]) if given["zipped"] else 1)
            if key in self.random and key not in other.random:
                given["random"][key] = Distribution("choice", [value])
        return replace(
            self, rows=mapped(partial(replace, output=()), self.rows) if other.output else self.rows, **given
        )


@contextmanager
def blamed(file: Path | None, place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(file, place, str(error)) from None


def patterns_of(given: object, folder: Path) -> tuple[Pattern, ...]:
    texts = [given] if isinstance(given, str | PathLike) else given
    if not isinstance(texts, list | tuple) or not all(isinstance(each, str | PathLike) for each in texts):
        raise ValueError(f"must be a pattern or a list of them, not {shown(given)}")
    return tuple(Pattern(text, folder) for text in dict.fromkeys(map(fspath, texts)))


def _count(value: object) -> int:
    if type(value) is not int or not 1 <= value <= MOST_JOBS:
        raise ValueError(f"must be a whole number from 1 to {MOST_JOBS:,}, not {shown(value)}")
    return value


def _rate(value: object) -> float:
    if not is_number(value) or not 1e-3 <= value <= 1e6:
        raise ValueError(f"must be a number from 0.001 to 1,000,000, not {shown(value)}")
    return value


def _share(value: object) -> float:
    if not is_number(value) or not 0 <= value < math.inf:
        raise ValueError(f"must be a number of frames such as 0.5, not {shown(value)}")
    return value


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, not {shown(value)}")
    return value


def _swept(key: str, given: Any) -> Sequence[Any]:
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise ValueError(f'must be a list, or text such as "0:1:0.25", not {shown(given)}')
    read = partial(value_of, key)
    if isinstance(given, str):
        return values_of(given, is_choice(key), read)
    values = listed(given)
    if not values:
        raise ValueError("has no value")
    return mapped(read, values) if isinstance(values, range) else [*map(read, values)]


AXES: dict[str, Callable[[Any], Any]] = {"zipped": _flag, "all_cameras": _flag, "draws": _count, "orbit": _count}
AXES |= {"frames": frames_of, "fps": _rate, "shutter": _share}
TABLES: dict[str, Callable[[str, Any], Any]] = {"set": value_of, "sweep": _swept}
TABLES["random"] = lambda key, given: distribution_of(given, is_choice(key))


def checked_table(kind: str, given: Mapping[str, Any], file: Path | None, place: str | None = None) -> dict[str, Any]:
    """`kind` is one of `TABLES`."""
    table: dict[str, Any] = {}
    for name, value in given.items():
        with blamed(file, f"{place or kind} {name}"):
            if (key := key_of(name)) in table and kind != "set":
                raise ValueError("is given twice")
            table = layered(table, {key: TABLES[kind](key, value)})
    return table


def order_of(given: Mapping[str, Any], file: Path | None = None) -> Order:
    """From the keys of a job file or the keywords of `batch`. It has no rows."""
    keywords: dict[str, Any] = {}
    folder = file.parent if file else Path()
    for name, check in (AXES | {"output": lambda value: patterns_of(value, folder) or None}).items():
        if given.get(name) is not None:
            with blamed(file, name):
                keywords[name] = check(given[name].tolist() if hasattr(given[name], "tolist") else given[name])
    tables = {kind: checked_table(kind, given.get(kind) or {}, file) for kind in TABLES}
    keywords["defaults" if file else "settings"] = tables.pop("set")
    return Order(**keywords, **tables)  # type: ignore[arg-type]
