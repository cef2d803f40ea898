"""Materials as records, with a binding for each texture."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from raytrace.kernels.bsdf import layout
from raytrace.kernels.geometry.layout import OF_GLASS, ON_TOP
from raytrace.pack.bands import SpectrumPacker
from raytrace.pack.links import Links
from raytrace.pack.measured import pack_measured
from raytrace.pack.recipes import flags_of, has_inside, recipe
from raytrace.pack.store import Store
from raytrace.pack.textures import TexturePacker, Use
from raytrace.scene.assets import Assets
from raytrace.scene.classic_materials import (
    MOST_SHININESS,
    MOST_SIGMA,
    Classic,
    Highlighted,
    Lafortune,
    Measured,
    OrenNayar,
)
from raytrace.scene.description import Scene
from raytrace.scene.materials import Material, Mix, Unlit
from raytrace.scene.surface import IOR_RANGE, Surface
from raytrace.scene.textures import CheckerTexture, ImageTexture, Texture

_FRACTION, _REFLECTANCE = Use(1, high=1.0), Use(3, is_color=True, high=1.0)
_USES = dict.fromkeys(("color", "transmittance", "sheen_color", "ambient"), _REFLECTANCE) | {
    "emission": Use(3, is_color=True),
    "specular_color": Use(3, is_color=True),
    "opacity": Use(1, high=1.0, prefers_alpha=True),
    "ior": Use(1, low=IOR_RANGE[0], high=IOR_RANGE[1]),
    "eta": Use(3),
    "k": Use(3),
    "absorption": Use(3),
    "scattering": Use(3),
    "shininess": Use(1, high=MOST_SHININESS),
    "shininess_v": Use(1, high=MOST_SHININESS),
    "normal": Use(3, high=1.0),
}
_OWN_USES = (OrenNayar, "shininess", Use(1, high=MOST_SIGMA)), (Highlighted, "specular_color", _REFLECTANCE)
_ABSENT = {"ior": 1.0} | dict.fromkeys(
    ("roughness_v", "sheen_roughness", "clearcoat_roughness", "shininess_v", "ambient"), -1.0
)
# What must be known of a mix before one of its materials is chosen.
_NEEDED_EARLY = layout.SEE_THROUGH | layout.NEEDS_UV | layout.NEEDS_TANGENTS | layout.HAS_BUMP_MAP
_NEEDED_EARLY |= layout.HOLDS_MEDIUM

_SHADINGS = {"flat": layout.FLAT_SHADED, "gouraud": layout.GOURAUD_SHADED, "phong": 0}

_Binding = tuple[int, int, int, int]


@dataclass(frozen=True, eq=False)
class Finish:
    """A material as an object wears it."""

    material: Material
    scene: Scene
    """Where its textures and the materials that it mixes are found."""
    is_flipped: bool = False
    name: str = ""
    """By which other objects may list its glow among their lights."""
    lights: tuple[str, ...] | None = None
    shading: str = "phong"
    label: str = ""
    """The name of the material in the whole scene."""
    role: int = 0
    """HOLDOUT, CATCHER, AREA_LIGHT and DEFORMS."""


@dataclass(frozen=True)
class PackedMaterial:
    address: int
    flags: int
    exitance: float
    """Roughly the light that a square metre of it gives off, for choosing among lights. 0 if it is not sampled."""
    glow: tuple[object, ...] | None
    """The values that decide its emission, if they are the same at every hit."""
    rank: int
    """Its triangles' bits ON_TOP and OF_GLASS."""


def _can_be_sampled(material: Material) -> bool:
    """A light sample knows a material's emission and opacity from the first UVs alone."""
    on_second_uvs = any(isinstance(each, Texture) and each.uv_set for each in (material.emission, material.opacity))
    return not (isinstance(material, Unlit) or on_second_uvs or material.vertex_opacity or material.opacity_cutoff)


def _mixed(mix: Mix, scene: Scene) -> list[Material]:
    shared = {
        key: getattr(mix, key) for key, field in Surface.model_fields.items() if getattr(mix, key) != field.default
    }
    return [scene.description.materials[name].model_copy(update=shared) for name in mix.materials]


def _rank(material: Material, flags: int) -> int:
    # A floor that coincides with the bottom of a box of smoke must come first, or its light would start outside.
    is_on_top = flags & layout.EMITS or flags & (layout.SEE_THROUGH | layout.BOUNDARY) == layout.SEE_THROUGH
    return ON_TOP * bool(is_on_top) | OF_GLASS * has_inside(material)


