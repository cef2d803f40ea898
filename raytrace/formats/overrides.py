"""Changes to a scene's tables by dotted key, made before validation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from raytrace.errors import InputError, NoSuchKeyError, Warn
from raytrace.formats.assignments import parse_key
from raytrace.formats.scene_syntax import plain
from raytrace.formats.schema_lookup import applicable_keys, as_list, rivals, table_class
from raytrace.scene.description import NAMED_TABLES
from raytrace.scene.problems import Key, KeyProblem, UnknownKey, dotted, shown, suggestion
from raytrace.scene.values import Table


@dataclass(frozen=True)
class Override:
    key: tuple[str, ...]
    value: Any

    def __str__(self) -> str:
        return f"{dotted(self.key)}={shown(self.value)}"


def parse_overrides(overrides: Mapping[str, object] | None, source: Path | None) -> list[Override]:
    parsed = []
    for text, value in (overrides or {}).items():
        try:
            key = parse_key(str(text))
            parsed.append(Override(key, plain(value, key)))
        except ValueError as error:
            raise InputError(source, "override", str(error)) from None
    return parsed


def apply_overrides(
    original: Mapping[str, Any], overrides: Sequence[Override], source: Path | None, warn: Warn
) -> dict[str, Any]:
    """`original` with each override applied in turn. The two share the tables that no override touches."""
    written = _opened_copy(original, [override.key for override in overrides], depth=2)
    for override in overrides:
        try:
            _assign(written, override)
        except KeyProblem as problem:
            _check_names(original, written, [override], source)
            raise NoSuchKeyError(
                source, dotted(problem.key), f"{problem.cause} (from the override {override})"
            ) from None
    _check_names(original, written, overrides, source)
    for key in _drop_keys_of_old_kinds(original, written, overrides):
        warn(str(InputError(source, dotted(key), "left out, since it does not apply to what an override chose")))
    return written


def covers(outer: Key, key: Key) -> bool:
    """Whether `key` is `outer` or lies inside it."""
    return _shared(outer, key) == len(outer)


def blame(key: Key, overrides: Sequence[Override], *, indirect: bool = False) -> str:
    """The end of a message that names the override behind a fault at `key`, or nothing.

    A fault that is `indirect` may come from an override of another key; the nearest is named.
    """
    for override in reversed(overrides):
        if covers(override.key, key) or covers(key, override.key):
            return f" (from the override {override})"
    if not indirect:
        return ""
    return f" (after the override {max(reversed(overrides), key=lambda override: _shared(override.key, key))})"


def _opened_copy(value: Any, keys: Sequence[Key], depth: int) -> Any:
    """A copy in which `keys` can be set without changing `value`."""
    if depth == 0 or not isinstance(value, Mapping):
        return plain(value)
    copy = dict(value)
    for name in {key[0] for key in keys if key} & copy.keys():
        copy[name] = _opened_copy(copy[name], [key[1:] for key in keys if key[:1] == (name,)], depth - 1)
    return copy


def _shared(first: Key, second: Key) -> int:
    return len(list(takewhile(lambda pair: str(pair[0]) == str(pair[1]), zip(first, second, strict=False))))


def _assign(written: dict[str, Any], override: Override) -> None:
    container: Any = written
    table: type[Table] | None = None
    for depth, part in enumerate(override.key, 1):
        key = override.key[:depth]
        slot: str | int = part
        if isinstance(container, list):
            slot = _index(container, key)
        else:
            table = table_class(key[:-1], container, table)
            for name in rivals(key, table):
                container.pop(name, None)
        if depth == len(override.key):
            container[slot] = plain(override.value)
        else:
            container[slot] = _opened(container, slot, key, override.key[depth], table)
            container = container[slot]


def _index(items: list[Any], key: tuple[str, ...]) -> int:
    can_grow = key[-2] == "keyframes"
    if not _is_index(key[-1]) or int(key[-1]) >= len(items) + can_grow:
        last = len(items) + can_grow - 1
        raise KeyProblem(key[:-1], f"is a list of {len(items)}, so its index is from 0 to {last}, not {key[-1]}")
    if int(key[-1]) == len(items):
        items.append({})
    return int(key[-1])


def _opened(container: Any, slot: str | int, key: tuple[str, ...], inner: str, table: type[Table] | None) -> Any:
    """The value at `key` as a table or list in which `inner` can be set."""
    value = container.get(slot) if isinstance(container, dict) else container[slot]
    if not _is_index(inner) or (len(key) == 1 and key[0] in NAMED_TABLES):
        # A constant gives way to a texture or to another form of colour; any other list stays a list.
        keeps = isinstance(value, dict) or (isinstance(value, list) and not rivals((*key, inner), None))
        return value if keeps else {}
    if isinstance(value, list):
        return value
    if isinstance(slot, str):
        if (items := as_list(table, slot, container)) is not None:
            return items
        if table and slot not in table.model_fields and not rivals(key, None):
            raise KeyProblem(key, UnknownKey(slot, table.model_fields).cause)
    raise KeyProblem(key, f"holds no list, so it has no item {inner}; set the whole value")


def _is_index(part: str) -> bool:
    return part.isascii() and part.isdigit() and len(part) < 10


def _check_names(
    original: Mapping[str, Any], written: dict[str, Any], overrides: Sequence[Override], source: Path | None
) -> None:
    """An override that starts a table and never gives it a kind most likely meant one that exists."""
    for override in overrides:
        if len(override.key) < 3 or not (kinds := NAMED_TABLES.get(override.key[0])):
            continue
        section, name = override.key[:2]
        names = original[section] if isinstance(original.get(section), dict) else {}
        entry = _table_at(written, (section, name))
        if name not in names and entry is not None and not entry.keys() & kinds.telling_keys:
            hint = suggestion(name, names, f"the {section} are")
            if not hint.endswith("?"):
                hint += f", and a new one needs {kinds.how_to_choose()}"
            cause = f"no {kinds.noun} is named {shown(name)}; {hint} (from the override {override})"
            raise NoSuchKeyError(source, dotted((section, name)), cause)


def _drop_keys_of_old_kinds(
    original: Mapping[str, Any], written: dict[str, Any], overrides: Sequence[Override]
) -> Iterator[Key]:
    """Without this, no override could make a panorama of a camera whose file gives `fov`."""
    for place in dict.fromkeys(override.key[:-1] for override in overrides):
        before, after = _table_at(original, place), _table_at(written, place)
        if before is None or after is None:
            continue
        old, new = table_class(place, before, None), table_class(place, after, None)
        if old and new:
            for name in sorted(after.keys() & (applicable_keys(old, before) - applicable_keys(new, after))):
                if not any(covers(override.key, (*place, name)) for override in overrides):
                    del after[name]
                    yield *place, name


def _table_at(written: Any, key: Key) -> dict[str, Any] | None:
    for part in key:
        written = written.get(part) if isinstance(written, Mapping) else None
    return written if isinstance(written, dict) else None
