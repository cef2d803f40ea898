"""Gives a mesh the normals that Mitsuba would."""

from dataclasses import replace

import numpy as np

from raytrace.scene.assets import Mesh


def smoothed(mesh: Mesh) -> Mesh:
    """Angle-weighted normals. Unlike with `crease_angle`, an edge stays sharp where the file splits its vertices."""
    sites = mesh.triangles
    if mesh.uv_indices is not None:
        pairs = mesh.triangles.astype(np.int64) << 32 | mesh.uv_indices
        sites = np.unique(pairs.ravel(), return_inverse=True)[1].reshape(-1, 3).astype(np.int32)
    points = mesh.positions.take(mesh.triangles.T, 0).astype(float, copy=False)
    edges = points[[1, 2, 0]] - points
    faces = np.cross(edges[0], edges[1])
    areas = np.linalg.norm(faces, axis=1)
    weights = np.arctan2(areas, -np.einsum("cta,cta->ct", edges, edges[[2, 0, 1]])) / np.where(areas > 0, areas, 1)
    count = len(mesh.positions) if mesh.uv_indices is None else 0
    sums = np.column_stack([np.bincount(sites.T.ravel(), (weights * axis).ravel(), count) for axis in faces.T])
    lengths = np.linalg.norm(sums, axis=1, keepdims=True)
    normals = np.divide(sums, lengths, out=np.zeros_like(sums), where=lengths > 1e-9).astype(np.float32)
    indices = None if mesh.uv_indices is None else sites
    return replace(mesh, normals=normals, normal_indices=indices, smoothing_groups=None)
