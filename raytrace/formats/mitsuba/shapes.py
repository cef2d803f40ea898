"""Shapes, groups and instances as native objects."""

from typing import NamedTuple

import numpy as np

from raytrace.formats.imported_tables import Table, without_defaults
from raytrace.formats.limits import MOST_INSTANCES
from raytrace.formats.media.medium import Border
from raytrace.formats.mitsuba.context import Context, name_of
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.materials import Materials
from raytrace.formats.mitsuba.media import Media
from raytrace.formats.mitsuba.mesh_files import MESH_TYPES, MeshFiles, MeshUse
from raytrace.formats.mitsuba.primitives import PRIMITIVE_TYPES, SAME_V_TYPES, mapped_mesh, primitive
from raytrace.formats.mitsuba.sides import Sides
from raytrace.formats.mitsuba.transform import bounded, transform_of
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles, unit
from raytrace.scene.values import is_flat

_MEMBERS_REFUSED = {
    "instance": ("instance", "merge"),
    "shapegroup": ("instance", "merge", "shapegroup"),
    "merge": ("instance", "merge", "shapegroup"),
}
_IDENTITY = np.eye(3, 4).tolist()


class _Piece(NamedTuple):
    name: str
    table: Table
    matrix: Doubles
    border: Border | None


class Shapes:
    def __init__(self, context: Context, materials: Materials, media: Media) -> None:
        self._context, self._materials, self._meshes = context, materials, MeshFiles(context)
        self._media = media
        self._known: dict[Element, list[_Piece]] = {}
        self.borders: dict[str, Border] = {}
        """Of the objects that name media."""
        self.left_to_loader: dict[str, Mesh] = {}
        """The meshes that are not among the assets, since the loader must read them with their MTL."""

    def add(self, shapes: list[Element]) -> None:
        placed, total = [shape for shape in shapes if shape.type != "shapegroup"], 0
        counts: dict[Element, int] = {}
        for shape in placed:
            total += _count(shape, counts)
            if total > MOST_INSTANCES:
                raise shape.error(f"instances make more than {MOST_INSTANCES:,} objects")
        for shape in placed:
            self._place(shape)

    def _place(self, shape: Element) -> None:
        for name, table, matrix, border in self._pieces(shape):
            rows = bounded(matrix, shape)[:3].tolist()
            if is_flat(rows):
                self._context.warn(shape, "a shape that is scaled to nothing is left out")
                continue
            name = self._context.add("objects", name, without_defaults(table | {"matrix": rows}, matrix=_IDENTITY))
            if border:
                self.borders[name] = border

    def _pieces(self, shape: Element) -> list[_Piece]:
        if shape not in self._known:
            self._known[shape] = self._read(shape)
        return self._known[shape]

    def _read(self, shape: Element) -> list[_Piece]:
        shape.ignore("silhouette_sampling_weight")
        to_world = transform_of(shape, self._context)
        if shape.type in _MEMBERS_REFUSED:
            return self._group(shape, to_world)
        if shape.type in PRIMITIVE_TYPES:
            return [self._primitive(shape, to_world)]
        if shape.type in MESH_TYPES:
            return [self._mesh(shape, use, to_world)] if (use := self._meshes.use(shape)) else []
        self._context.warn(shape, f"{shape.label} is not supported, and is left out")
        shape.ignore()
        return []

    def _group(self, shape: Element, to_world: Doubles) -> list[_Piece]:
        members, pieces = shape.nested("shape"), []
        if shape.type == "instance" and len(members) != 1 and not shape.nested("null"):
            raise shape.error("an instance needs one <ref> to a shapegroup")
        prefix = f"{name_of(shape)}_" if shape.type == "instance" and "id" in shape.attributes else ""
        for member in members:
            if member.type in _MEMBERS_REFUSED[shape.type]:
                raise member.error(f"{shape.label} cannot hold {member.label}")
            for name, table, matrix, border in self._pieces(member):
                pieces.append(_Piece(prefix + name, table, to_world @ matrix, border))
        return pieces

    def _primitive(self, shape: Element, to_world: Doubles) -> _Piece:
        (table, placement), bsdf, name = primitive(shape), shape.only("bsdf"), name_of(shape)
        border = self._media.around(shape)
        material = self._materials.table(shape, bsdf, shape.type not in SAME_V_TYPES, border)
        if shape.type in ("cube", "disk") and _needs_uvs(material):
            table = {"file": f"mitsuba:{shape.type}"}
            if table["file"] not in self._context.assets.meshes:
                self._context.assets.meshes[table["file"]] = mapped_mesh(shape.type)
        if shape.type in ("rectangle", "disk") and is_flat(to_world):
            to_world[:3, 2] = unit(np.cross(to_world[:3, 0], to_world[:3, 1]))
        sides = Sides(shape, to_world, None, mirror_inverts=shape.type == "sphere" and not shape.is_legacy)
        table["material"] = self._materials.name(material, bsdf, name, sides)
        return _Piece(name, table | sides.keys, to_world @ placement, border)

    def _mesh(self, shape: Element, use: MeshUse, to_world: Doubles) -> _Piece:
        name, bsdfs = name_of(shape, use.path.stem), shape.nested("bsdf")
        sides = Sides(shape, to_world, use.mesh, mirror_inverts=not use.has_own_normals)
        border = self._media.around(shape)

        def material(bsdf: Element | None, wanted: str) -> str:
            table = self._materials.table(shape, bsdf, True, border)
            return self._materials.name(table, bsdf, wanted, sides)

        is_old_obj, by_part = shape.is_legacy and shape.type == "obj", {}
        for child in shape.children:
            if is_old_obj and child.resolved in bsdfs and (part := child.attributes.get("name")):
                bsdfs.remove(child.resolved)
                if part in use.mesh.part_names:
                    by_part[part] = material(child.resolved, part)
                else:
                    self._context.warn(child, f"{use.path.name} has no material {part}; the BSDF for it is not used")
        wants_library = is_old_obj and shape.flag("load_materials", True) and use.mesh.libraries
        is_dressed = (
            bsdfs or shape.nested("emitter") or shape.nested("subsurface") or by_part.keys() >= set(use.mesh.part_names)
        )
        if wants_library and not is_dressed:
            table: Table = {"file": str(use.path)}
            self.left_to_loader[table["file"]] = use.mesh
        else:
            if len(bsdfs) > 1:
                raise bsdfs[1].error("a shape can have only one <bsdf>")
            table = {"file": use.name, "material": material(bsdfs[0] if bsdfs else None, name)}
            self._context.assets.meshes[use.name] = use.mesh
        table |= without_defaults(
            {"materials": by_part, "crease_angle": use.crease_angle}, materials={}, crease_angle=None
        )
        return _Piece(name, table | sides.keys, to_world, border)


def _count(shape: Element, known: dict[Element, int]) -> int:
    """The objects that it would make, without making them."""
    if shape.type not in _MEMBERS_REFUSED:
        return 1
    if shape not in known:
        members = [child.resolved for child in shape.children if child.resolved.tag == "shape"]
        known[shape] = sum(_count(each, known) for each in members if each.type not in _MEMBERS_REFUSED[shape.type])
    return known[shape]


def _needs_uvs(material: Table) -> bool:
    is_textured = any(isinstance(value, dict) for value in material.values())
    has_grain = "roughness_v" in material or "anisotropic" in material
    return is_textured or has_grain or any(map(_needs_uvs, material.get("materials", ())))
