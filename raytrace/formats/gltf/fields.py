"""Checked access to a file's JSON. Every value knows its place, for messages."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from raytrace.errors import InputError
from raytrace.formats.once import Warnings
from raytrace.formats.request import Request
from raytrace.scene.problems import shown
from raytrace.scene.values import LARGEST, is_number

Meaning = TypeVar("Meaning")
_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False)
class Document:
    path: Path
    request: Request
    json: dict[str, Any]
    warnings: Warnings

    @property
    def root(self) -> "Fields":
        return Fields(self, "", self.json)

    def warn(self, cause: str, place: str = "") -> None:
        self.warnings.add(InputError(self.path, place, cause))


@dataclass(frozen=True)
class Fields:
    """A JSON object, which is false if it is absent. A key that is read with no default is required."""

    document: Document
    place: str
    values: dict[str, Any] | None = field(compare=False)

    def __bool__(self) -> bool:
        return self.values is not None

    def __contains__(self, key: str) -> bool:
        return self.values is not None and self.values.get(key) is not None

    def keys(self) -> list[str]:
        return [key for key in self.values or () if key in self]

    def error(self, key: str, cause: str) -> InputError:
        return InputError(self.document.path, self._at(key), cause)

    def warn(self, cause: str, key: str = "") -> None:
        self.document.warn(cause, self._at(key))

    def table(self, key: str) -> "Fields":
        return Fields(self.document, self._at(key), self._typed(key, dict, "an object") if key in self else None)

    def tables(self, key: str) -> list["Fields"]:
        return [self._item(key, index) for index in range(len(self._list(key)))]

    def extension(self, name: str) -> "Fields":
        return self.table("extensions").table(name)

    def text(self, key: str, default: str | None = None) -> str:
        return self._typed(key, str, "text", default)

    def texts(self, key: str) -> list[str]:
        if not all(isinstance(item, str) for item in self._list(key)):
            raise self.error(key, f"must be a list of names, not {shown(self._list(key))}")
        return self._list(key)

    def flag(self, key: str, default: bool = False) -> bool:
        return self._typed(key, bool, "true or false", default)

    def whole(self, key: str, default: int | None = None) -> int:
        return self._whole(key, self._value(key, default))

    def wholes(self, key: str) -> list[int]:
        return [self._whole(f"{key}[{index}]", item) for index, item in enumerate(self._list(key))]

    def number(self, key: str, default: float | None = None, low: float = -LARGEST, high: float = LARGEST) -> float:
        return self._clamped(key, self._value(key, default), low, high)

    def numbers(self, key: str, default: Sequence[float], low: float = -LARGEST, high: float = LARGEST) -> list[float]:
        """As many as the default has."""
        items = self._value(key, default)
        if not isinstance(items, list | tuple) or len(items) != len(default):
            raise self.error(key, f"must be a list of {len(default)} numbers, not {shown(items)}")
        return [self._clamped(key, item, low, high) for item in items]

    def choice(self, key: str, meanings: Mapping[Any, Meaning], default: str | int | None = None) -> Meaning:
        value = self._value(key, default)
        if isinstance(value, list | dict | bool) or value not in meanings:
            raise self.error(key, f"must be one of {', '.join(map(str, meanings))}, not {shown(value)}")
        return meanings[value]

    def follow(self, key: str, collection: str, owner: "Fields | None" = None) -> "Fields":
        """What the index at `key` names, in a list of `owner` or else of the whole file."""
        return self._target(key, self.whole(key), collection, owner)

    def follow_all(self, key: str, collection: str) -> list["Fields"]:
        return [self._target(f"{key}[{at}]", index, collection, None) for at, index in enumerate(self.wholes(key))]

    def _target(self, key: str, index: int, collection: str, owner: "Fields | None") -> "Fields":
        owner = self.document.root if owner is None else owner
        if index >= (count := len(owner._list(collection))):
            raise self.error(key, f"index {index} is out of range: the number of {collection} is {count}")
        return owner._item(collection, index)

    def _at(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key)))

    def _value(self, key: str, default: Any) -> Any:
        value = (self.values or {}).get(key)
        if value is None and default is None:
            raise self.error(key, "is missing")
        return default if value is None else value

    def _typed(self, key: str, kind: type, described: str, default: Any = None) -> Any:
        if not isinstance(value := self._value(key, default), kind):
            raise self.error(key, f"must be {described}, not {shown(value)}")
        return value

    def _list(self, key: str) -> list[Any]:
        return self._typed(key, list, "a list", [])

    def _item(self, key: str, index: int) -> "Fields":
        if not isinstance(item := self._list(key)[index], dict):
            raise self.error(f"{key}[{index}]", f"must be an object, not {shown(item)}")
        return Fields(self.document, self._at(f"{key}[{index}]"), item)

    def _whole(self, key: str, value: Any) -> int:
        if not is_number(value) or not 0 <= value < 2**53 or value % 1:
            raise self.error(key, f"must be a whole number from 0, not {shown(value)}")
        return int(value)

    def _clamped(self, key: str, value: Any, low: float, high: float) -> float:
        if not is_number(value) or isinstance(value, float) and math.isnan(value):
            raise self.error(key, f"must be a number, not {shown(value)}")
        if not low - _ROUNDING <= value <= high + _ROUNDING:
            self.warn(f"a {key} outside {low:g} to {high:g} is clamped", key)
        return float(min(max(value, low), high, sys.float_info.max))
