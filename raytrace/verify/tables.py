"""Rows of values as CSV and as aligned text."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from raytrace.errors import printable


def _inert(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text


def encode_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """All text is quoted, so that a name stays in one cell where the separator is a semicolon."""
    stream = io.StringIO()
    csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows([_inert(value) for value in row] for row in rows)
    return stream.getvalue().encode()


def aligned(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
