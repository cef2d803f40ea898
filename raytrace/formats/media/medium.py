"""A homogeneous medium, and what a file says lies on each side of a surface."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST

BOUNDARY: Table = {"type": "glass", "ior": 1.0}
"""The material of a surface that only bounds a medium."""
MOST_ANISOTROPY = 0.999


class Medium(NamedTuple):
    absorption: tuple[float, ...] = (0.0, 0.0, 0.0)
    scattering: tuple[float, ...] = (0.0, 0.0, 0.0)
    anisotropy: float = 0.0

    @property
    def keys(self) -> Table:
        """Of glass or fog, without those that are 0."""
        colors = {"absorption": self.absorption, "scattering": self.scattering}
        keys: Table = {key: list(color) for key, color in colors.items() if any(color)}
        return keys | ({"phase_anisotropy": self.anisotropy} if self.anisotropy else {})


CLEAR = Medium()


class Border(NamedTuple):
    inside: Medium
    outside: Medium
    warn: Callable[[str], None]
    """Names the place of the shape or camera."""


def homogeneous(absorption: Doubles, scattering: Doubles, anisotropy: float) -> Medium:
    """Media that look alike compare equal, so one that does nothing is `CLEAR`."""
    absorbed, scattered = (tuple(np.nan_to_num(each).clip(0, LARGEST).tolist()) for each in (absorption, scattering))
    lean = min(max(anisotropy, -MOST_ANISOTROPY), MOST_ANISOTROPY)
    return Medium(absorbed, scattered, lean if any(scattered) else 0.0)
