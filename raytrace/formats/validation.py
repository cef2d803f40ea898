"""Validates plain tables, and turns what pydantic finds into one message in our own words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from raytrace.errors import InputError, NoSuchKeyError
from raytrace.formats.overrides import Override, blame
from raytrace.scene.description import Description
from raytrace.scene.problems import Conflict, Key, KeyProblem, UnknownKey, closest, dotted, shown

_EXPECTED = {
    "bool_type": "true or false",
    "dict_type": "a table of named tables",
    "finite_number": "a finite number",
    "float_type": "a number",
    "int_type": "a whole number",
    "model_type": "a table",
    "string_too_short": "the name of a file",
    "string_type": "text in quotes",
    "string_unicode": "valid Unicode",
    "tuple_type": "a list",
}
_BOUNDS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}


@dataclass(frozen=True)
class _Fault:
    key: Key
    cause: str
    raised: Exception | None = field(default=None, compare=False)


def validate(
    written: Mapping[str, Any], source: Path | None, overrides: Sequence[Override], original: Mapping[str, Any]
) -> Description:
    """`written` is `original` after `overrides`. Comparing the two tells whether an override is at fault."""
    try:
        return Description.model_validate(written)
    except ValidationError as error:
        faults = _faults(error, written)
    fault = next((fault for fault in faults if isinstance(fault.raised, UnknownKey)), faults[0])
    note = ""
    if overrides and fault not in _faults_of(original):
        note = blame(fault.key, overrides, indirect=isinstance(fault.raised, Conflict | UnknownKey))
    raise (NoSuchKeyError if note and isinstance(fault.raised, UnknownKey) else InputError)(
        source, dotted(fault.key), fault.cause + note
    )


def _faults_of(written: Mapping[str, Any]) -> list[_Fault]:
    try:
        Description.model_validate(written)
    except ValidationError as error:
        return _faults(error, written)
    return []


def _faults(error: ValidationError, written: Mapping[str, Any]) -> list[_Fault]:
    faults = []
    for details in error.errors(include_url=False):
        key = _as_written(details["loc"], written)
        raised = details.get("ctx", {}).get("error")
        if isinstance(raised, KeyProblem):
            faults.append(_Fault(key + raised.key, raised.cause, raised))
        else:
            faults.append(_Fault(key, str(raised) if raised else _cause(details)))
    return faults


def _as_written(location: Key, written: Any) -> Key:
    """Leaves out the tags of unions, and indices into a list that the file gave as one number."""
    key: list[str | int] = []
    for depth, part in enumerate(location):
        if isinstance(part, int):
            if not isinstance(written, list):
                break
            written = written[part]
        elif depth > 1 and part.startswith(("<", "[")):  # at depth 1 it is the user's own name
            continue
        else:
            written = written.get(part) if isinstance(written, dict) else None
        key.append(part)
    return tuple(key)


def _cause(details: Mapping[str, Any]) -> str:
    kind, value = details["type"], details["input"]
    if kind == "missing":
        return "is missing"
    if kind in _BOUNDS:
        name, words = _BOUNDS[kind]
        bound = details["ctx"][name]
        return f"must be {words} {f'{bound:g}' if isinstance(bound, float) else bound}, not {shown(value)}"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", details["ctx"]["expected"])
        match = closest(value, choices) if isinstance(value, str) else None
        hint = f"; did you mean {shown(match)}?" if match else ""
        return f"must be one of {', '.join(choices)}, not {shown(value)}{hint}"
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {shown(value)}"
    return f"cannot be {shown(value)}"
