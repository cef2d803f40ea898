"""Surfaces of revolution about Z: as a native shape where there is one, and as a mesh with pbrt's UVs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.matrices import Z_FROM_Y, matrix_of
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.meshes import unit_grid
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST, SMALLEST

_ROUND, _ALONG = 128, 64


class Quadric(NamedTuple):
    profile: Callable[[Doubles], tuple[Doubles | float, ...]]
    """From V to x, y and z at a U of 0."""
    sweep: float
    """Degrees."""
    rows: int
    native: Table | None = None
    matrix: Doubles = np.eye(4)
    """Places the native shape."""

    def mesh(self) -> Mesh:
        grid, triangles = unit_grid(_ROUND, self.rows)
        turn, step = np.radians(self.sweep) * grid[:, 0], 1e-5

        def points(v: Doubles) -> Doubles:
            x, y, z, _ = np.broadcast_arrays(*self.profile(v.clip(0, 1)), v)
            return np.stack([x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn), z], 1)

        # A step inside the ends, where a pole or a tip has no normal.
        v = grid[:, 1].clip(step, 1 - step)
        normals = np.cross(np.cross([0, 0, 1], points(v)), points(v + step) - points(v - step))
        normals = np.nan_to_num(normals / np.linalg.norm(normals, axis=1, keepdims=True), posinf=0, neginf=0)
        return Mesh(points(grid[:, 1]), triangles, normals.astype(np.float32), uvs=grid.astype(np.float32))


def quadric(shape: Entity) -> Quadric | None:
    """None if it has no area."""
    radius, sweep = shape.number("radius", 1), min(shape.number("phimax", 360), 360)
    if not SMALLEST <= abs(radius) <= LARGEST or sweep <= 0:
        return None
    found = QUADRICS[shape.kind](shape, abs(radius), sweep)
    return found._replace(native=None) if found and sweep < 360 else found


def _heights(shape: Entity, low: float, high: float) -> list[float]:
    return sorted([shape.number("zmin", low), shape.number("zmax", high)])


def _sphere(shape: Entity, radius: float, sweep: float) -> Quadric | None:
    heights = np.clip(np.array(_heights(shape, -radius, radius)) / radius, -1, 1)
    start, end = np.arccos(heights)

    def profile(v: Doubles) -> tuple[Doubles | float, ...]:
        polar = start + v * (end - start)
        return radius * np.sin(polar), 0, radius * np.cos(polar)

    native = {"shape": "sphere", "radius": radius} if heights.tolist() == [-1, 1] else None
    return Quadric(profile, sweep, _ALONG, native, matrix_of(Z_FROM_Y)) if start != end else None


def _cylinder(shape: Entity, radius: float, sweep: float) -> Quadric | None:
    low, high = _heights(shape, -1, 1)
    if not SMALLEST <= high - low <= LARGEST:
        return None
    native = {"shape": "cylinder", "radius": radius, "height": high - low, "capped": False}
    matrix = matrix_of(Z_FROM_Y, (0, 0, (low + high) / 2))
    return Quadric(lambda v: (radius, 0, low + v * (high - low)), sweep, 1, native, matrix)


def _disk(shape: Entity, radius: float, sweep: float) -> Quadric | None:
    height, inner = shape.number("height", 0), max(shape.number("innerradius", 0), 0)
    native = None if inner else {"shape": "disk", "radius": radius}
    matrix = matrix_of(np.eye(3), (0, 0, height))
    disk = Quadric(lambda v: (radius + v * (inner - radius), 0, height), sweep, 16, native, matrix)
    return disk if inner < radius else None


def _cone(shape: Entity, radius: float, sweep: float) -> Quadric | None:
    height = shape.number("height", 1)
    return Quadric(lambda v: (radius * (1 - v), 0, v * height), sweep, 16)


def _paraboloid(shape: Entity, radius: float, sweep: float) -> Quadric | None:
    low, high = np.clip(_heights(shape, 0, 1), 0, None)

    def profile(v: Doubles) -> tuple[Doubles | float, ...]:
        z = low + v * (high - low)
        return radius * np.sqrt(z / high), 0, z

    return Quadric(profile, sweep, 4 * _ALONG) if low < high else None


def _hyperboloid(shape: Entity, radius: float, sweep: float) -> Quadric | None:
    start, end = shape.point("p1", (0, 0, 0)), shape.point("p2", (1, 1, 1))
    if end[2] == 0:  # pbrt swaps them, which turns the surface over.
        start, end = end, start
    return Quadric(lambda v: tuple(start[:, None] + v * (end - start)[:, None]), sweep, _ALONG)


QUADRICS = {
    "sphere": _sphere,
    "cylinder": _cylinder,
    "disk": _disk,
    "cone": _cone,
    "paraboloid": _paraboloid,
    "hyperboloid": _hyperboloid,
}
