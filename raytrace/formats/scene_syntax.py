"""Parses TOML and JSON scene files into plain tables."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Callable, Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from raytrace.errors import InputError
from raytrace.formats.text import read_text
from raytrace.scene.color import Spectral
from raytrace.scene.problems import Key, KeyProblem, dotted, shown
from raytrace.scene.values import Table

MAX_DEPTH = 32
_TOML_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*(?:[\w-]+|"(?:\\.|[^"\\\n])*"|'[^'\n]*')[ \t]*){{{MAX_DEPTH + 1}}}""")
# A string matches even if it is not closed, or the search would start again at each quote inside it.
_TOML_TOKEN = re.compile(
    r'"""(?:\\.?|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^"\\\n])*"?|'
    r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*|"
    rf"(?P<deep>{_DEEP_KEY.pattern})|"
    r"(?P<word>[\w\u0300-\u036f\u0900-\u0eff-]+)(?=(?P<follower>[ \t]*[=.\]])?)",
    re.DOTALL,
)
_REWORDED = {
    "Cannot overwrite a value": "this key already has a value",
    "Extra data": "more text follows the end of the scene",
    "Expecting property name enclosed in double quotes": "expected a key in double quotes",
    "Expecting value": "expected a value",
    "Expecting ',' delimiter": "expected a comma or a closing bracket",
    "Expecting ':' delimiter": "expected a colon",
}
# Each is tried on the faulty line, with a NUL marking the column.
_HINTS = (
    (r"\0```", "remove the lines of backticks that were copied with it"),
    (r"[“”‘’]", "use straight quotes"),
    (r"\u00a0|\u200b|\ufeff|\u3000", "the line holds an invisible character or a special space"),
    (r"\0[−–]", "use a plain hyphen as the minus sign"),
    (r"\\[^\"]*\0|\0\\", "write paths with forward slashes"),
    (r"\0#[0-9a-fA-F]{3}|=\s*\0(?!True|False)[A-Za-z]", "text needs quotes"),
    (r"\0(True|False|TRUE|FALSE)", "write true or false in lower case"),
    (r"\0-?\.\d|\d\0\.(?!\d)", "a number needs a digit on each side of its point"),
    (r"=\s*-?\d+\0,\d", "decimals take a point, and lists take brackets"),
    (r"\0/[/*]", "this is not a comment here: TOML uses #, and JSON has none"),
)


class _RepeatedKey(dict[str, Any]):
    """A JSON object that gives `name` twice. The parser does not say where it is, so `plain` reports it."""

    name: str


def read_toml(path: Path) -> dict[str, Any]:
    return _read(path, lambda text: _parse_toml(text, path))


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    # tomllib's time and memory grow with the square of a dotted key's length.
    if _DEEP_KEY.search(text) and (deep := next((each for each in _TOML_TOKEN.finditer(text) if each["deep"]), None)):
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError(path, f"line {line}", f"a key is nested more than {MAX_DEPTH} levels deep")
    return tomllib.loads(_with_keys_quoted(text))


def _with_keys_quoted(text: str) -> str:
    """People write `[materials.Grün]`, but TOML wants quotes around any key that is not ASCII."""

    def quoted(match: re.Match[str]) -> str:
        return f'"{match["word"]}"' if match["follower"] and not match["word"].isascii() else match[0]

    return text if text.isascii() else _TOML_TOKEN.sub(quoted, text)


def read_json(path: Path) -> dict[str, Any]:
    tables = _read(path, lambda text: json.loads(text, object_pairs_hook=_json_object))
    tables.pop("$schema", None)  # It is for editors.
    return tables


