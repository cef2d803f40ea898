"""From any transform of a probe to the `rotate` of a native environment light."""

import math
from collections.abc import Callable

import numpy as np

from raytrace.scene.transforms import Doubles


def probe_turn(world_from_probe: Doubles, warn: Callable[[str], None]) -> tuple[list[float], bool]:
    """The angles, and whether the map's columns must be reversed first, since no rotation mirrors."""
    left, stretches, right = np.linalg.svd(world_from_probe)
    if stretches[0] > 1.01 * stretches[2]:
        warn("an environment cannot be stretched; only its rotation is kept")
    turn = left @ right
    is_mirrored = bool(np.linalg.det(turn) < 0)
    return _angles(turn * [-1, 1, 1] if is_mirrored else turn), is_mirrored


def _angles(turn: Doubles) -> list[float]:
    """Degrees about X, then Y, then Z, with as little about X and Z as can be."""
    level = math.hypot(turn[0, 0], turn[1, 0])
    z = math.atan2(turn[1, 0], turn[0, 0]) if level > 1e-6 else 0.0
    z -= math.pi * round(z / math.pi)
    cosine, sine = math.cos(z), math.sin(z)
    rest = np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]]) @ turn
    x, y = math.atan2(-rest[1, 2], rest[1, 1]), math.atan2(-rest[2, 0], rest[0, 0])
    return [round(math.degrees(angle), 6) + 0.0 for angle in (x, y, z)]
