"""The scene's materials. pbrt keeps emission and alpha with shapes, so one material may become several."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.media.medium import BOUNDARY
from raytrace.formats.once import Names
from raytrace.formats.pbrt.context import Context, aside
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.maps import Map, combined, grey
from raytrace.formats.pbrt.materials_v3 import V3_MATERIALS
from raytrace.formats.pbrt.materials_v4 import V4_MATERIALS
from raytrace.formats.pbrt.spelling import bump, spelt
from raytrace.formats.pbrt.textures import Textures
from raytrace.scene.description import MOST_MIXED
from raytrace.scene.transforms import Doubles

INTERFACES = ("", "none", "interface")
_BUILDERS = V3_MATERIALS | V4_MATERIALS
_OVERRIDABLE = """Kd Ks Kr Kt amount bumpmap color eta index k metallic opacity reflect remaproughness roughness sigma
transmit uroughness vroughness""".split()
_LEAST_ALPHA = 1e-4


class Finish(NamedTuple):
    """A native material, and what it needs of a shape."""

    name: str
    maps: list[Map]
    parts: int = 0
    """The materials mixed into it."""

    @property
    def plane(self) -> Doubles | None:
        return next((each.plane for each in self.maps if each.plane is not None), None)


class Materials:
    def __init__(self, context: Context) -> None:
        self._context, self.textures = context, Textures(context)
        self.tables: dict[str, Table] = {}
        self._values: dict[Entity, tuple[Table, list[Finish]]] = {}
        self._plain: dict[Entity, Finish] = {}
        self._boundaries: dict[Entity, Entity] = {}
        self._by_content: dict[tuple[str, str], str] = {}
        self._names = Names("-")
        self._reserved = {self._names.unique(name) for space, name in context.definitions if space == "material"}

    def resolved(self, material: Entity, shape: Entity) -> Entity:
        """Follows a name that was used before its definition, and takes the parameters that the shape overrides."""
        if material.keyword == "NamedMaterial":
            found = self._context.named(material, material.kind, "material")
            material = found or Entity("Material", "diffuse", {}, material.place)
        own = {name: shape.parameters[name] for name in shape.unread if name in _OVERRIDABLE or name in material}
        if self._context.version == 3 and own:
            links, unread = material.links | shape.links, material.unread | set(own)
            shape.ignore(*own)
            return replace(material, parameters=material.parameters | own, links=links, unread=unread)
        return material

    def values(self, material: Entity) -> Table:
        if material not in self._values:
            with self._context.reading(material):
                values, parts = self._mix(material) if material.kind == "mix" else (self._simple(material), [])
                self._values[material] = values | self._relief(material), parts
        return self._values[material][0]

    def finish(self, material: Entity, extras: Table) -> Finish:
        """`extras` are the values that a shape adds."""
        if not extras and material in self._plain:
            return self._plain[material]
        own = self.values(material)
        values, parts = own | extras, self._values[material][1]
        if "opacity" in own and "opacity" in extras:
            values["opacity"] = combined(self._context, np.multiply, own["opacity"], extras["opacity"])
        if self._context.version == 3 and "opacity" in extras and np.array_equal(own.get("opacity", grey(1)), grey(1)):
            values["opacity_cutoff"] = _LEAST_ALPHA  # It cuts a hole only where alpha is 0.
        table = spelt(self._context, material, values)
        identity = material.name, repr(table)
        if identity not in self._by_content:
            is_first = material.name in self._reserved and material.name and material.name not in self.tables
            name = material.name if is_first else self._names.unique(material.name or material.kind or "interface")
            self._by_content[identity], self.tables[name] = name, table
        maps = [value for value in values.values() if isinstance(value, Map)]
        maps += [each for part in parts for each in part.maps]
        finish = Finish(self._by_content[identity], maps, sum(1 + part.parts for part in parts))
        if len({each.plane.tobytes() for each in maps if each.plane is not None}) > 1:
            self._context.warn(material.place, "a material has several planar mappings; its first stands in for all")
        if not extras:
            self._plain[material] = finish
        return finish

    def boundary(self, interface: Entity) -> Finish:
        """For a shape that only bounds a medium."""
        if interface not in self._boundaries:
            self._boundaries[interface] = stand_in = replace(interface, unread=set())
            self._values[stand_in] = BOUNDARY, []
        return self.finish(self._boundaries[interface], {})

    def new_name(self, wanted: str) -> str:
        return self._names.unique(wanted)

    def cut_out(self, shape: Entity) -> Table:
        """The shape's own opacity and relief."""
        shape.ignore("edgelength")
        extras = {"opacity": self.textures.number(shape, "alpha", 1)} if "alpha" in shape else {}
        if "displacement" in shape:
            self._context.warn(shape.place, "displacement does not move a mesh; a bump map stands in")
            extras |= bump(self._context, self.textures.number(shape, "displacement", 0))
        if len({str(shape.parameters.get(name, ())[:2]) for name in ("alpha", "shadowalpha")}) == 1:
            shape.ignore("shadowalpha")
        return extras

    def _simple(self, material: Entity) -> Table:
        if material.kind in _BUILDERS:
            return _BUILDERS[material.kind](self.textures, material)
        material.unread.clear()
        if material.kind in INTERFACES:
            return {"type": "lambert", "color": grey(0), "opacity": grey(0)}
        hint = aside(material.kind, _BUILDERS)
        self._context.warn(material.place, f"{material} is not supported{hint}; matte grey stands in")
        return {"type": "lambert", "color": grey(0.5)}

    def _mix(self, material: Entity) -> tuple[Table, list[Finish]]:
        if "namedmaterial1" in material:  # Here the amount is the share of the first.
            names = [material.texts(name, 1)[0] for name in ("namedmaterial2", "namedmaterial1")]
        else:
            names = material.texts("materials", 2)
        default = Entity("Material", "diffuse", {}, material.place)
        parts = [self.finish(self._context.named(material, name, "material") or default, {}) for name in names]
        if sum(1 + part.parts for part in parts) > MOST_MIXED:
            raise material.place.error(f"{material} mixes more than {MOST_MIXED} materials in all")
        amount = self.textures.color(material, "amount", 0.5)
        return {"type": "mix", "materials": [part.name for part in parts], "amount": amount}, parts

    def _relief(self, material: Entity) -> Table:
        heights = self.textures.number(material, material.first_of("displacement", "bumpmap"), 0)
        if material.text("normalmap", "") and (normals := self.textures.picture(material, "normalmap", "linear")):
            return {"normal_map": normals}
        return bump(self._context, heights)
