"""One native material for each combination of a BSDF, an emitter and a subsurface model."""

from raytrace.formats.imported_tables import Table
from raytrace.formats.media.medium import BOUNDARY, Border
from raytrace.formats.mitsuba.bsdfs import DEFAULT_MATERIAL, NULL_MATERIAL
from raytrace.formats.mitsuba.context import Context, name_of
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.sides import Sides
from raytrace.formats.mitsuba.subsurface import subsurface
from raytrace.formats.mitsuba.textures import Textures
from raytrace.formats.mitsuba.wrappers import BsdfReader
from raytrace.scene.spectra import emission_rgb
from raytrace.scene.values import LARGEST


class Materials:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._tables: dict[tuple[Element, bool], Table] = {}
        self._names: dict[tuple[str, str], str] = {}

    def table(self, shape: Element, bsdf: Element | None, flips_v: bool, border: Border | None) -> Table:
        textures, emitter = Textures(self._context, flips_v), shape.only("emitter")
        if bsdf:
            if (bsdf, flips_v) not in self._tables:
                self._tables[bsdf, flips_v] = BsdfReader(textures).read(bsdf)
            table = self._tables[bsdf, flips_v]
        elif emitter:
            table = {"type": "lambert", "color": 0}
        elif shape.is_legacy and (shape.child("interior") or shape.child("exterior")):
            table = NULL_MATERIAL
        else:
            table = DEFAULT_MATERIAL
        if model := shape.only("subsurface"):
            table = subsurface(model, table if bsdf else None, textures) or table
        if emitter:
            table = self._glowing(table, emitter, textures)
        return BOUNDARY if table == NULL_MATERIAL and border and border.inside != border.outside else table

    def name(self, table: Table, bsdf: Element | None, shape_name: str, sides: Sides) -> str:
        """A BSDF's id, or else the name of the first shape that has this material."""
        own = _id_within(bsdf) if bsdf else ""
        return self._added(sides.adapted(table), own, own or shape_name)

    def _added(self, table: Table, own: str, wanted: str) -> str:
        key = own, repr(table)
        if key not in self._names:
            name = self._names[key] = self._context.add("materials", wanted, table := dict(table))
            if "materials" in table:
                parts = zip("ab", table["materials"], strict=True)
                table["materials"] = [self._added(part, name, f"{name}_{letter}") for letter, part in parts]
        return self._names[key]

    def _glowing(self, table: Table, emitter: Element, textures: Textures) -> Table:
        emitter.ignore("sampling_weight")
        if emitter.type != "area":
            self._context.warn(emitter, f"{emitter.label} on a shape is not supported; an area light stands in")
        radiance, opacity = textures.plain(emitter, "radiance", 1.0, emission_rgb), table.get("opacity", 1.0)
        # A mask does not dim an emitter in Mitsuba.
        if isinstance(opacity, float) and opacity >= 0.01:
            radiance = radiance.times(1 / opacity)
        else:
            self._context.warn(emitter, "an emitter on a null or cut-out surface is not see-through")
            table = {key: value for key, value in table.items() if key != "opacity"}
        return table | {"emission": radiance.color(LARGEST)}


def _id_within(bsdf: Element) -> str:
    """Exporters often put the id on the BSDF inside a wrapper."""
    inner = [child.resolved for child in bsdf.children if child.resolved.tag == "bsdf"]
    return name_of(bsdf) if "id" in bsdf.attributes else _id_within(inner[0]) if len(inner) == 1 else ""
