"""Which side of a shape is its front, and what that does to its bump and normal maps."""

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.mitsuba.element import Element
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles


class Sides:
    def __init__(self, shape: Element, to_world: Doubles, mesh: Mesh | None, *, mirror_inverts: bool) -> None:
        """`mirror_inverts` is whether a mirror turns this shape inside out in Mitsuba, which it never does here."""
        self._mesh, self._mirrors = mesh, bool(np.linalg.det(to_world[:3, :3]) < 0)
        self._flips = shape.flag("flip_normals") != (mirror_inverts and self._mirrors)

    @property
    def keys(self) -> Table:
        return {"flip_normals": True} if self._flips else {}

    def adapted(self, material: Table) -> Table:
        """Mitsuba raises bumps towards the front and puts green along normal x U; native maps ignore a flip."""
        changes: Table = {}
        if "materials" in material:
            changes["materials"] = [self.adapted(part) for part in material["materials"]]
        if "bump_map" in material and self._flips:
            changes["bump_height"] = -material["bump_height"]
        if "normal_map" in material:
            darkest = [int(self._flips), int(self._mirrors != _has_mirrored_uvs(self._mesh)), 0]
            if any(darkest):
                changes["normal_map"] = material["normal_map"] | {"range": [darkest, [1 - end for end in darkest]]}
        return material | changes


def _has_mirrored_uvs(mesh: Mesh | None) -> bool:
    """Whether most triangles run clockwise in UV."""
    if mesh is None or mesh.uvs is None:
        return False
    a, b, c = mesh.uvs[(mesh.triangles if mesh.uv_indices is None else mesh.uv_indices).T].astype(float)
    (u1, v1), (u2, v2) = (b - a).T, (c - a).T
    return bool(np.sign(u1 * v2 - u2 * v1).sum() < 0)
