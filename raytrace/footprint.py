"""Estimates the arrays that a scene is packed into, without packing it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from raytrace.formats.limits import texel_bytes
from raytrace.scene.assets import Mesh
from raytrace.scene.description import Scene
from raytrace.scene.instances import Instances
from raytrace.scene.objects import tessellated_triangles

# In bytes. The tests hold them to what packing gives.
_TABLES = 1_700_000
_TRIANGLE = 88
"""With its share of the BVH and of the unused lanes in its leaf."""
_SPARSE_TRIANGLE, _MOST_SPARSE = 100, 5_000
"""A BVH's largest leaves are left nearly empty, which costs so much more for so many triangles."""
_GLOWING_TRIANGLE = 88
_VERTEX, _FULL_VERTEX = 20, 60
_INSTANCE = 180
_MATERIAL = 320
_PIXEL = 32

_MOST_COPIED = 12
"""A mesh with no more triangles is stored for each placement."""
_MOST_PROBE_CELLS = 2048 * 1024


def estimated_bytes(scene: Scene, instances: Sequence[Instances]) -> dict[str, int]:
    scenes = scenes_within(scene)
    textures = {id(each.pixels): each.pixels for inner in scenes for each in inner.assets.textures.values()}
    probes = {id(probe): probe for inner in scenes for probe in inner.assets.probes.values()}
    brdfs = {id(table): table.nbytes for inner in scenes for table in inner.assets.brdfs.values()}
    width, height = scene.description.image.size
    parts = {
        "geometry": _geometry(instances),
        "textures": sum(map(texel_bytes, textures.values())),
        "probes": sum(probe.nbytes + 4 * min(probe[..., 0].size, _MOST_PROBE_CELLS) for probe in probes.values()),
        "tables": _TABLES + sum(brdfs.values()) + _MATERIAL * sum(len(inner.description.materials) for inner in scenes),
        "film": _PIXEL * width * height,
    }
    return parts | {"total": sum(parts.values())}


def scenes_within(scene: Scene) -> list[Scene]:
    """The scene, and each model that it places, once."""
    return [scene, *dict.fromkeys(scene.assets.models.values())]


def triangles_of(each: Instances) -> int:
    """Of one of them."""
    return len(each.mesh.triangles) if each.mesh else tessellated_triangles(each.thing)


def _geometry(instances: Sequence[Instances]) -> int:
    uses: Counter[Mesh] = Counter()
    size = 0
    for each in instances:
        count = len(each.matrices)
        size += count * _GLOWING_TRIANGLE * _glowing(each)
        if each.mesh:
            uses[each.mesh] += count
        else:
            size += count * (triangles_of(each) * (_TRIANGLE + 2 * _VERTEX) or _INSTANCE)
    for mesh, count in uses.items():
        size += count * _mesh(mesh) if len(mesh.triangles) <= _MOST_COPIED else _mesh(mesh) + count * _INSTANCE
    return size + _SPARSE_TRIANGLE * min(_MOST_SPARSE, sum(len(mesh.triangles) for mesh in uses))


def _mesh(mesh: Mesh) -> int:
    vertices = max(len(rows) for rows in (mesh.positions, mesh.normals, mesh.uvs) if rows is not None)
    is_full = any(rows is not None for rows in (mesh.second_uvs, mesh.colors, mesh.tangents))
    return _TRIANGLE * len(mesh.triangles) + vertices * (_FULL_VERTEX if is_full else _VERTEX)


def _glowing(each: Instances) -> int:
    glows = np.array([material is not None and material.emission != (0.0, 0.0, 0.0) for material in each.materials])
    if glows.any() and each.mesh and each.mesh.parts is not None:
        return int(glows[each.mesh.parts].sum())
    return triangles_of(each) if glows[0] else 0
