"""The poses of a skinned or morphing mesh across the shutter."""

from collections.abc import Callable

import numpy as np

from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles

_MOST_POSES = 17
_TOLERANCE = 0.01
"""How far a vertex may stray from its path, relative to the longest way that any goes."""


def poses_of(pose_at: Callable[[int], Mesh], times: Doubles) -> tuple[tuple[float, Mesh], ...]:
    """As few as follow the motion, found by adding the one that is missed most. None if the mesh stands still."""
    meshes = [pose_at(index) for index in range(len(times))]
    reach = max(float(np.abs(mesh.positions - meshes[0].positions).max()) for mesh in meshes)
    kept = [0, len(times) - 1]

    def miss(index: int) -> float:
        before, after = max(each for each in kept if each < index), min(each for each in kept if each > index)
        along = (times[index] - times[before]) / (times[after] - times[before])
        straight = meshes[before].positions * (1 - along) + meshes[after].positions * along
        return float(np.abs(meshes[index].positions - straight).max())

    while len(kept) < min(_MOST_POSES, len(times)):
        distance, worst = max((miss(index), index) for index in range(len(times)) if index not in kept)
        if distance <= _TOLERANCE * reach:
            break
        kept.append(worst)
    return tuple((float(times[index]), meshes[index]) for index in sorted(kept)) if reach else ()
