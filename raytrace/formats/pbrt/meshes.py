"""The shapes that a file gives as vertices."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.limits import MOST_TRIANGLES
from raytrace.formats.mesh_checks import unit_normals
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.subdivision import loop_subdivided
from raytrace.formats.winding import wound_as_normals
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles

_PATCH_CELLS = 8
_MOST_PATCH_CELLS = 1 << 18


def triangle_mesh(context: Context, shape: Entity) -> Mesh:
    positions = shape.rows("P", 3)
    triangles = _faces(shape, 3, len(positions))
    normals, uvs = _attributes(context, shape, len(positions))
    tangents = _by_vertex(context, shape, "S", 3, len(positions))
    if tangents is not None:
        tangents = np.column_stack([tangents, np.ones(len(tangents), np.float32)])
    return wound_as_normals(Mesh(positions, triangles, normals, uvs=uvs, tangents=tangents))


def bilinear_mesh(context: Context, shape: Entity) -> Mesh:
    """Two triangles for each patch if all are parallelograms, and otherwise a grid."""
    positions = shape.rows("P", 3)
    patches = _faces(shape, 4, len(positions))
    normals, uvs = _attributes(context, shape, len(positions))
    a, b, c, d = positions[patches.T]
    is_warped = (np.abs(a - b - c + d).max(1) > 1e-4 * np.abs(a - d).max(1)).any()
    cells = int(np.clip(np.sqrt(_MOST_PATCH_CELLS / len(patches)), 1, _PATCH_CELLS)) if is_warped else 1
    grid, triangles = unit_grid(cells, cells)
    u, v = grid.T
    weights = np.stack([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v], 1)
    triangles = (triangles + len(grid) * np.arange(len(patches), dtype=np.int32)[:, None, None]).reshape(-1, 3)
    if normals is not None:
        normals = unit_normals(shape.place.file, (weights @ normals[patches]).reshape(-1, 3), context.request.warn)
    spread = np.tile(grid, (len(patches), 1)) if uvs is None else (weights @ uvs[patches]).reshape(-1, 2)
    points = (weights @ positions[patches]).reshape(-1, 3)
    return wound_as_normals(Mesh(points, triangles, normals, uvs=spread.astype(np.float32)))


def loop_mesh(context: Context, shape: Entity) -> Mesh:
    positions = shape.rows("P", 3)
    triangles = shape.indices("indices", 3, len(positions))
    shape.ignore("scheme")
    # pbrt's normals of the limit surface, which give the front, are on the clockwise side.
    return Mesh(*loop_subdivided(positions, triangles[:, ::-1], _levels(shape)))


def check_subdivision(shapes: Iterable[Entity]) -> None:
    """Refuses too much of it before any is done. A shape that is included again shares its mesh."""
    triangles = 0
    for shape in {tuple(map(id, each.parameters.values())): each for each in shapes if _is_subdivided(each)}.values():
        triangles += len(shape.rows("indices", 3)) * 4 ** _levels(shape)
        if triangles > MOST_TRIANGLES:
            raise shape.place.error(f'subdivision makes more than {MOST_TRIANGLES:,} triangles; lower "levels"')


def _is_subdivided(shape: Entity) -> bool:
    return (shape.keyword, shape.kind) == ("Shape", "loopsubdiv") and not shape.is_empty("indices")


def _levels(shape: Entity) -> int:
    return shape.whole(shape.first_of("levels", "nlevels"), 3, 0, 100)


def height_field(context: Context, shape: Entity) -> Mesh:
    across, along = (shape.whole(name, 0, 2, 1 << 16) for name in ("nu", "nv"))
    heights = shape.numbers("Pz", across * along)
    grid, triangles = unit_grid(across - 1, along - 1)
    return Mesh(np.column_stack([grid, heights]), triangles, uvs=grid.astype(np.float32))


def unit_grid(across: int, along: int) -> tuple[Doubles, NDArray[np.int32]]:
    """The corners of so many cells of the unit square, U fastest, and triangles that face along U x V."""
    grid = np.stack(np.meshgrid(np.linspace(0, 1, across + 1), np.linspace(0, 1, along + 1)), -1).reshape(-1, 2)
    firsts = np.arange(len(grid)).reshape(along + 1, across + 1)[:-1, :-1].reshape(-1, 1)
    return grid, (firsts + [0, 1, across + 2, 0, across + 2, across + 1]).reshape(-1, 3).astype(np.int32)


def with_default_uvs(mesh: Mesh) -> Mesh:
    uvs = np.array([[0, 0], [1, 0], [1, 1]], np.float32)
    return replace(mesh, uvs=uvs, uv_indices=np.tile(np.arange(3, dtype=np.int32), (len(mesh.triangles), 1)))


def _faces(shape: Entity, corners: int, vertices: int) -> NDArray[np.int32]:
    shape.ignore("faceIndices")
    if "indices" not in shape and vertices == corners:
        return np.arange(corners, dtype=np.int32)[None]
    return shape.indices("indices", corners, vertices)


def _attributes(context: Context, shape: Entity, vertices: int) -> list[NDArray[np.float32] | None]:
    """Normals and UVs."""
    normals = _by_vertex(context, shape, "N", 3, vertices)
    return [
        None if normals is None else unit_normals(shape.place.file, normals, context.request.warn),
        _by_vertex(context, shape, shape.first_of("uv", "st"), 2, vertices),
    ]


def _by_vertex(context: Context, shape: Entity, name: str, width: int, vertices: int) -> NDArray[np.float32] | None:
    if name not in shape:
        return None
    rows = shape.rows(name, width, finite=False).astype(np.float32)
    if len(rows) != vertices:
        context.warn(shape.place, f'"{name}" of {shape} does not have one value for each vertex, and is left out')
        return None
    is_finite = np.isfinite(rows).all(1, keepdims=True)
    if not is_finite.all():
        context.warn(shape.place, f'"{name}" of {shape} has numbers that are not finite; 0 stands in')
    return np.where(is_finite, rows, np.float32(0))
