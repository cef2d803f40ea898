"""Decides what is merged into world space and what is instanced, and writes the instances."""

import functools
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.bsdf.layout import AREA_LIGHT
from raytrace.kernels.geometry.layout import DISK, LINK_SHIFT, MESH, SPHERE, TO_INSTANCE, Instance, Polygon, Stretch
from raytrace.memory import remembered
from raytrace.pack.bvh import Bvh
from raytrace.pack.extents import Extents
from raytrace.pack.leaves import Branch, Soup
from raytrace.pack.materials import MaterialPacker, PackedMaterial
from raytrace.pack.motion import Motion, frame_fields
from raytrace.pack.placements import Placement
from raytrace.pack.soups import merged, transformed_soup
from raytrace.pack.store import Store
from raytrace.pack.vertices import ShadingVertices, shading_vertices
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles, affine

# Copies of a mesh this small cost about as much memory as instances of it, and trace faster.
_TINY_MESH = 12
_LARGE_SCENE = 10_000
"""From so many triangles on, area lights have a tree of their own, so that a batch can move them and keep the rest."""


@dataclass(frozen=True, eq=False)
class PackedInstance:
    address: int
    record: NDArray[np.void]
    shape: int
    motion: Motion
    materials: list[PackedMaterial]
    branches: list[Branch]
    """Their slots follow each other."""


@dataclass(frozen=True, eq=False)
class Geometry:
    origin: Doubles
    """The point of the scene that the kernels take as zero."""
    root: int
    instances: list[PackedInstance]
    """The first owns what was merged into world space."""
    box: Doubles
    """Corners of the boxes of all objects, wherever they move."""
    first_owners: list[int]
    """For each placement, what `owner_of` gives for its first part."""


def _swept_box(instance: PackedInstance) -> tuple[Doubles, Doubles]:
    """Blending two matrices keeps every point between its two places, so the keys alone bound the motion."""
    linear, centres = instance.motion.matrices[..., :3], instance.motion.matrices[..., 3]
    if instance.branches:
        low = np.min([each.low for each in instance.branches], 0).astype(float)
        high = np.max([each.high for each in instance.branches], 0).astype(float)
        centres, half = centres + linear @ ((low + high) / 2), np.abs(linear) @ ((high - low) / 2)
    elif instance.shape in (SPHERE, DISK):
        half = np.linalg.norm(linear[..., : 3 if instance.shape == SPHERE else 2], axis=-1)
    else:
        half = np.linalg.norm(linear[..., ::2], axis=-1) + np.abs(linear[..., 1])
    return (centres - half).min(0), (centres + half).max(0)


@dataclass(frozen=True)
class _Recipe:
    """All that a soup is made from."""

    mesh: Mesh
    crease_angle: float | None
    matrix: bytes
    ranks: tuple[int, ...]
    is_flat: bool


class _Packer:
    def __init__(self, store: Store, bvh: Bvh) -> None:
        self._store, self._bvh = store, bvh
        self._shared: dict[tuple[Mesh, float | None, bool], list[Branch]] = {}
        self._polygons: dict[Branch, int] = {}
        self._shading = functools.cache(_shading_vertices)

    def _soup(self, recipe: _Recipe) -> Soup:
        mesh, matrix = recipe.mesh, np.frombuffer(recipe.matrix).reshape(3, 4)
        return transformed_soup(mesh, self._shading(mesh, recipe.crease_angle), matrix, recipe.ranks, recipe.is_flat)

    def shared(self, recipe: _Recipe) -> list[Branch]:
        """The first placement's materials settle its ties with coincident faces."""

        def soups() -> list[Soup]:
            poses = [self._soup(replace(recipe, mesh=pose)) for _, pose in recipe.mesh.poses]
            return [replace(first, last=last) for first, last in pairwise(poses)] or [self._soup(recipe)]

        if (key := (recipe.mesh, recipe.crease_angle, recipe.is_flat)) not in self._shared:
            self._shared[key] = [self._bvh.add_soup(soup) for soup in remembered(("soups", recipe), soups)]
        return self._shared[key]

    def in_world(self, recipes: list[_Recipe], first_part: int) -> Branch:
        def soup() -> Soup:
            soups = [self._soup(recipe) for recipe in recipes]
            self._shading.cache_clear()
            return merged(soups, [len(recipe.ranks) for recipe in recipes], first_part)

        return self._bvh.add_soup(remembered(("world", *recipes, first_part), soup))

    def _polygons_of(self, branches: list[Branch]) -> int:
        flat = [each.soup.polygons[each.members] for each in branches if each.soup.polygons is not None]
        return self._store.add_floats(np.concatenate(flat)) - branches[0].first_slot * Polygon.SIZE if flat else 0

    def instance(
        self, shape: int, motion: Motion, used: list[PackedMaterial], branches: list[Branch], mesh: Mesh | None = None
    ) -> PackedInstance:
        table = self._store.add_ints([material.address for material in used])
        fields = frame_fields(self._store, motion) | {"rank": used[0].rank if shape != MESH else 0}
        if branches:
            if branches[0] not in self._polygons:
                self._polygons[branches[0]] = self._polygons_of(branches)
            fields |= {"root": branches[0].root, "polygons": self._polygons[branches[0]]}
        if mesh and mesh.poses:
            times, roots = np.array([time for time, _ in mesh.poses]), [*(each.root for each in branches), 0]
            stretches, _ = self._store.reserve(Stretch, len(times), time=(times - times[0]) / np.ptp(times), root=roots)
            fields |= {"stretch_count": len(branches), "stretches": stretches}
        address, record = self._store.reserve(Instance, 1, shape=shape, materials=table, **fields)
        return PackedInstance(address, record, shape, motion, used, branches)


