"""From shapes to native objects that are yet to be placed."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.media.medium import Border
from raytrace.formats.mesh_bytes import mesh_suffix
from raytrace.formats.mesh_checks import first_unusable_row
from raytrace.formats.meshes import read_mesh
from raytrace.formats.pbrt import meshes
from raytrace.formats.pbrt.context import Context, named_at
from raytrace.formats.pbrt.curves import curve_mesh
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.materials import Finish
from raytrace.formats.pbrt.nurbs import nurbs_mesh
from raytrace.formats.pbrt.quadrics import QUADRICS, Quadric, quadric
from raytrace.formats.winding import wound_as_normals
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles

_MESHES = {"trianglemesh": meshes.triangle_mesh, "bilinearmesh": meshes.bilinear_mesh, "nurbs": nurbs_mesh}
_MESHES |= {"loopsubdiv": meshes.loop_mesh, "heightfield": meshes.height_field}
_SMOOTH = ("loopsubdiv", "nurbs", "bilinearmesh")


@dataclass(frozen=True)
class Geometry:
    name: str
    keys: Table
    matrix: Doubles = field(default_factory=lambda: np.eye(4))
    border: Border | None = None
    is_projected: bool = False
    """A texture is mapped by where it stands in the world."""


class Shapes:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._read: dict[object, Mesh] = {}
        self._unread: dict[object, set[str]] = {}
        self._stored: dict[tuple[Mesh, bool, bytes], str] = {}
        self._files: dict[Mesh, Path] = {}

    def surface(self, shapes: list[Entity]) -> Mesh | Quadric | None:
        """Of one shape, or of a run of curves. None if it is left out."""
        context, shape = self._context, shapes[0]
        if shape.kind in QUADRICS:
            found = quadric(shape)
            if found is None:
                context.warn(shape.place, f"{shape} has no area and is left out")
            return found
        if shape.kind == "plymesh":
            return self._ply(shape)
        if shape.kind == "curve":
            return curve_mesh(context, shapes)
        if shape.kind not in _MESHES:
            context.warn(shape.place, f"{shape} is not supported and is left out")
            return None
        if shape.is_empty("indices"):  # Exporters write one for a material that no face has.
            context.warn(shape.place, f"{shape} has no faces and is left out")
            return None
        # A file that is included twice gives the same parameters again.
        identity = shape.kind, *map(id, shape.parameters.values())
        if identity not in self._read:
            self._read[identity] = _MESHES[shape.kind](context, shape)
            self._unread[identity] = set(shape.unread)
        shape.unread &= self._unread[identity]
        return self._read[identity]

    def geometry(self, shape: Entity, surface: Mesh | Quadric, finish: Finish) -> Geometry:
        plane = finish.plane
        if isinstance(surface, Quadric):
            # A native disk's UVs are square, and pbrt's are polar.
            if surface.native and plane is None and not (finish.maps and shape.kind == "disk"):
                return Geometry(shape.kind, surface.native, surface.matrix)
            identity = shape.kind, *(f"{name}{each.value!r}" for name, each in shape.parameters.items())
            if identity not in self._read:
                self._read[identity] = surface.mesh()
            surface = self._read[identity]
        keys: Table = {"file": self._store(shape, surface, bool(finish.maps), plane)}
        if surface.normals is None:
            keys["crease_angle"] = 180 if shape.kind in _SMOOTH else 0
        file = self._files.get(surface)
        return Geometry(file.name.partition(".")[0] or shape.kind if file else shape.kind, keys)

    def _store(self, shape: Entity, mesh: Mesh, is_mapped: bool, plane: Doubles | None) -> str:
        stored = self._context.assets.meshes
        projection = None if plane is None else plane @ shape.matrix
        identity = mesh, is_mapped and mesh.uvs is None, b"" if projection is None else projection.tobytes()
        if identity not in self._stored:
            if first_unusable_row(mesh.positions) is not None:
                raise shape.place.error(f"{shape} has points that are too far away or not finite")
            name = str(self._files.get(mesh, ""))
            self._stored[identity] = name = name if name and name not in stored else f"{shape.kind}-{len(stored)}"
            if projection is not None:
                uvs = (mesh.positions @ projection[:, :3].T + projection[:, 3]).astype(np.float32)
                mesh = replace(mesh, second_uvs=np.nan_to_num(uvs))
            stored[name] = meshes.with_default_uvs(mesh) if identity[1] else mesh
        return self._stored[identity]

    def _ply(self, shape: Entity) -> Mesh | None:
        if (path := self._context.file(shape, "filename")) is None:
            return None
        if mesh_suffix(path) != ".ply":
            raise shape.error("filename", "must end in .ply or .ply.gz")
        real = path.resolve()
        if real not in self._read:
            with named_at(shape.place):
                mesh = read_mesh(path, self._context.request.warn)
            mesh = replace(mesh, colors=None, parts=None, part_names=("",), libraries=())
            self._read[real] = wound_as_normals(mesh)
            self._files[self._read[real]] = path
        return self._read[real]


def area_of_each_light(shape: Entity, surface: Mesh | Quadric) -> float:
    """pbrt makes a light of each triangle or patch, and measures a quadric before its transform."""
    is_quadric = isinstance(surface, Quadric)
    mesh = surface.mesh() if isinstance(surface, Quadric) else surface
    a, b, c = mesh.positions[mesh.triangles.T] @ (np.eye(3) if is_quadric else shape.matrix[:3, :3].T)
    pieces = 1 if is_quadric else len(mesh.triangles)
    if shape.kind == "bilinearmesh":
        pieces = len(shape.rows("indices", 4)) if "indices" in shape else 1
    return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum()) / 2 / pieces
