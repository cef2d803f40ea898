"""NURBS patches as grids."""

import numpy as np

from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.meshes import unit_grid
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles

_CELLS = 29


def nurbs_mesh(context: Context, shape: Entity) -> Mesh:
    (across, us), (along, vs) = _basis(shape, "u"), _basis(shape, "v")
    count = across.shape[1] * along.shape[1]
    if "P" in shape:
        points = np.column_stack([shape.numbers("P", 3 * count).reshape(-1, 3), np.ones(count)])
    else:
        points = shape.numbers("Pw", 4 * count).reshape(-1, 4)
    weighted = across @ np.tensordot(along, points.reshape(along.shape[1], -1, 4), 1)
    uvs = np.stack(np.meshgrid(us, vs), -1).reshape(-1, 2).astype(np.float32)
    positions = (weighted[..., :3] / weighted[..., 3:]).reshape(-1, 3)
    return Mesh(positions, unit_grid(_CELLS, _CELLS)[1], uvs=uvs)


def _basis(shape: Entity, axis: str) -> tuple[Doubles, Doubles]:
    """The weight of each control point at each line of the grid, and the parameter of each line."""
    from scipy.interpolate import BSpline

    order = shape.whole(f"{axis}order", 0, 2, 32)
    count = shape.whole(f"n{axis}", 0, order, 1 << 16)
    knots = shape.numbers(f"{axis}knots", count + order)
    start, end = knots[order - 1], knots[count]
    if (np.diff(knots) < 0).any() or start == end:
        raise shape.error(f"{axis}knots", "must rise")
    lines = np.linspace(shape.number(f"{axis}0", start), shape.number(f"{axis}1", end), _CELLS + 1)
    return BSpline.design_matrix(lines.clip(start, end), knots, order - 1).toarray(), lines
