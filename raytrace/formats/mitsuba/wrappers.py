"""Any BSDF as a native material, those that wrap others included. A mix holds its two tables, not yet their names."""

from dataclasses import replace

import numpy as np

from raytrace.formats.imported_tables import Table, without_defaults
from raytrace.formats.mitsuba.bsdfs import DEFAULT_MATERIAL, ONE_SIDED, SIMPLE_BSDFS, coat
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.principled import principled
from raytrace.formats.mitsuba.textures import Textures
from raytrace.scene.description import MOST_MIXED
from raytrace.scene.values import LARGEST

_BLACK = {"type": "lambert", "color": 0}


class BsdfReader:
    """For one shape's BSDF."""

    def __init__(self, textures: Textures) -> None:
        self._textures, self._context = textures, textures.context
        self._count = 0

    def read(self, bsdf: Element) -> Table:
        # Each BSDF adds at most four materials, and references can double their number at every level.
        self._count += 1
        if self._count > MOST_MIXED // 4:
            raise bsdf.error(f"a material is made of more than {MOST_MIXED // 4} BSDFs")
        match bsdf.type:
            case kind if kind in SIMPLE_BSDFS:
                return SIMPLE_BSDFS[kind](bsdf, self._textures)
            case "principled" | "principledthin":
                return principled(bsdf, self._textures)
            case "twosided":
                front, *back = self._inner(bsdf, 1, 2)
                if back and back != [front]:
                    self._context.warn(
                        bsdf, "twosided with another BSDF behind is not supported; the front's stands in"
                    )
                return _two_sided(front)
            case "mask":
                return self._masked(bsdf)
            case "bumpmap" | "bump" | "normalmap":
                return self._perturbed(bsdf)
            case "blendbsdf":
                amount = self._textures.plain(bsdf, "weight", 0.5)
                if not bsdf.child("weight") and (unnamed := bsdf.nested("texture")):
                    amount = self._textures.read(unnamed[0])
                return {"type": "mix", "materials": self._inner(bsdf, 2), "amount": amount.number()}
            case "mixturebsdf" | "mixture":
                return self._mixture(bsdf)
            case "coating" | "roughcoating":
                return self._coated(bsdf)
        self._context.warn(bsdf, f"{bsdf.label} is not supported; matte grey stands in")
        bsdf.ignore()
        return {"type": "lambert", "color": 0.5}

    def _inner(self, bsdf: Element, *counts: int) -> list[Table]:
        inner = bsdf.nested("bsdf")
        if len(inner) not in counts:
            if bsdf.nested("null"):
                return [DEFAULT_MATERIAL] * counts[0]
            raise bsdf.error(f"{bsdf.label} needs {' or '.join(map(str, counts))} nested <bsdf>, not {len(inner)}")
        return [self.read(each) for each in inner]

    def _masked(self, bsdf: Element) -> Table:
        [inner], opacity = self._inner(bsdf, 1), self._textures.plain(bsdf, "opacity", 0.5)
        if not opacity.keys and np.ptp(opacity.colors) > 0.01:
            self._context.warn(bsdf, "a coloured opacity is not supported; its mean stands in")
        if not _is_see_through(inner):
            return without_defaults(inner | {"opacity": opacity.number()}, opacity=1)
        return {"type": "mix", "materials": [_BLACK | {"opacity": 0.0}, inner], "amount": opacity.number()}

    def _perturbed(self, bsdf: Element) -> Table:
        [inner], maps = self._inner(bsdf, 1), bsdf.nested("texture")
        bsdf.ignore("flip_invalid_normals", "use_shadowing_function")
        if len(maps) != 1:
            raise bsdf.error(f"{bsdf.label} needs 1 nested <texture>, not {len(maps)}")
        value = self._textures.read(maps[0])
        if ("normal_map" if bsdf.type == "normalmap" else "bump_map") in inner:
            self._context.warn(bsdf, f"a {bsdf.type} round another is not supported; the inner one is left out")
        if bsdf.type == "normalmap":
            if "file" in value.keys:
                return inner | {"normal_map": value.keys}
            self._context.warn(bsdf, "a normal map that is not a bitmap is left out")
            return inner
        height = float(value.colors.flat[np.abs(value.colors).argmax()])
        scale = min(max(height * bsdf.number("scale", 1.0), -LARGEST), LARGEST)
        if not scale:
            return inner
        return inner | {"bump_map": replace(value, colors=value.colors / height).number(), "bump_height": scale}

    def _mixture(self, bsdf: Element) -> Table:
        weights = bsdf.parse(bsdf.text("weights").replace(";", " "))
        bsdf.ignore("ensure_energy_conservation")
        if min(weights) < 0:
            raise bsdf.error("weights cannot be negative")
        parts = self._inner(bsdf, len(weights))
        if sum(weights) < 1 - 1e-4:
            parts, weights = [*parts, _BLACK], [*weights, 1 - sum(weights)]
        table, total = parts[0], weights[0]
        for part, weight in zip(parts[1:], weights[1:], strict=True):
            total += weight
            table = {"type": "mix", "materials": [table, part], "amount": weight / total if total else 0.0}
        return table

    def _coated(self, bsdf: Element) -> Table:
        [inner], varnish = self._inner(bsdf, 1), coat(bsdf, self._textures, "bk7")
        if inner["type"] in ("lambert", "oren_nayar") and "transmittance" not in inner:
            self._context.warn(bsdf, f"a {bsdf.type} on a matte surface is approximated by plastic")
            return {key: value for key, value in inner.items() if key != "sigma"} | varnish | {"nonlinear": True}
        self._context.warn(bsdf, f"a {bsdf.type} on anything but a matte surface is left out")
        return inner


def _is_see_through(table: Table) -> bool:
    return "opacity" in table or any(map(_is_see_through, table.get("materials", ())))


def _two_sided(table: Table) -> Table:
    parts = {"materials": [_two_sided(part) for part in table["materials"]]} if "materials" in table else {}
    return without_defaults(table, **ONE_SIDED) | parts
