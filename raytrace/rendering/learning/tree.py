"""Divides surfaces into cells that paths visit about equally often."""

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.guiding.layout import Split
from raytrace.rendering.state import Resumable

_NORMAL_WEIGHT = 6.0
"""Against the size of the cell being split. Bins are laid about the normal, so a cell should have but one."""


class CellTree(Resumable):
    """A complete binary tree over position and normal, grown a level at a time."""

    KEPT = "_keys", "_cells", "_splits"

    def __init__(self, stops: NDArray[np.float32]) -> None:
        self._keys = np.ascontiguousarray(stops.T, float)
        self._cells = np.zeros(len(stops), np.intp)
        self._splits = [np.zeros(1, Split.DTYPE)]

    def splits(self, depth: int) -> NDArray[np.void]:
        while len(self._splits) <= depth:
            self._grow()
        # The kernel descends two levels at a time.
        return np.concatenate([*self._splits[: depth + 1], np.zeros(2**depth, Split.DTYPE)])

    def _grow(self) -> None:
        count = 2 ** (len(self._splits) - 1)
        sizes = np.bincount(self._cells, minlength=count).clip(1)
        means, squares = (
            np.array([np.bincount(self._cells, row, count) for row in rows]) / sizes
            for rows in (self._keys, self._keys**2)
        )
        spreads = (squares - means**2).clip(0)
        spreads[3:] *= _NORMAL_WEIGHT * spreads[:3].sum(0)
        level = np.zeros(count, Split.DTYPE)
        level["axis"] = axes = spreads.argmax(0)
        level["threshold"] = means[axes, np.arange(count)]
        along = self._keys[axes[self._cells], np.arange(len(self._cells))]
        self._cells = 2 * self._cells + (along > level["threshold"][self._cells])
        self._splits.append(level)
