"""Job files in CSV, as a spreadsheet saves them: a row of names, and then one job a row."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from raytrace.batches.counted import MOST_JOBS, Counted
from raytrace.batches.job_files import all_beside, scene_beside
from raytrace.batches.orders import Order, Row, blamed, patterns_of
from raytrace.batches.settings import DEFINE, is_choice, key_of, names_a_file, value_of
from raytrace.errors import InputError
from raytrace.formats.assignments import parse_key, parse_value
from raytrace.formats.text import read_text
from raytrace.scene.description import NAMED_TABLES
from raytrace.scene.problems import dotted, shown

SUFFIXES = (".csv", ".tsv")
_OWN_COLUMNS = ("scene", "name", "output")
_REMARKS = re.compile("#.*|notes?|comments?|remarks?|description", re.DOTALL)
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?")
_DECIMAL_POINT = re.compile(r"[-+]?[0-9]*\.[0-9]+")
_GROUPED = r"[-+]?[1-9][0-9]{0,2}(%s[0-9]{3})+"
_COUNTS = ("render.spp", "render.seed", "render.max_bounces")


_Line = tuple[int, list[str]]
"""Its number, and its cells."""


def order_from_sheet(path: Path) -> Order:
    """The rows are only counted here."""
    delimiter, body = _delimited(read_text(path), path)
    lines = _lines(body, delimiter, path)
    first, header = next(lines, (0, []))
    if (second := next(lines, None)) is None:
        raise InputError(path, None, "has no job; it needs a row of column names and a row for each job")
    keys = _keys(header, path, first)
    is_read = [bool(key or not name) for key, name in zip(keys, header, strict=True)]
    jobs = (
        cells
        for _, cells in itertools.chain([second], lines)
        if any(itertools.compress(cells, is_read)) or any(cells[len(keys) :])
    )
    if (length := sum(1 for _ in itertools.islice(jobs, MOST_JOBS + 1))) > MOST_JOBS:
        raise InputError(path, None, f"has more than {MOST_JOBS:,} jobs")
    return Order(Counted(length, lambda: _rows([*_lines(body, delimiter, path)][1:], header, keys, delimiter, path)))


def _rows(lines: list[_Line], header: list[str], keys: list[str | None], delimiter: str, path: Path) -> Iterator[Row]:
    everything = [cell for _, cells in lines for cell in cells]
    has_points = any(_DECIMAL_POINT.fullmatch(cell) and not re.fullmatch(_GROUPED % r"\.", cell) for cell in everything)
    may_group = delimiter != "," and (any(map(_DECIMAL_COMMA.fullmatch, everything)) or not has_points)
    for number, cells in lines:
        given: dict[str, Any] = {}
        for column, cell in enumerate(cells):
            name = header[column] if column < len(header) and header[column] else None
            with blamed(path, f"line {number}, column {shown(name) if name else column + 1}"):
                if cell and not name:
                    raise ValueError(f"{shown(cell)} is under no name; a value with a {delimiter!r} in it needs quotes")
                if cell and (key := keys[column]):
                    given[key] = _value(key, cell, delimiter, may_group)
        if given:
            if "scene" not in given:
                raise InputError(path, f"line {number}", "names no scene")
            scene, name, output = (given.pop(key, None) for key in _OWN_COLUMNS)
            yield Row(scene_beside(path, scene), all_beside(path, given), name, patterns_of(output or [], path.parent))


def _delimited(text: str, path: Path) -> tuple[str, str]:
    """The delimiter, and the text without any line that names it."""
    if "\0" in text:
        raise InputError(path, None, "holds binary data; save it as CSV")
    lines = (line[0] for line in re.finditer(".+", text))
    header = next((line for line in lines if line.strip(' \t,;"') and not _is_comment(line)), "")
    # Excel's way of saying which it is.
    hint = re.fullmatch(r'\s*"?sep=(.)"? *', header, re.IGNORECASE)
    delimiter = hint[1] if hint else max(",;\t", key=header.count)
    if delimiter not in ",;\t|":
        raise InputError(path, None, f"cannot be split at {delimiter!r}; use commas, semicolons or tabs")
    body = text.replace(header, "", 1) if hint else text
    if body.count('"') % 2:
        raise InputError(path, f"line {body.count(chr(10), 0, body.rindex(chr(34))) + 1}", "a quote is not closed")
    return delimiter, body.rstrip("\x1a")


def _lines(body: str, delimiter: str, path: Path) -> Iterator[_Line]:
    """Those that have any cell, and are no comment."""
    reader, has_header = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True), False
    try:
        for row in reader:
            cells = [*map(str.strip, row)]
            if any(cells) and not (_is_comment(cells[0]) and not (has_header and any(cells[1:]))):
                has_header = True
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(path, f"line {reader.line_num}", str(error)) from None


def _is_comment(text: str) -> bool:
    """A colour starts with the same sign."""
    return text.lstrip().startswith("# ")


def _keys(header: list[str], path: Path, line: int) -> list[str | None]:
    """None for a column that is passed over."""
    keys: list[str | None] = []
    for name in header:
        with blamed(path, f"line {line}"):
            key = None if not name or _REMARKS.fullmatch(name.lower()) else _key(name)
            if key and key in keys:
                raise ValueError(f"there are two columns for {key}")
        keys.append(key)
    if "scene" not in keys:
        raise InputError(path, f"line {line}", 'there is no column "scene"')
    return keys


def _key(name: str) -> str:
    """In any letter case. The names of a scene's own things are matched when it is read."""
    if name.lower() in _OWN_COLUMNS:
        return name.lower()
    first, *rest = parse_key(name)
    own = rest[:1] if first.lower() in (*NAMED_TABLES, "cameras", DEFINE) else []
    return key_of(
        dotted((first.lower(), *own, *(re.sub("[ -]", "_", part.lower()) for part in rest[len(own) :])))
        if rest
        else first
    )


def _value(key: str, cell: str, delimiter: str, may_group: bool) -> Any:
    if key in _OWN_COLUMNS or is_choice(key) or (names_a_file(key) and key != "image.background"):
        return cell
    if cell.lower() in ("true", "false"):
        return cell.lower() == "true"
    for sign, is_doubtful in (".", may_group), (",", delimiter == ","):
        if (is_doubtful or key in _COUNTS) and re.fullmatch(_GROUPED % re.escape(sign), cell):
            raise ValueError(f"{shown(cell)} could be thousands or decimals; write it without grouping")
    cell = cell.replace("\N{MINUS SIGN}", "-")
    cell = "".join(cell.split()) if re.fullmatch(_GROUPED % r"\s" + "([.,][0-9]+)?", cell) else cell
    if _DECIMAL_COMMA.fullmatch(cell):
        return float(cell.replace(",", "."))
    if cell[0] == "[" and ";" in cell:
        cell = cell.replace(",", ".").replace(";", ",")
    return value_of(key, parse_value(cell))
