"""One of an OBJ file's lists of vertex data, with the references that faces make to it."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.formats.mesh_checks import first_unusable_row, unusable
from raytrace.formats.obj_colors import VertexColors
from raytrace.formats.words import Words, spread

ABSENT = -1


@dataclass
class VertexList:
    name: str
    width: int
    allowed_sizes: tuple[int, ...]
    """How many numbers a statement may have. Those beyond `width` are not kept; missing ones are zero."""
    required: bool = False
    must_be_finite: bool = True
    colors: VertexColors | None = None
    count: int = 0
    is_referenced: bool = False
    _rows: list[NDArray[np.float64]] = field(default_factory=list)
    _indices: list[NDArray[np.int32]] = field(default_factory=list)
    _highest: int = 0
    _highest_place: str = ""

    def add_rows(self, words: Words, lines: NDArray[np.bool_]) -> None:
        heads, sizes = words.heads[lines], words.sizes[lines] - 1
        if not len(heads):
            return
        numbers = words.floats(heads[sizes > 0] + 1, sizes[sizes > 0])
        if (sizes == self.width).all():
            rows = numbers.reshape(-1, self.width)
        elif len(wrong := np.flatnonzero(~np.isin(sizes, self.allowed_sizes))):
            raise words.error(heads[wrong[0]], f"a {self.name} needs {self.width} numbers, not {sizes[wrong[0]]}")
        else:
            columns, firsts = np.arange(self.width), np.cumsum(sizes) - sizes
            rows = np.where(columns < sizes[:, None], numbers.take(firsts[:, None] + columns, mode="clip"), 0)
        if self.must_be_finite and (bad := first_unusable_row(rows, self.name)) is not None:
            raise words.error(heads[bad], unusable(self.name, rows[bad]))
        if self.colors:
            self.colors.add(self.count, numbers, sizes)
        self._rows.append(rows)
        self.count += len(rows)

    def add_references(
        self, words: Words, lines: NDArray[np.bool_], faces: NDArray[np.bool_], numbers: NDArray[np.int64]
    ) -> None:
        """`numbers` has one entry for each corner of `faces`. Call it before adding the rows of the same `lines`."""
        firsts, sizes = words.heads[faces] + 1, words.sizes[faces] - 1
        lowest, highest = int(numbers.min()), int(numbers.max())
        if lowest == highest == 0 and not self.required:
            self._indices.append(np.broadcast_to(np.int32(ABSENT), len(numbers)))
            return
        self.is_referenced = True
        indices = numbers - 1
        if lowest < 0:
            so_far = np.repeat(self.count + np.cumsum(lines)[faces], sizes)
            if len(wrong := np.flatnonzero(numbers < -so_far)):
                cause = f"{self.name} {numbers[wrong[0]]} is out of range: {so_far[wrong[0]]} come before this face"
                raise words.error(spread(firsts, sizes)[wrong[0]], cause)
            indices = np.where(numbers < 0, so_far + numbers, indices)
        if self.required and not numbers.all():
            corner = spread(firsts, sizes)[(numbers == 0).argmax()]
            raise words.error(corner, f"{self.name} 0 is out of range: OBJ counts from 1")
        # A face may come before its vertices, so the upper limit is known only at the end.
        if highest > max(self._highest, self.count):
            self._highest, self._highest_place = highest, words.place(spread(firsts, sizes)[numbers.argmax()])
        self._indices.append(indices.astype(np.int32))

    def finish(self, path: Path) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """The rows, and an index for each corner. Corners that name no row share an extra row of zeros."""
        if self._highest > self.count:
            cause = f"{self.name} {self._highest} is out of range: the file has {self.count}"
            raise InputError(path, self._highest_place, cause)
        indices = np.concatenate([np.empty(0, np.int32), *self._indices])
        absent = indices == ABSENT
        indices[absent] = self.count
        rows = np.concatenate([*self._rows, np.zeros((int(absent.any()), self.width))])
        self._rows, self._indices = [], []
        return rows, indices
