"""The built-in shapes as meshes. A round one has the size, the UVs and the normals of the exact shape."""

import functools

import numpy as np
from numpy.typing import NDArray

from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles, facing

_BOX_NORMALS = (1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)


def _grid(columns: int, rows: int) -> tuple[Doubles, NDArray[np.intp]]:
    """UVs, and two triangles for each cell."""
    uvs = np.stack(np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)), -1).reshape(-1, 2)
    firsts = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).ravel()
    return uvs, np.add.outer(firsts, [0, 1, columns + 2, 0, columns + 2, columns + 1]).reshape(-1, 3)


def _mesh(positions: Doubles, triangles: NDArray[np.intp], uvs: Doubles, normals: Doubles | None = None) -> Mesh:
    """Each two triangles are a polygon. Those that a pole collapses are left out."""
    a, b, c = positions[triangles].transpose(1, 0, 2)
    kept = np.flatnonzero(np.cross(b - a, c - a).any(1)).astype(np.int32)
    smooth = None if normals is None else normals.astype(np.float32)
    return Mesh(positions, triangles[kept].astype(np.int32), smooth, uvs=uvs.astype(np.float32), polygons=kept // 2)


def _around_y(u: Doubles) -> Doubles:
    """The two sides of the seam come out exactly alike."""
    angles = 2 * np.pi * (u % 1 - 0.5)
    return np.column_stack([np.sin(angles), np.zeros_like(u), np.cos(angles)])


@functools.lru_cache(16)
def squares(segments: int, is_box: bool) -> Mesh:
    """A rectangle or a box, with sides of 1."""
    uvs, triangles = _grid(segments, segments)
    normals = _BOX_NORMALS if is_box else ((0, 0, 1),)
    corners = np.column_stack([uvs - 0.5, np.full(len(uvs), 0.5 * is_box)])
    positions = np.concatenate([corners @ facing(normal).T for normal in normals])
    triangles = (len(uvs) * np.arange(len(normals))[:, None, None] + triangles).reshape(-1, 3)
    return _mesh(positions, triangles, np.tile(uvs, (len(normals), 1)))


@functools.lru_cache(16)
def sphere(segments: int) -> Mesh:
    uvs, triangles = _grid(segments, max(segments // 2, 2))
    u, v = uvs.T
    positions = _around_y(u) * np.sin(np.pi * np.minimum(v, 1 - v))[:, None]
    positions[:, 1] = -np.cos(np.pi * v)
    return _mesh(positions, triangles, uvs, positions)


@functools.lru_cache(16)
def tube(segments: int) -> Mesh:
    uvs, triangles = _grid(segments, 1)
    normals = _around_y(uvs[:, 0])
    return _mesh(normals + np.outer(2 * uvs[:, 1] - 1, (0, 1, 0)), triangles, uvs, normals)


@functools.lru_cache(16)
def disk(segments: int, side: int) -> Mesh:
    """On `side` 1 or -1 it fits that end of the tube, once `facing` has turned it there. It is one polygon."""
    rim = _around_y(np.arange(segments) / segments)[::side] @ facing((0, side, 0))
    positions = np.vstack([np.zeros(3), rim * (1, 1, 0)])
    triangles = np.column_stack(
        [np.zeros(segments), 1 + np.arange(segments), 1 + np.arange(1, segments + 1) % segments]
    )
    uvs = (0.5 + 0.5 * positions[:, :2]).astype(np.float32)
    return Mesh(positions, triangles.astype(np.int32), uvs=uvs, polygons=np.zeros(segments, np.int32))
