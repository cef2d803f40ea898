"""An object for each placement of each primitive. Placements in the same pose share a mesh."""

import contextlib
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from raytrace.formats.gltf.accessors import Accessors
from raytrace.formats.gltf.buffers import MissingBuffer
from raytrace.formats.gltf.deformation import poses_of
from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.limits import Limits
from raytrace.formats.gltf.materials import Material, Materials
from raytrace.formats.gltf.meshes import posed_mesh
from raytrace.formats.gltf.names import name_of
from raytrace.formats.gltf.nodes import Hierarchy
from raytrace.formats.gltf.primitives import Primitive, has_surface
from raytrace.formats.gltf.skins import joint_matrices, vertex_matrices
from raytrace.formats.gltf.timeline import keyframed, varies
from raytrace.formats.imported_tables import Table
from raytrace.formats.once import Names
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import is_flat

_STILL = np.eye(3, 4).tolist()


class Objects:
    def __init__(self, hierarchy: Hierarchy, materials: Materials, accessors: Accessors) -> None:
        self.tables: dict[str, Table] = {}
        self.meshes: dict[str, Mesh] = {}
        self.has_surfaces = self.has_points_or_lines = False
        self._hierarchy, self._materials, self._accessors = hierarchy, materials, accessors
        self._names, self._mesh_names = Names(), Names()
        self._primitives: dict[Fields, Primitive] = {}
        self._files: dict[Hashable, str] = {}
        self._limits = Limits()

    def add(self, nodes: list[Fields]) -> None:
        self._limits.check(nodes, self._hierarchy)
        for node in nodes:
            self._add_node(node)

    def _add_node(self, node: Fields) -> None:
        for fields in node.follow("mesh", "meshes").tables("primitives"):
            if not has_surface(fields):
                self.has_points_or_lines = True
                fields.warn("points and lines have no surface and are left out")
            elif "POSITION" not in fields.table("attributes"):
                fields.warn("a primitive with no POSITION is left out")
            else:
                self.has_surfaces = True
                material = self._materials.of(fields)
                with contextlib.suppress(MissingBuffer):
                    if fields not in self._primitives:
                        self._primitives[fields] = Primitive(fields, self._accessors)
                    self._add_primitive(node, self._primitives[fields], material)

    def _add_primitive(self, node: Fields, primitive: Primitive, material: Material) -> None:
        if not len(primitive.triangles):
            primitive.fields.warn("a primitive with no triangles is left out")
            return
        weights = self._hierarchy.weights(node)
        if "skin" in node and "JOINTS_0" in primitive.attributes:
            joints = joint_matrices(node.follow("skin", "skins"), self._hierarchy, self._accessors).swapaxes(0, 1)
            self._place(node, self._file(node, primitive, material, weights, joints), material, {})
        else:
            placements = self._hierarchy.placements(node)
            are_flat = list(map(is_flat, placements[:, 0].tolist()))
            if any(are_flat):
                planes = {pose.tobytes() for pose in placements[are_flat, 0] if _is_plane(pose)}
                self._limits.copy(node, len(planes) * len(primitive.triangles))
            for poses, flat in zip(placements, are_flat, strict=True):
                if not flat:
                    file = self._file(node, primitive, material, weights, None)
                    self._place(node, file, material, self._motion(node, poses))
                elif _is_plane(poses[0]):
                    # Squashed into a plane it still shows, but no object may have such a matrix.
                    file = self._file(node, primitive, material, weights[:1], poses[:1])
                    self.meshes[file] = replace(self.meshes[file], normals=None, tangents=None)
                    self._place(node, file, material, {})

    def _file(
        self, node: Fields, primitive: Primitive, material: Material, weights: Doubles, moves: Doubles | None
    ) -> str:
        """`weights` and `moves` have a row for each time, or one for all. A move is a matrix, or one for each joint."""
        key = primitive.fields, weights.tobytes(), None if moves is None else hash(moves.tobytes())
        if key not in self._files:
            attributes = primitive.attributes
            lacking = [number for number in material.uv_sets if f"TEXCOORD_{number}" not in attributes]
            uv_sets = [0 if number in lacking else number for number in material.uv_sets or (0,)]
            if lacking and any(f"TEXCOORD_{number}" in attributes for number in uv_sets):
                attributes.warn(f"a texture reads TEXCOORD_{lacking[0]}, which is missing; other UVs stand in")
            file = self._files[key] = self._mesh_names.unique(f"mesh:{name_of(node.follow('mesh', 'meshes'))}")

            def pose_at(row: int) -> Mesh:
                move = None if moves is None else moves[min(row, len(moves) - 1)]
                matrices = vertex_matrices(primitive, move) if move is not None and move.ndim > 2 else move
                return posed_mesh(primitive, uv_sets, tuple(weights[min(row, len(weights) - 1)].tolist()), matrices)

            self.meshes[file] = mesh = pose_at(0)
            if varies(weights) or (moves is not None and varies(moves)):
                poses = poses_of(lambda index: pose_at(index + 1), self._hierarchy.times[1:])
                if all(np.array_equal(pose.triangles, mesh.triangles) for _, pose in poses):
                    self.meshes[file] = replace(mesh, poses=poses)
                else:
                    node.warn("a skin that turns inside out while the shutter is open is not blurred")
        return self._files[key]

    def _motion(self, node: Fields, poses: Doubles) -> Table:
        if varies(poses):
            is_mirrored = np.linalg.det(poses[..., :3]) < 0
            if any(map(is_flat, poses.tolist())) or is_mirrored.any() != is_mirrored.all():
                node.warn("a node whose scale reaches 0 while the shutter is open is not blurred")
                poses = poses[:1]
        keys = keyframed(poses, self._hierarchy.times, lambda matrix: {"matrix": matrix.tolist()})
        return {} if keys == {"matrix": _STILL} else keys

    def _place(self, node: Fields, file: str, material: Material, placement: Table) -> None:
        flat = {"crease_angle": 0.0} if self.meshes[file].normals is None else {}
        name = self._names.unique(name_of(node, node.follow("mesh", "meshes")))
        self.tables[name] = {"file": file, "material": material.name} | flat | placement


def _is_plane(flat_matrix: Doubles) -> bool:
    return bool(np.linalg.matrix_rank(flat_matrix[:, :3]) >= 2)
