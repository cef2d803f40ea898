"""pbrt and Mitsuba put a triangle's front on the side of its normals. The native front follows the winding."""

from dataclasses import replace

import numpy as np

from raytrace.scene.assets import Mesh


def wound_as_normals(mesh: Mesh) -> Mesh:
    if mesh.normals is None:
        return mesh
    a, b, c = (mesh.positions.take(corner, 0).astype(float, copy=False) for corner in mesh.triangles.T)
    corners = mesh.triangles if mesh.normal_indices is None else mesh.normal_indices
    normals = sum(mesh.normals.take(corner, 0) for corner in corners.T)
    is_backward = np.einsum("ij,ij->i", np.cross(b - a, c - a), normals)[:, None] < 0
    if not is_backward.any():
        return mesh
    indices = {name: getattr(mesh, name) for name in ("triangles", "normal_indices", "uv_indices")}
    return replace(mesh, **{name: np.where(is_backward, x[:, ::-1], x) for name, x in indices.items() if x is not None})
