"""A luminaire's intensity in every direction."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from raytrace.scene.transforms import Doubles


@dataclass(frozen=True, eq=False)
class Photometry:
    """Type C, and linear in both angles between its entries. It is dark outside its vertical angles."""

    vertical: Doubles
    """Rising degrees from the nadir, within 0 to 180."""
    horizontal: Doubles
    """Rising degrees from 0 to 360, anticlockwise when looking along the nadir."""
    candela: Doubles
    """(horizontal, vertical)."""

    @classmethod
    def from_table(cls, vertical: ArrayLike, horizontal: ArrayLike, candela: ArrayLike) -> Self:
        """Fills in what the symmetries of LM-63 leave out. Raises `ValueError` for a table that makes no sense."""
        down, around, values = (np.asarray(each, float) for each in (vertical, horizontal, candela))
        if len(down) < 2 or (np.diff(down) <= 0).any() or down[0] < 0 or down[-1] > 180:
            raise ValueError("the vertical angles must be two or more, and rise within 0 to 180")
        if not len(around) or (np.diff(around) <= 0).any() or around[-1] - around[0] > 360:
            raise ValueError("the horizontal angles must rise, through at most 360")
        if values.shape != (len(around), len(down)) or not values.min() >= 0:
            rows = f"{len(around)} row{'s' * (len(around) != 1)}"
            raise ValueError(f"the candela must be {rows} of {len(down)} values, none of them negative")
        mirrors = {(0, 90): (180, 360), (0, 180): (360,), (90, 270): (540,), (-90, 90): (180,)}
        for doubled_plane in mirrors.get((around[0], around[-1]), ()):
            around = np.concatenate([around, doubled_plane - around[-2::-1]])
            values = np.concatenate([values, values[-2::-1]])
        if (around[0], around[-1]) == (0, 360):
            return cls(down, around, values)
        turns, first = np.unique(around % 360, return_index=True)
        whole = np.unique([0, *turns, 360])
        return cls(down, whole, np.array([np.interp(whole, turns, each, period=360) for each in values[first].T]).T)

    def flux(self) -> float:
        """Lumens: the exact integral of the interpolated table."""
        angles, by_angle = (
            np.radians(self.vertical),
            np.radians(np.diff(self.horizontal)) @ (self.candela[1:] + self.candela[:-1]) / 2,
        )
        mean_cosines = np.diff(np.sin(angles)) / np.diff(angles)
        return float(
            by_angle[:-1] @ (np.cos(angles[:-1]) - mean_cosines) + by_angle[1:] @ (mean_cosines - np.cos(angles[1:]))
        )
