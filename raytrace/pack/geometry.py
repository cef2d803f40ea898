"""Decides what is merged into world space and what is instanced, and writes the instances."""

import functools
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.layout import DISK, LINK_SHIFT, MESH, SPHERE, TO_INSTANCE, Instance, Polygon
from raytrace.pack.bvh import Branch, Bvh
from raytrace.pack.materials import MaterialPacker, PackedMaterial
from raytrace.pack.motion import Motion, frame_fields
from raytrace.pack.placements import Placement
from raytrace.pack.soups import merged, transformed_soup
from raytrace.pack.store import Store
from raytrace.pack.vertices import shading_vertices
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles, affine

# Copies of a mesh this small cost about as much memory as instances of it, and trace faster.
_TINY_MESH = 12


@dataclass(frozen=True, eq=False)
class PackedInstance:
    address: int
    record: NDArray[np.void]
    shape: int
    motion: Motion
    materials: list[PackedMaterial]
    branch: Branch | None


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


def _mesh_box(mesh: Mesh) -> tuple[Doubles, Doubles]:
    """Centre and half size."""
    low, high = (np.array([end(column) for column in mesh.positions.T], float) for end in (np.min, np.max))
    return (low + high) / 2, (high - low) / 2


def _choose_origin(placements: list[Placement], boxes: dict[Mesh, tuple[Doubles, Doubles]]) -> Doubles:
    """A median of the objects' centres in which small ones count most, since they need the precision."""
    centres, weights = [], []
    for placement in placements:
        centre, half = boxes[placement.mesh] if placement.mesh else (np.zeros(3), np.ones(3))
        matrix = placement.motion.middle
        centres.append(matrix[:, :3] @ centre + matrix[:, 3])
        weights.append(((np.abs(matrix[:, :3]) @ half).max() + 1e-30) ** -0.5)
    return np.quantile(centres, 0.5, axis=0, weights=np.array(weights), method="inverted_cdf")


def _swept_box(instance: PackedInstance) -> tuple[Doubles, Doubles]:
    """Blending two matrices keeps every point between its two places, so the keys alone bound the motion."""
    linear, centres = instance.motion.matrices[..., :3], instance.motion.matrices[..., 3]
    if instance.branch:
        low, high = instance.branch.low.astype(float), instance.branch.high.astype(float)
        centres, half = centres + linear @ ((low + high) / 2), np.abs(linear) @ ((high - low) / 2)
    elif instance.shape in (SPHERE, DISK):
        half = np.linalg.norm(linear[..., : 3 if instance.shape == SPHERE else 2], axis=-1)
    else:
        half = np.linalg.norm(linear[..., ::2], axis=-1) + np.abs(linear[..., 1])
    return (centres - half).min(0), (centres + half).max(0)


def pack_geometry(
    placements: list[Placement], fallback_origin: Doubles, store: Store, materials: MaterialPacker, bvh: Bvh
) -> Geometry:
    uses = Counter(placement.mesh for placement in placements if placement.mesh)
    boxes = {mesh: _mesh_box(mesh) for mesh in uses}
    origin = _choose_origin(placements, boxes) if placements else fallback_origin
    shading = functools.cache(shading_vertices)

    branches: dict[tuple[Mesh, float | None, bool], Branch] = {}

    def shared_branch(mesh: Mesh, crease_angle: float | None, ranks: list[int], is_flat: bool) -> Branch:
        """The first placement's materials settle its ties with coincident faces."""
        if (key := (mesh, crease_angle, is_flat)) not in branches:
            centring = affine(np.eye(3), -boxes[mesh][0])
            branches[key] = bvh.add_soup(transformed_soup(mesh, shading(mesh, crease_angle), centring, ranks, is_flat))
        return branches[key]

    @functools.cache
    def polygons_of(branch: Branch | None) -> int:
        if branch is None or branch.soup.polygons is None:
            return 0
        return store.add_floats(branch.soup.polygons[branch.members]) - branch.first_slot * Polygon.SIZE

    def add_instance(shape: int, motion: Motion, used: list[PackedMaterial], branch: Branch | None) -> PackedInstance:
        table = store.add_ints([material.address for material in used])
        fields = frame_fields(store, motion) | {"root": branch.root if branch else 0}
        fields["polygons"] = polygons_of(branch)
        fields["rank"] = used[0].rank if shape != MESH else 0
        address, record = store.reserve(Instance, 1, shape=shape, materials=table, **fields)
        return PackedInstance(address, record, shape, motion, used, branch)

    soups, world_materials, instances = [], [], []
    owners, merged_parts = [], {}
    for index, placement in enumerate(placements):
        mesh, motion = placement.mesh, placement.motion.relative_to(origin)
        used = [materials.pack(material) for material in placement.materials]
        ranks, is_flat = [material.rank for material in used], placement.materials[0].shading == "flat"
        if mesh is None:
            instances.append(add_instance(placement.shape, motion, used, None))
        elif not motion.moves and (uses[mesh] == 1 or len(mesh.triangles) <= _TINY_MESH):
            soups.append(transformed_soup(mesh, shading(mesh, placement.crease_angle), motion.middle, ranks, is_flat))
            world_materials.append(used)
            merged_parts[index] = len(used)
        else:
            centred = motion.after(affine(np.eye(3), boxes[mesh][0]))
            shared = shared_branch(mesh, placement.crease_angle, ranks, is_flat)
            instances.append(add_instance(MESH, centred, used, shared))
        owners.append(0 if index in merged_parts else int(instances[-1].record["materials"][0]))
    shading.cache_clear()

    links = [instance.address << LINK_SHIFT | TO_INSTANCE for instance in instances]
    swept = [_swept_box(instance) for instance in instances]
    branch = None
    if soups:
        soups = [merged(soups, [len(used) for used in world_materials])]
        branch = bvh.add_soup(soups[0])
        links.append(branch.root)
        swept.append((branch.low.astype(float), branch.high.astype(float)))
    still = Motion(np.zeros(1), affine(np.eye(3))[None])
    world = add_instance(MESH, still, [material for used in world_materials for material in used], branch)
    first = int(world.record["materials"][0])
    for index, count in merged_parts.items():
        owners[index], first = first, first + count
    low, high = np.reshape(swept, (-1, 2, 3)).transpose(1, 0, 2)
    root = bvh.add_top(np.array(links, np.int64), low, high)
    return Geometry(origin, root, [world, *instances], np.concatenate([low, high]), owners)
