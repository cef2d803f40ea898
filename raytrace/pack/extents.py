"""How far placed objects reach, and the point that is best taken as zero among them."""

import numpy as np

from raytrace.errors import InputError
from raytrace.memory import remembered
from raytrace.pack.placements import Placement
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles

_MOST_REACH = 1e18

Box = tuple[Doubles, Doubles]
"""Its centre and half its size."""


def _mesh_box(mesh: Mesh) -> Box:
    poses = [pose.positions for _, pose in mesh.poses] or [mesh.positions]
    low, high = (end([[end(axis) for axis in each.T] for each in poses], 0).astype(float) for end in (np.min, np.max))
    return (low + high) / 2, (high - low) / 2


class Extents:
    """Measures each mesh once."""

    def __init__(self) -> None:
        self._boxes: dict[Mesh | None, Box] = {None: (np.zeros(3), np.ones(3))}

    def box(self, mesh: Mesh | None) -> Box:
        """In its own space, over all its poses. Without a mesh, that of the exact shapes."""
        if mesh is not None and mesh not in self._boxes:
            self._boxes[mesh] = remembered(("box", mesh), lambda: _mesh_box(mesh))
        return self._boxes[mesh]

    def check_reach(self, placements: list[Placement]) -> None:
        """Sizes and scales that are each in range can multiply to one that float32 cannot square."""
        boxes = {each.mesh: self.box(each.mesh) for each in placements}
        reaches = {mesh: float((np.abs(centre) + half).max()) for mesh, (centre, half) in boxes.items()}
        for each in placements:
            if (reach := np.abs(each.motion.matrices[..., :3]).max() * reaches[each.mesh]) > _MOST_REACH:
                cause = f"reaches {reach:.3g} m from its middle once it is scaled, and the most is {_MOST_REACH:g}"
                raise InputError(each.materials[0].scene.source, each.label, cause)

    def origin(self, placements: list[Placement]) -> Doubles:
        """A median of the objects' centres in which small ones count most, since they need the precision."""
        centres, weights = [], []
        for placement in placements:
            (centre, half), matrix = self.box(placement.mesh), placement.motion.middle
            centres.append(matrix[:, :3] @ centre + matrix[:, 3])
            weights.append(((np.abs(matrix[:, :3]) @ half).max() + 1e-30) ** -0.5)
        return np.quantile(centres, 0.5, axis=0, weights=np.array(weights), method="inverted_cdf")
