"""The lights that the glowing parts of an instance make."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.bsdf.layout import NEEDS_UV
from raytrace.kernels.geometry.layout import DISK, PART_BITS, SPHERE
from raytrace.kernels.lights import layout
from raytrace.kernels.records import Record
from raytrace.memory import remembered
from raytrace.pack.geometry import PackedInstance
from raytrace.pack.leaves import Branch
from raytrace.scene.transforms import Doubles, unit


@dataclass(frozen=True, eq=False)
class Emitters:
    """An entry for each triangle, or one for an exact shape. They stand as in the middle of the shutter."""

    record: type[Record]
    kind: int
    fields: dict[str, Any]
    """Those that only this record has."""
    slots: NDArray[np.intp]
    parts: NDArray[np.intp]
    areas: Doubles
    places: Doubles
    """See `Candidates.places`."""
    reach: Doubles
    """The largest coordinate."""
    corners: Doubles
    """(any number, 3): their box holds them all."""


def emitters_of(instance: PackedInstance, glows: NDArray[np.bool_]) -> Emitters:
    """`glows` says which of its parts do."""
    return _triangles(instance, glows) if instance.branches else _shape(instance)


def _areas(edges: Doubles) -> Doubles:
    return np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2


def _glowing(branch: Branch, glows: NDArray[np.bool_]) -> tuple[NDArray[Any], ...]:
    """The slots of the triangles whose part glows, their parts, and their corners."""

    def find() -> tuple[NDArray[Any], ...]:
        parts = branch.soup.parts[branch.members] & PART_BITS
        slots = np.flatnonzero(glows[parts] & (branch.members >= 0))
        corners = branch.soup.positions[branch.soup.triangles[branch.members[slots]]].astype(float)
        return branch.first_slot + slots, parts[slots], corners

    return remembered(("glowing", branch, glows.tobytes()), find)


def _triangles(instance: PackedInstance, glows: NDArray[np.bool_]) -> Emitters:
    linear, translation = instance.motion.middle[:, :3], instance.motion.middle[:, 3]
    slots, parts, own = map(np.concatenate, zip(*(_glowing(each, glows) for each in instance.branches), strict=True))
    edges, corners = own[:, 1:] - own[:, :1], own @ linear.T + translation
    normals, areas = unit(np.cross(edges[:, 0], edges[:, 1])), _areas(edges @ linear.T)
    places = np.column_stack([own.mean(1) @ linear.T + translation, unit(normals @ np.linalg.inv(linear))])
    # The two halves of a quad stay together.
    sizes = np.bincount(parts)[parts, None]
    middles = np.array([np.bincount(parts, column) for column in places.T]).T[parts] / sizes
    places = np.column_stack([np.where(sizes <= 2, middles, places), areas * np.where(sizes[:, 0] <= 2, 0.6, 0.3)])
    fields = {"corner": own[:, 0], "edges": edges, "area": _areas(edges), "normal": normals}
    form = layout.TriangleLight, layout.TRIANGLE_LIGHT, fields
    return Emitters(*form, slots, parts, areas, places, np.abs(corners).max((1, 2)), corners.reshape(-1, 3))


def _shape(instance: PackedInstance) -> Emitters:
    linear, centre, only = instance.motion.middle[:, :3], instance.motion.middle[:, 3], np.zeros(1, np.intp)
    x, y, z = np.linalg.norm(linear, axis=0)
    area = np.pi * (x * y if instance.shape == DISK else 4 * (x * y + y * z + z * x) / 3)
    place = np.concatenate([centre, unit(linear[:, 2]) * (instance.shape == DISK), [max(x, y, z) ** 2]])
    form: tuple[type[Record], int, dict[str, Any]] = layout.SurfaceLight, layout.SHAPE_LIGHT, {}
    is_round = instance.shape == SPHERE and np.allclose(linear.T @ linear / x**2, np.eye(3), 0, 1e-7)
    if is_round and not instance.motion.moves and not instance.materials[0].flags & NEEDS_UV:
        form = layout.BallLight, layout.BALL_LIGHT, {"centre": centre, "radius": x}
    reach, corners = np.abs(centre).max() + max(x, y, z), centre + np.outer([-1, 1], np.abs(linear).sum(1))
    return Emitters(*form, only, only, area, place[None], reach, corners)