class MaterialPacker:
    def __init__(self, store: Store, textures: TexturePacker, spectra: SpectrumPacker, links: Links) -> None:
        self._store, self._textures, self._spectra, self._links = store, textures, spectra, links
        self._packed: dict[tuple[object, ...], tuple[PackedMaterial, Finish]] = {}
        self.glows: set[tuple[float, ...]] = set()
        self.are_all_plain = self.are_all_sampled = True
        self.has_classic = self.has_media = False
        self.roles = 0
        self._tables: dict[int, dict[str, Any]] = {}

    def pack(self, finish: Finish) -> PackedMaterial:
        links = self._links.source(finish.name), finish.lights
        key = id(finish.material), finish.is_flipped, links, finish.shading, finish.role
        if key not in self._packed:
            self._packed[key] = self._write(finish), finish
        return self._packed[key][0]

    def _write(self, finish: Finish) -> PackedMaterial:
        material = finish.material
        flags = flags_of(material) | layout.FLIPPED * finish.is_flipped | _SHADINGS[finish.shading] | finish.role
        self.roles |= finish.role
        fields = self._fields(material, finish.scene.assets) | self._lobes(material, finish.scene.assets)
        self.has_classic |= isinstance(material, Classic)
        self.has_media |= bool(flags & (layout.BOUNDARY | layout.SUBSURFACE) or np.any(fields.get("scattering")))
        fields |= {"source": self._links.source(finish.name), "links_to_lights": self._links.table(finish.lights)}
        is_sampled = _can_be_sampled(material) and not finish.role & layout.DEFORMS
        glow = (material.emission, material.opacity, material.two_sided_emission) if is_sampled else None
        parts = []
        if isinstance(material, Mix):
            parts = [self.pack(replace(finish, material=each)) for each in _mixed(material, finish.scene)]
            fields["mixed"] = [part.address for part in parts]
            flags |= (parts[0].flags | parts[1].flags) & _NEEDED_EARLY
            glow = glow if all(part.glow == glow for part in parts) else None
        self.are_all_plain &= flags & (layout.SHORT | layout.NEEDS_UV | layout.SEE_THROUGH) == layout.SHORT
        if flags & layout.EMITS:
            self.glows.add(tuple(fields["emission"]))
        sides = 2 if material.two_sided_emission else 1
        exitance = np.pi * sides * float(np.mean(fields["emission"]) * np.mean(fields["opacity"])) if glow else 0.0
        has_glowing_part = any(each.flags & layout.EMITS for each in parts)
        self.are_all_sampled &= exitance > 0 or not (flags & layout.EMITS or has_glowing_part)
        address = self._store.add(layout.Material, flags=flags, **fields | self._spectral(fields))
        return PackedMaterial(address, flags, exitance, glow, _rank(material, flags))

    def _spectral(self, fields: dict[str, Any]) -> dict[str, Any]:
        """The colours keep their RGB, which is what paths trade in."""
        tables = {name: self._spectra.table(value) for name, value in fields.items() if name != "emission"}
        bindings = [(table, getattr(layout.Material, name).offset) for name, table in tables.items() if table]
        emission, glow = self._spectra.split(fields["emission"])
        spectra = self._store.add_ints(bindings) if bindings else 0
        return {"emission": emission, "glow_spectrum": glow, "spectra": spectra, "spectrum_count": len(bindings)}

    def _fields(self, material: Material, assets: Assets) -> dict[str, Any]:
        kind, values = recipe(material)
        if material.normal_map:
            values["normal"] = material.normal_map
        fields: dict[str, Any] = _ABSENT | {"kind": kind, "normal_strength": material.normal_strength}
        bindings: list[_Binding] = []
        for name, value in values.items():
            if isinstance(value, ImageTexture | CheckerTexture):
                own = (use for owner, key, use in _OWN_USES if key == name and isinstance(material, owner))
                use = next(own, _USES.get(name, _FRACTION))
                lookup = self._textures.lookup(value, use, assets)
                texture = self._textures.add(lookup.fields)
                bindings.append((texture, getattr(layout.Material, name).offset, use.size, value.uv_set))
                # A sparse look at the picture may miss its only bright texels.
                fields[name] = np.maximum(lookup.mean[: use.size], 1e-6)
            else:
                fields[name] = value
            if name == "opacity":
                fields["glow_binding_count"] = len(bindings)
        fields["dispersion"] = 1 / (getattr(material, "abbe", None) or np.inf)
        fields["cutoff"] = material.opacity_cutoff or 0.0
        if isinstance(material.bump_map, ImageTexture | CheckerTexture):
            fields["slope_from_heights"] = material.bump_height / self._bind_heights(
                material.bump_map, assets, bindings
            )
        return fields | {"bindings": self._store.add_ints(bindings), "binding_count": len(bindings)}

    def _lobes(self, material: Material, assets: Assets) -> dict[str, Any]:
        """The fields that lead to records of their own."""
        if isinstance(material, Measured):
            table = assets.brdfs[material.file]
            if id(table) not in self._tables:
                self._tables[id(table)] = pack_measured(table, self._store)
            return self._tables[id(table)]
        if isinstance(material, Lafortune):
            address = self._store.add_ints([len(material.lobes)])
            for lobe in material.lobes:
                self._store.add(layout.CosineLobe, **dict(lobe))
            return {"lobes": address}
        return {}

    def _bind_heights(self, bump: ImageTexture | CheckerTexture[Any], assets: Assets, bindings: list[_Binding]) -> Any:
        """Four copies of the map, shifted for central differences. Returns the span of each in U and V."""
        fields = self._textures.lookup(bump, Use(1), assets).fields
        texel_from_uv = fields["texel_from_uv"]
        spans = (1 / 16 if isinstance(bump, CheckerTexture) else 1) / np.linalg.norm(texel_from_uv[:, :2], axis=0)
        for index, (axis, side) in enumerate([(0, -0.5), (0, 0.5), (1, -0.5), (1, 0.5)]):
            shifted = texel_from_uv.copy()
            shifted[:, 2] += texel_from_uv[:, axis] * spans[axis] * side
            texture = self._textures.add(fields | {"texel_from_uv": shifted})
            bindings.append((texture, layout.Material.heights.offset + index, 1, bump.uv_set))
        return spans