def _shading_vertices(mesh: Mesh, crease_angle: float | None) -> ShadingVertices:
    return remembered(("shading", mesh, crease_angle), lambda: shading_vertices(mesh, crease_angle))


def pack_geometry(
    placements: list[Placement], fallback_origin: Doubles, store: Store, materials: MaterialPacker, bvh: Bvh
) -> Geometry:
    uses = Counter(placement.mesh for placement in placements if placement.mesh)
    extents, is_large = Extents(), sum(len(each.triangles) for each in uses) >= _LARGE_SCENE
    extents.check_reach(placements)
    is_apart = [is_large and each.materials[0].role == AREA_LIGHT for each in placements]
    anchors = [each for each, apart in zip(placements, is_apart, strict=True) if not apart]
    origin = extents.origin(anchors) if anchors else fallback_origin

    packer, instances, world_materials = _Packer(store, bvh), list[PackedInstance](), list[PackedMaterial]()
    owners, first_parts, groups = [], {}, (list[_Recipe](), list[_Recipe]())
    for index, placement in enumerate(placements):
        mesh, motion = placement.mesh, placement.motion.relative_to(origin)
        used = [materials.pack(material) for material in placement.materials]
        looks = tuple(material.rank for material in used), placement.materials[0].shading == "flat"
        if mesh is None:
            instances.append(packer.instance(placement.shape, motion, used, []))
        elif not (motion.moves or mesh.poses) and (uses[mesh] == 1 or len(mesh.triangles) <= _TINY_MESH):
            groups[is_apart[index]].append(_Recipe(mesh, placement.crease_angle, motion.middle.tobytes(), *looks))
            first_parts[index] = len(world_materials)
            world_materials += used
        else:
            centre, _ = extents.box(mesh)
            branches = packer.shared(
                _Recipe(mesh, placement.crease_angle, affine(np.eye(3), -centre).tobytes(), *looks)
            )
            instances.append(packer.instance(MESH, motion.after(affine(np.eye(3), centre)), used, branches, mesh))
        owners.append(0 if index in first_parts else int(instances[-1].record["materials"][0]))

    # Area lights are the last placements, so their parts follow those of the rest.
    starts = 0, sum(len(recipe.ranks) for recipe in groups[0])
    branches = [packer.in_world(recipes, start) for recipes, start in zip(groups, starts, strict=True) if recipes]
    world = packer.instance(MESH, Motion(np.zeros(1), affine(np.eye(3))[None]), world_materials, branches)
    for index, first_part in first_parts.items():
        owners[index] = int(world.record["materials"][0]) + first_part
    links = [instance.address << LINK_SHIFT | TO_INSTANCE for instance in instances] + [each.root for each in branches]
    swept = [_swept_box(instance) for instance in instances] + [(each.low, each.high) for each in branches]
    low, high = np.array(swept, float).reshape(-1, 2, 3).transpose(1, 0, 2)
    root = bvh.add_top(np.array(links, np.int64), low, high)
    return Geometry(origin, root, [world, *instances], np.concatenate([low, high]), owners)
