"""The meshes that shapes name. Each file is read once."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.normals import smoothed
from raytrace.formats.mitsuba.serialized import read_serialized
from raytrace.formats.obj import read_obj
from raytrace.formats.ply import read_ply
from raytrace.formats.winding import wound_as_normals
from raytrace.image.srgb import linear_to_srgb
from raytrace.inputs import read_bytes
from raytrace.scene.assets import Mesh

MESH_TYPES = ("obj", "ply", "serialized")


@dataclass(frozen=True)
class MeshUse:
    path: Path
    name: str
    mesh: Mesh
    crease_angle: float | None
    has_own_normals: bool
    """Without them the front follows the winding in the world, so a mirror turns the mesh inside out."""


class MeshFiles:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._bytes: dict[Path, bytes] = {}
        self._read: dict[tuple[Path, int], tuple[Mesh, bool]] = {}
        self._variants: dict[tuple[Mesh, bool, bool, bool], tuple[str, Mesh]] = {}
        self._names: dict[str, Mesh] = {}

    def use(self, shape: Element) -> MeshUse | None:
        shape.ignore("collapse")
        index = shape.integer("shape_index", 0, 0) if shape.type == "serialized" else 0
        if (path := self._context.file_of(shape)) is None:
            shape.ignore()
            return None
        mesh, is_flat = self._file(shape.type, path.resolve(), index)
        crease_angle = shape.number("max_smooth_angle", 0.0, 0.0, 180.0) if shape.child("max_smooth_angle") else None
        if shape.flag("face_normals", is_flat):
            crease_angle = 0.0
        # Mitsuba's v runs down a picture and the native V up it, so its flip and ours cancel.
        flips = not shape.flag("flip_tex_coords", shape.type == "obj") and mesh.uvs is not None
        is_linear = shape.type == "ply" and not shape.flag("srgb", shape.is_legacy) and mesh.colors is not None
        key = mesh, flips, is_linear, crease_angle is None
        if key not in self._variants:
            name = f"{path.name}#{index}" if shape.type == "serialized" else path.name
            variant = _variant(*key)
            while self._names.setdefault(name, variant) is not variant:
                name = f"{len(self._names)}/{name}"
            self._variants[key] = name, variant
        return MeshUse(path, *self._variants[key], crease_angle, mesh.normals is not None and crease_angle is None)

    def _file(self, kind: str, path: Path, index: int) -> tuple[Mesh, bool]:
        if (path, index) not in self._read:
            warn = self._context.request.warn
            if kind == "serialized":
                if path not in self._bytes:
                    self._bytes[path] = read_bytes(path)
                self._read[path, index] = read_serialized(path, self._bytes[path], index, warn)
            else:
                self._read[path, index] = (read_obj if kind == "obj" else read_ply)(path, warn), False
        return self._read[path, index]


def _variant(mesh: Mesh, flips_v: bool, has_linear_colors: bool, is_smooth: bool) -> Mesh:
    if has_linear_colors and mesh.colors is not None:  # The PLY reader took them for sRGB.
        mesh = replace(mesh, colors=np.column_stack([linear_to_srgb(mesh.colors[:, :3]), mesh.colors[:, 3]]))
    if flips_v and mesh.uvs is not None:
        mesh = replace(mesh, uvs=(mesh.uvs * [1, -1] + [0, 1]).astype(np.float32))
    if not is_smooth:
        return mesh
    return smoothed(mesh) if mesh.normals is None else wound_as_normals(mesh)
