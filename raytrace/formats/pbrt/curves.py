"""Curves as tubes."""

import math

import numpy as np

from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.meshes import unit_grid
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles, unit

CURVE_PARAMETERS = {"P", "N", "basis", "degree", "type", "splitdepth", "width", "width0", "width1"}
"""Those that give the form of a curve, and not its look."""
_SIDES, _STEPS, _FEWEST_STEPS = 3, 8, 2
_MOST_STEPS_IN_ALL = 1 << 19
_MEAN_WIDTH = _SIDES * math.sin(math.pi / _SIDES) / math.pi
"""Of a polygon in a circle of diameter 1."""
# From the control points of one span to those of the same span as a cubic Bézier curve.
_TO_CUBIC = {
    ("bezier", 3): np.eye(4),
    ("bezier", 2): np.array([[3, 0, 0], [1, 2, 0], [0, 2, 1], [0, 0, 3]]) / 3,
    ("bspline", 3): np.array([[1, 4, 1, 0], [0, 4, 2, 0], [0, 2, 4, 0], [0, 1, 4, 1]]) / 6,
    ("bspline", 2): np.array([[3, 3, 0], [1, 5, 0], [0, 5, 1], [0, 3, 3]]) / 6,
}


def curve_mesh(context: Context, curves: list[Entity]) -> Mesh:
    """U runs along each span and V round it."""
    context.warn(curves[0].place, "curves are approximated by three-sided tubes")
    spans = np.concatenate([_spans(curve) for curve in curves])
    steps = int(np.clip(_MOST_STEPS_IN_ALL // len(spans), _FEWEST_STEPS, _STEPS))
    t = np.linspace(0, 1, steps + 1)[:, None]
    rings = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) @ spans
    centres, radii = rings[..., :3], rings[..., 3:] / (2 * _MEAN_WIDTH)
    along = unit(np.gradient(centres, axis=1))
    aside = unit(np.cross(along, np.eye(3)[np.abs(along).max(1).argmin(1)][:, None]))
    grid, triangles = unit_grid(steps, _SIDES)
    turns = np.linspace(0, 2 * np.pi, _SIDES + 1)[:, None, None]
    normals = np.cos(turns) * aside[:, None] + np.sin(turns) * np.cross(aside, along)[:, None]
    positions = (centres[:, None] + radii[:, None] * normals).reshape(-1, 3)
    triangles = (triangles + len(grid) * np.arange(len(spans), dtype=np.int32)[:, None, None]).reshape(-1, 3)
    uvs = np.tile(grid.astype(np.float32), (len(spans), 1))
    return Mesh(positions, triangles, unit(normals.reshape(-1, 3)).astype(np.float32), uvs=uvs)


def _spans(curve: Entity) -> Doubles:
    """(spans, 4, 4): cubic control points, each with a width."""
    points, basis, degree = curve.rows("P", 3), curve.text("basis", "bezier"), curve.whole("degree", 3, 2, 3)
    curve.ignore("type", "N", "splitdepth")
    if (basis, degree) not in _TO_CUBIC:
        raise curve.error("basis", 'must be "bezier" or "bspline"')
    stride = degree if basis == "bezier" else 1
    if len(points) <= degree or (len(points) - 1) % stride:
        raise curve.error("P", f"has {len(points)} points, which do not make whole spans of degree {degree}")
    starts = np.arange(0, len(points) - degree, stride)[:, None]
    width = curve.number("width", 1)
    first, last = curve.number("width0", width), curve.number("width1", width)
    shares = (np.arange(len(starts))[:, None] + np.arange(4) / 3) / len(starts)
    cubic = _TO_CUBIC[basis, degree] @ points[starts + np.arange(degree + 1)]
    return np.concatenate([cubic, (first + shares * (last - first))[..., None]], 2)
