"""The pieces of the 4 x 4 transforms that pbrt and Mitsuba files build."""

import numpy as np
from numpy.typing import ArrayLike

from raytrace.scene.transforms import Doubles, unit

Z_FROM_Y = np.array([[0.0, 0, -1], [-1, 0, 0], [0, 1, 0]])
"""Stands a native sphere or cylinder along Z, with the seam of its UVs at +X."""


def matrix_of(linear: ArrayLike, translation: ArrayLike = 0.0) -> Doubles:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = linear, translation
    return matrix


def turn_about(axis: ArrayLike, degrees: float) -> Doubles:
    """(3, 3), by Rodrigues' formula. Quarter turns are exact."""
    cross, angle = np.cross(np.eye(3), unit(axis)), np.radians(degrees % 360)
    return np.eye(3) + np.sin(angle).round(15) * cross + (1 - np.cos(angle).round(15)) * cross @ cross
