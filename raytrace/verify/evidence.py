"""What is known of a converged picture, as weighted sums over tiles of it and the uncertainty of each."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]

WHOLE = 2**30
"""A tile's side that covers any picture."""
CHANNELS = ("all channels", "red", "green", "blue")
_EVENT_SIDE = 8
"""Of the tile that holds all that one bright path adds, after filtering and reuse."""


@dataclass(frozen=True, eq=False)
class Tally:
    """Each array is (rows, columns, CHANNELS) of tiles."""

    value: Floats
    variance: Floats
    freedom: Floats | float
    """The degrees of freedom of `variance`."""
    rise: Floats | float
    dip: Floats | float
    """The most that a rare path has been seen to add to any tile, and to take. Others like it may have been missed."""


class Evidence(Protocol):
    @property
    def mean(self) -> Floats: ...

    @property
    def rounding(self) -> Floats | float:
        """What each value of `mean` may be off by, apart from noise."""

    @property
    def floor(self) -> "Evidence | None":
        """The same without its fireflies. It is far less noisy, and can only be too dark."""

    def tally(self, weights: Floats, side: int) -> Tally: ...


def mean_of(images: Iterable[Floats]) -> Floats:
    """Only one need be in memory at a time."""
    total, count = np.zeros(()), 0
    for image in images:
        total, count = total + image, count + 1
    return total / count


def with_grey(rgb: Floats) -> Floats:
    return np.concatenate([(rgb[..., :1] + rgb[..., 1:2] + rgb[..., 2:]) / 3, rgb], -1)


def tile_sums(values: Floats, side: int) -> Floats:
    """Tiles at the right and bottom may be smaller."""
    for axis in (0, 1) if side > 1 else ():
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis, float)
    return values


def weighted_tiles(rgb: Floats, weights: Floats, side: int) -> Floats:
    return with_grey(tile_sums(rgb * weights[..., None], side))


class Batches:
    """Independent renders of one picture. Their spread holds whatever depends on what within each of them."""

    rounding, floor = 0.0, None

    def __init__(self, images: Sequence[Floats]) -> None:
        self.images, self.mean = images, mean_of(images)

    def _deviations(self) -> Iterator[Floats]:
        return (image - self.mean for image in self.images)

    def variance(self) -> Floats:
        """Of `mean`."""
        return mean_of(each**2 for each in self._deviations()) / (len(self.images) - 1)

    def rises(self) -> Floats:
        """What the brightest batch adds to each value of `mean`."""
        return functools.reduce(np.maximum, self._deviations()) / (len(self.images) - 1)

    def tally(self, weights: Floats, side: int) -> Tally:
        count, small = len(self.images), min(side, _EVENT_SIDE)
        squares, (rise, dip) = np.zeros(()), np.zeros((2, len(CHANNELS)))
        for deviation in self._deviations():
            tiles = weighted_tiles(deviation, weights, small)
            rise, dip = np.maximum(rise, tiles.max((0, 1))), np.maximum(dip, -tiles.min((0, 1)))
            squares = squares + tile_sums(tiles, side // small) ** 2
        value = weighted_tiles(self.mean, weights, side)
        return Tally(value, squares / (count * (count - 1)), count - 1, rise / (count - 1), dip / (count - 1))


@dataclass(frozen=True, eq=False)
class Exact:
    """A closed form."""

    mean: Floats
    rounding: float = 0.0
    floor = None

    def tally(self, weights: Floats, side: int) -> Tally:
        value = weighted_tiles(self.mean, weights, side)
        return Tally(value, np.zeros_like(value), np.inf, 0.0, 0.0)
