"""Finds the rows of each PLY element in the body, and gives their properties as arrays."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.formats.mesh_checks import first_unusable_row, unusable
from raytrace.formats.ply_body import Body
from raytrace.formats.ply_header import Element
from raytrace.formats.words import spread


@dataclass(frozen=True, eq=False)
class Table:
    """An element's values, in the file's own types and, where the rows are evenly spaced, not copied."""

    body: Body
    name: str
    bounds: range | NDArray[np.intp]
    """The offset of each row, and of the end of the last."""
    columns: dict[str, NDArray]
    """(rows,) for a scalar. For a list, all items in order: (rows, length) if the lengths are equal, or else flat."""
    lengths: dict[str, NDArray]
    """(rows,) for each list."""

    def error(self, row: int, cause: str) -> InputError:
        return self.body.error(int(self.bounds[row]), f"{self.name} {row}: {cause}")

    def item_error(self, column: str, item: int, cause: str) -> InputError:
        if column in self.lengths:
            item = int(np.searchsorted(np.cumsum(self.lengths[column]), item, side="right"))
        return self.error(item, cause)

    def has_scalar(self, name: str) -> bool:
        return name in self.columns and name not in self.lengths

    def rows(self, names: Sequence[str]) -> NDArray[np.floating] | None:
        """Scalar properties side by side, in single precision if that loses nothing."""
        if not all(map(self.has_scalar, names)):
            return None
        columns = [self.columns[name] for name in names]
        with np.errstate(invalid="ignore"):
            return np.stack(columns, axis=1, dtype=np.result_type(np.float32, *columns))

    def finite_rows(self, names: Sequence[str], what: str) -> NDArray[np.floating] | None:
        if (rows := self.rows(names)) is not None and (bad := first_unusable_row(rows, what)) is not None:
            raise self.error(bad, unusable(what, rows[bad]))
        return rows

    def indices(self, column: str, what: str, count: int, lowest: int = 0) -> NDArray[np.int32]:
        """All of a property's values in one flat array. Each must be a whole number below `count`."""
        written = self.columns[column]
        with np.errstate(invalid="ignore"):
            indices = written.astype(np.int32, order="C")
            # Up to 32 bits, a number that the cast changed has become negative.
            exact = (written.dtype.kind != "f" and written.itemsize <= 4) or np.array_equal(indices, written)
            if not exact or indices.min(initial=0) < lowest or indices.max(initial=0) >= count:
                item = int(((indices != written) | (indices < lowest) | (indices >= count)).argmax())
                cause = f"{what} {written.flat[item]:.15g} is out of range: the file has 0 to {count - 1}"
                raise self.item_error(column, item, cause)
        return indices.ravel()


def read_tables(body: Body, elements: list[Element]) -> dict[str, Table]:
    tables, offset = {}, 0
    for element in elements:
        if not element.count or not element.properties:
            continue
        least = sum(body.width(column.length_type or column.type) for column in element.properties)
        if element.count * least > body.size - offset:
            raise _cut_short(body, element)
        table = _even_table(body, element, offset) or _uneven_table(body, element, offset)
        if (row := body.first_misplaced_row(table.bounds)) is not None:
            raise table.error(row - 1, "the line does not have as many values as the header describes")
        tables[element.name], offset = table, int(table.bounds[-1])
    if body.has_data_from(offset):
        raise body.error(offset, "there is more data than the header describes")
    return tables


def _cut_short(body: Body, element: Element) -> InputError:
    cause = f"the file ends too soon for the header's 'element {element.name} {element.count}'"
    return body.error(body.size, cause)


def _even_table(body: Body, element: Element, start: int) -> Table | None:
    """The table, if every row is laid out like the first."""
    stride = int(_walk(body, element, start, 1)[1]) - start
    end = start + stride * element.count
    if end > body.size:
        return None
    columns, lengths, offset = {}, {}, start
    for column in element.properties:
        values, width = body.values(column.type), body.width(column.type)
        if column.length_type is None:
            columns[column.name] = values[offset:end:stride]
            offset += width
            continue
        found = lengths[column.name] = body.values(column.length_type)[offset:end:stride]
        if (found != found[0]).any():
            return None
        offset += body.width(column.length_type)
        unit, length = values.strides[0], int(found[0])
        columns[column.name] = as_strided(values[offset:], (element.count, length), (stride * unit, width * unit))
        offset += length * width
    return Table(body, element.name, range(start, end + 1, stride), columns, lengths)


def _uneven_table(body: Body, element: Element, start: int) -> Table:
    bounds = _walk(body, element, start, element.count)
    columns, lengths, offsets = {}, {}, bounds[:-1].copy()
    for column in element.properties:
        values, width = body.values(column.type), body.width(column.type)
        if column.length_type is None:
            columns[column.name] = values[offsets]
            offsets += width
            continue
        found = lengths[column.name] = body.values(column.length_type)[offsets].astype(np.intp)
        offsets += body.width(column.length_type)
        columns[column.name] = values[spread(offsets, found, width)]
        offsets += found * width
    return Table(body, element.name, bounds, columns, lengths)


def _walk(body: Body, element: Element, offset: int, rows: int) -> NDArray[np.intp]:
    """The bounds of rows. Where one begins depends on all the lists before it, so this cannot be vectorised."""
    lists, scalars = [], 0
    for column in element.properties:
        if column.length_type is None:
            scalars += body.width(column.type)
        else:
            length_at = body.values(column.length_type).item
            lists.append((scalars, length_at, body.width(column.length_type), body.width(column.type)))
            scalars = 0
    bounds = array("q", [offset])
    try:
        for row in range(rows):
            for before, length_at, length_width, item_width in lists:
                length = length_at(offset + before)
                if length < 0 or length % 1:
                    raise body.error(offset, f"{element.name} {row}: a list cannot have {length:g} items")
                offset += before + length_width + int(length) * item_width
            offset += scalars
            if offset > body.size:
                raise _cut_short(body, element)
            bounds.append(offset)
    except (IndexError, OverflowError, ValueError):  # a length was looked for beyond the end
        raise _cut_short(body, element) from None
    return np.asarray(bounds, np.intp)