def plain(value: Any, key: Key = ()) -> Any:
    """A deep copy made of dicts, lists and scalars, from whatever a parser or a Python caller gave."""
    if len(key) > MAX_DEPTH:
        raise KeyProblem(key[:3], f"is nested more than {MAX_DEPTH} levels deep")
    if isinstance(value, _RepeatedKey):
        raise KeyProblem((*key, value.name), "is given twice")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Spectral):
        value = value.written
    if isinstance(value, Table):
        given = value.model_fields_set | {"type", "shape"}
        value = {name: item for name, item in value if name in given}
    if isinstance(value, Mapping):
        return _plain_table(value, key)
    if isinstance(value, list | tuple):
        return [plain(item, (*key, index)) for index, item in enumerate(value)]
    if isinstance(value, str) and (
        key[-1:] == ("material",) or key[2:3] in (("materials",), ("lights",)) and len(key) == 4
    ):
        return composed(value)
    return fspath(value) if isinstance(value, PathLike) else value


def _plain_table(table: Mapping[Any, Any], key: Key) -> dict[str, Any]:
    copy: dict[str, Any] = {}
    for spelt, item in table.items():
        if not isinstance(spelt, str):
            raise KeyProblem(key, f"keys must be text, not {shown(spelt)}")
        if (name := composed(spelt)) in copy:
            raise KeyProblem((*key, name), "is given twice")
        copy[name] = plain(item, (*key, name))
    return copy


def composed(name: str) -> str:
    """Names that look the same are the same, whether an accent is its own character or not."""
    return unicodedata.normalize("NFC", name)


def plain_scene(data: object, source: Path | None) -> dict[str, Any]:
    try:
        tables = plain(data)
    except KeyProblem as problem:
        raise InputError(source, dotted(problem.key), problem.cause) from None
    if not isinstance(tables, dict):
        raise InputError(source, None, f"a scene must be a table of keys, not {shown(tables)}")
    return tables


def _read(path: Path, parse: Callable[[str], Any]) -> dict[str, Any]:
    text = read_text(path)
    if "\0" in text:
        raise InputError(path, None, "holds binary data, and a scene file is text")
    try:
        data = parse(text) if text.strip() else {}
    except json.JSONDecodeError as error:
        raise _json_error(path, text, error) from None
    except tomllib.TOMLDecodeError as error:
        raise _toml_error(path, text, error) from None
    except RecursionError:
        raise InputError(path, None, f"is nested more than {MAX_DEPTH} levels deep") from None
    except ValueError:  # Python's limit on the digits of an integer
        raise InputError(path, None, "holds a number with too many digits") from None
    if data == {}:
        raise InputError(path, None, "is empty: it describes no scene")
    return plain_scene(data, path)


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for name, value in pairs:
        if name in table:
            repeated = _RepeatedKey(table)
            repeated.name = name
            return repeated
        table[name] = value
    return table


def _json_error(path: Path, text: str, error: json.JSONDecodeError) -> InputError:
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    if not text[error.pos :].strip():
        cause = "the file ends too early"
    elif text[error.pos] in "]}" and text[: error.pos].rstrip().endswith(","):
        cause = "no comma is allowed before a closing bracket"
    return _syntax_error(path, text, error.lineno, error.colno, cause)


def _toml_error(path: Path, text: str, error: tomllib.TOMLDecodeError) -> InputError:
    match = _TOML_PLACE.fullmatch(str(error))
    if not match:
        return InputError(path, None, str(error))
    cause = re.sub(r"Cannot declare .* twice", "this table is given twice", match[1])
    if match[2]:
        return _syntax_error(path, text, int(match[2]), int(match[3]), cause)
    lines = text.rstrip("\n").split("\n")
    return _syntax_error(
        path, text, len(lines), len(lines[-1]) + 1, f"{_REWORDED.get(cause, cause)} at the end of the file"
    )


def _syntax_error(path: Path, text: str, line: int, column: int, cause: str) -> InputError:
    cause = _REWORDED.get(cause, cause[:1].lower() + cause[1:])
    source = text.split("\n")[line - 1]
    before, after = source[: column - 1][-60:], source[column - 1 :][:40]
    if excerpt := (before + after).strip():
        cause += " in `" + "".join(letter if letter.isprintable() else " " for letter in excerpt) + "`"
    hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, f"{before}\0{after}")), "")
    return InputError(path, f"line {line}, column {column}", cause + hint)
