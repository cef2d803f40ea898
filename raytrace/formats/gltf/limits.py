"""Refuses a file whose nodes multiply a little data into more than memory holds, before any of it is made."""

import contextlib
from collections.abc import Hashable

from raytrace.formats.gltf.accessors import MOST_UNBACKED
from raytrace.formats.gltf.buffers import MissingBuffer
from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.nodes import Hierarchy
from raytrace.formats.gltf.primitives import TRIANGLES, has_surface
from raytrace.formats.limits import MOST_INSTANCES

_MOST_COPIED_TRIANGLES = 1 << 24


class Limits:
    def __init__(self) -> None:
        self._copied = 0
        self._surfaces: dict[Fields, list[Fields]] = {}
        self._poses: set[Hashable] = set()
        self._used: set[Fields] = set()

    def check(self, nodes: list[Fields], hierarchy: Hierarchy) -> None:
        """Takes the accessors' counts on trust; they are checked when they are read."""
        objects = 0
        for node in nodes:
            objects += len(self._surfaces_of(node.follow("mesh", "meshes"))) * _instances(node)
            if objects > MOST_INSTANCES:
                raise node.error("mesh", f"the nodes and their instances make more than {MOST_INSTANCES:,} objects")
        for node in nodes:
            self._count_pose(node, hierarchy)

    def _surfaces_of(self, mesh: Fields) -> list[Fields]:
        if mesh not in self._surfaces:
            surfaces = filter(has_surface, mesh.tables("primitives"))
            self._surfaces[mesh] = [each for each in surfaces if "POSITION" in each.table("attributes")]
        return self._surfaces[mesh]

    def _count_pose(self, node: Fields, hierarchy: Hierarchy) -> None:
        mesh = node.follow("mesh", "meshes")
        with contextlib.suppress(MissingBuffer):
            skin = node.follow("skin", "skins") if "skin" in node else None
            if (pose := (mesh, skin, hierarchy.weights(node).tobytes())) not in self._poses:
                self._poses.add(pose)
                for primitive in self._surfaces[mesh]:
                    self.copy(node, self._unstored_triangles(primitive))

    def copy(self, node: Fields, triangles: int) -> None:
        self._copied += triangles
        if self._copied > _MOST_COPIED_TRIANGLES:
            cause = f"shared accessors and poses add more than {_MOST_COPIED_TRIANGLES:,} triangles to those stored"
            raise node.error("mesh", cause)

    def _unstored_triangles(self, primitive: Fields) -> int:
        """0 at the first use of an accessor that has data, which the file's size already bounds."""
        owner, key = (primitive, "indices") if "indices" in primitive else (primitive.table("attributes"), "POSITION")
        accessor = owner.follow(key, "accessors")
        count = accessor.whole("count")
        if accessor not in self._used:
            self._used.add(accessor)
            if "bufferView" in accessor or primitive.extension("KHR_draco_mesh_compression"):
                return 0
            count = min(count, MOST_UNBACKED)  # Any more are sparse data, or are refused by their own name.
        return count // (3 if primitive.whole("mode", TRIANGLES) == TRIANGLES else 1)


def _instances(node: Fields) -> int:
    attributes = node.extension("EXT_mesh_gpu_instancing").table("attributes")
    names = [name for name in ("TRANSLATION", "ROTATION", "SCALE") if name in attributes]
    return attributes.follow(names[0], "accessors").whole("count") if names else 1
