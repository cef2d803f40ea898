"""Decides when a render learns, and keeps what it has learned."""

import hashlib
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.guiding.layout import (
    IDLE,
    LEARNING,
    SUMS,
    SURVEY_ROWS,
    SURVEYED_STOPS,
    SURVEYING,
    UNIT,
    Cell,
    Guide,
    Portal,
    Split,
)
from raytrace.pack.guide import Tables, pack_guide, unlearned
from raytrace.rendering.learning.estimates import tables_from
from raytrace.rendering.learning.openings import find_portals
from raytrace.rendering.learning.pixels import noisiness, unaligned_stride, visibility_of
from raytrace.rendering.learning.tree import CellTree
from raytrace.rendering.state import Resumable, State
from raytrace.scene.transforms import Doubles
from raytrace.version import VERSION

LEAST_NOISINESS = 0.15
"""In a quieter picture, guiding saves about as much as it costs. It takes twice this to leave the plain kernel,
and twice again where paths do not trade."""

_PLAIN_PATHS = 2**19
"""The plain kernel cannot guide. It traces so many paths before the general one may be started in its place."""
_SURVEY_PATHS = 2**14
_MOST_PATHS = 2**22
"""That take part in one round. Each round is as long as all before it."""
_PATHS_FOR_A_CELL, _MOST_DEPTH = 512, 11
_LAST_ROUND_PATHS, _LEAST_ROUNDS = 2**23, 5
_KEPT = 0.6
"""Of the earlier rounds' sums, which are of larger cells."""

Words = NDArray[np.int32]


def _layout() -> str:
    return hashlib.sha256(
        f"{VERSION} {SUMS} {[each.DTYPE for each in (Guide, Cell, Split, Portal)]}".encode()
    ).hexdigest()


def samples_for(paths: int, shape: tuple[int, int]) -> int:
    """The least power of two that gives a picture so many paths."""
    return 2 ** max(math.ceil(math.log2(paths / math.prod(shape))), 0)


class Teacher(Resumable):
    """Rounds end at sample counts that depend on the picture's size alone, so a seed always learns the same.

    The first round only finds where paths go. If the picture is quiet after that or the second, learning ends.
    """

    KEPT = "_copies", "_sums", "_portals", "_choices", "_start", "_rounds", "needs_general_kernel", "round_end"

    def __init__(self, clusters: Doubles, shape: tuple[int, int], copies: int, is_plain: bool, trades: bool) -> None:
        """The lessons hold so many `copies` of the sums."""
        self._clusters, self._shape, self._copies = clusters, shape, copies
        self._tree, self._sums = CellTree(np.zeros((0, 6), np.float32)), np.zeros((1, SUMS), np.float32)
        self._portals, self._choices = np.zeros(0, Portal.DTYPE), clusters
        self._start, self._rounds = 0, 0
        self._least_noisiness = LEAST_NOISINESS * 2 ** (is_plain + (not trades))
        self.needs_general_kernel = not is_plain
        self.round_end: int | None = max(samples_for(_PLAIN_PATHS, shape), 2)
        """The sample count at which `review` is due."""

    def state(self) -> dict[str, Any]:
        return super().state() | {"tree": self._tree.state(), "layout": _layout()}

    def resume(self, state: State, sample: int) -> tuple[Words, Words]:
        """As `begin`. The state also holds the `guide` and the `lessons`; those of other kernels are learned anew."""
        if state["layout"] != _layout():
            self.needs_general_kernel, self.round_end = state["needs_general_kernel"], state["round_end"]
            self._start = sample
            return self.begin()
        needed, lessons = self._copies, state["lessons"]
        self.restore(state)
        self._tree.restore(state["tree"])
        if needed > self._copies and self._rounds:
            lessons = np.pad(lessons, (0, len(lessons) // self._copies * (needed - self._copies)))
        self._copies = max(needed, self._copies)
        return state["guide"], lessons

    def begin(self) -> tuple[Words, Words]:
        """The guide and the empty lessons for the first round."""
        if not self.needs_general_kernel:
            return self._idle()
        self.round_end = self._start + samples_for(_SURVEY_PATHS, self._shape)
        stride = self._stride(self.round_end - self._start, _SURVEY_PATHS)
        paths = self._paths(self.round_end - self._start) // stride + 1
        guide = pack_guide(unlearned(self._clusters), mode=SURVEYING, stride=stride, first_sample=self._start)
        return guide, np.zeros(paths * SURVEY_ROWS * 6, np.int32)

    def review(self, lessons: Words, film: NDArray[np.floating]) -> tuple[Words, Words]:
        """The same for the next round."""
        assert self.round_end
        film = film.reshape(*self._shape, -1)
        is_judged = not self.needs_general_kernel or (self._rounds <= 1 and self._start == 0)
        if is_judged and noisiness(film) < self._least_noisiness:
            self.round_end = None
            return self._idle()
        if not self.needs_general_kernel:
            self.needs_general_kernel, self._start = True, self.round_end
            return self.begin()

        samples, seen = self.round_end - self._start, visibility_of(film)
        tables = self._take_in(lessons, seen.variance) if self._rounds else self._take_survey(lessons)
        self._rounds += 1
        if self._rounds > _LEAST_ROUNDS and self._paths(samples) > _LAST_ROUND_PATHS:
            self.round_end, mode, depth = None, IDLE, len(self._sums).bit_length() - 1
        else:
            self.round_end, mode = self.round_end + samples, LEARNING
            depth = min(int(math.log2(self._paths(samples) / _PATHS_FOR_A_CELL)), _MOST_DEPTH)
        guide = pack_guide(
            tables,
            self._tree.splits(depth),
            seen.importances,
            self._portals,
            depth=depth,
            open_air=self._clusters,
            typical_light=seen.typical_light,
            mode=mode,
            stride=self._stride(samples, _MOST_PATHS),
        )
        return guide, np.zeros(2 * self._copies * SUMS * 2**depth if mode == LEARNING else 2, np.int32)

    def _idle(self) -> tuple[Words, Words]:
        return pack_guide(unlearned(self._clusters)), np.zeros(2, np.int32)

    def _take_survey(self, lessons: Words) -> Tables:
        rows = np.split(lessons.view(np.float32).reshape(-1, SURVEY_ROWS, 6), [SURVEYED_STOPS], 1)
        stops, escapes = (each[each[..., 3:].any(-1) & np.isfinite(each).all(-1)] for each in rows)
        self._tree = CellTree(stops)
        self._portals, weights = find_portals(stops, escapes)
        self._choices = np.concatenate([self._clusters, weights])
        return unlearned(self._choices)

    def _take_in(self, lessons: Words, variance: float) -> Tables:
        low, high = np.moveaxis(lessons.reshape(self._copies, -1, SUMS, 2), -1, 0)
        counts = (low & 0x7FFFFFFF).sum(0, dtype=np.int64) + (high.sum(0, dtype=np.int64) << 31)
        children = len(counts) // len(self._sums)
        kept = (self._sums * np.float32(_KEPT / children)).repeat(children, 0)
        self._sums = counts.astype(np.float32) * np.float32(UNIT) + kept
        return tables_from(self._sums, self._choices, variance)

    def _paths(self, samples: int) -> int:
        return samples * self._shape[0] * self._shape[1]

    def _stride(self, samples: int, most: int) -> int:
        return unaligned_stride(max(self._paths(samples) // most, 1), self._shape[1])
