"""Mitsuba's built-in shapes, placed so that their UVs match."""

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.matrices import Z_FROM_Y, matrix_of
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.transform import frame_about
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles

PRIMITIVE_TYPES = ("sphere", "cylinder", "rectangle", "disk", "cube")
SAME_V_TYPES = ("cylinder", "rectangle", "disk")
"""Where Mitsuba's v is the native V. On every other shape it is 1 - V."""

# The normal of each face, and the way that u runs on it.
_CUBE_FACES = np.array(
    [
        [(1, 0, 0), (0, 1, 0)],
        [(-1, 0, 0), (0, 1, 0)],
        [(0, 1, 0), (-1, 0, 0)],
        [(0, -1, 0), (0, 0, 1)],
        [(0, 0, 1), (0, 1, 0)],
        [(0, 0, -1), (0, -1, 0)],
    ]
)
_RINGS, _SECTORS = 16, 256


def primitive(shape: Element) -> tuple[Table, Doubles]:
    """The native shape, and the matrix that comes before `to_world`."""
    match shape.type:
        case "sphere":
            radius = shape.number("radius", 1.0, 0.0)
            return {"shape": "sphere"}, matrix_of(Z_FROM_Y * radius, shape.point("center") or 0.0)
        case "cylinder":
            start, end = np.array(shape.point("p0") or [0.0, 0, 0]), np.array(shape.point("p1") or [0.0, 0, 1])
            radius = shape.number("radius", 1.0, 0.0)
            linear = frame_about(end - start) * [radius, radius, np.linalg.norm(end - start)] @ Z_FROM_Y
            return {"shape": "cylinder", "capped": False}, matrix_of(linear, (start + end) / 2)
        case "disk":
            return {"shape": "disk"}, np.eye(4)
    return {"shape": "box" if shape.type == "cube" else "rectangle", "size": 2}, np.eye(4)


def mapped_mesh(kind: str) -> Mesh:
    """A cube or disk with Mitsuba's UVs, which the native shapes do not have."""
    return _cube() if kind == "cube" else _polar_disk()


def _cube() -> Mesh:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)
    positions = [normal + (2 * corners - 1) @ [along, np.cross(normal, along)] for normal, along in _CUBE_FACES]
    triangles = (4 * np.arange(6)[:, None] + [0, 1, 2, 0, 2, 3]).reshape(-1, 3).astype(np.int32)
    return Mesh(np.concatenate(positions).astype(np.float32), triangles, uvs=np.tile(corners, (6, 1)))


def _polar_disk() -> Mesh:
    radius, turn = (
        axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, _RINGS + 1), np.linspace(0, 1, _SECTORS + 1))
    )
    angle = 2 * np.pi * (turn % 1)
    positions = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 0 * radius])
    first = ((_RINGS + 1) * np.arange(_SECTORS)[:, None] + np.arange(_RINGS)).reshape(-1, 1)
    off_centre = first[first[:, 0] % (_RINGS + 1) > 0]
    triangles = np.concatenate([first + [0, 1, _RINGS + 2], off_centre + [0, _RINGS + 2, _RINGS + 1]])
    uvs = np.column_stack([radius, turn]).astype(np.float32)
    return Mesh(positions.astype(np.float32), triangles.astype(np.int32), uvs=uvs)
