"""The BSDFs that hold no other, as native materials."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from raytrace.formats.imported_tables import Table, without_defaults
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.indices import CONDUCTORS, index_of
from raytrace.formats.mitsuba.textures import Textures, Value
from raytrace.scene.classic_materials import MOST_SHININESS, MOST_SIGMA
from raytrace.scene.spectra import index_rgb
from raytrace.scene.surface import IOR_RANGE
from raytrace.scene.values import LARGEST

ONE_SIDED = {"back": "black"}
DEFAULT_MATERIAL = {"type": "lambert", "color": 0.5} | ONE_SIDED
NULL_MATERIAL = {"type": "lambert", "color": 0, "opacity": 0.0}
_MOST_ALBEDO = 0.99
"""What Mitsuba scales lobes down to, if together they would make light."""
_CONDUCTOR_NAMES = ["none", *CONDUCTORS, *(f"{name}_palik" for name in CONDUCTORS)]


def reflectance(bsdf: Element, value: Value, textures: Textures) -> Any:
    if "file" not in value.keys and (value.peak > 1.01 or value.colors.min() < 0):
        textures.context.warn(bsdf, "a reflectance outside 0 to 1 is clamped")
    return value.color()


def body(bsdf: Element, value: Value, textures: Textures, key: str = "color") -> Table:
    """The one colour of a material that a mesh's colours can multiply."""
    return {key: reflectance(bsdf, value, textures)} | ({"vertex_colors": True} if value.by_vertex else {})


def supported_ior(bsdf: Element, ior: float, textures: Textures, least: float = IOR_RANGE[0]) -> float:
    if not least <= ior <= IOR_RANGE[1]:
        textures.context.warn(bsdf, f"a refractive index outside {least:g} to {IOR_RANGE[1]:g} is clamped")
    return min(max(ior, least), IOR_RANGE[1])


def relative_ior(bsdf: Element, inside: str) -> float:
    return index_of(bsdf, "int_ior", inside) / index_of(bsdf, "ext_ior", "air")


def facets(bsdf: Element, textures: Textures) -> Table:
    if not bsdf.type.startswith("rough") and bsdf.type not in ("ward", "pplastic"):
        return {}
    bsdf.ignore("sample_visible")
    kind = bsdf.choice("distribution", "beckmann", ("beckmann", "ggx", "phong", "as"))
    if kind in ("phong", "as"):
        textures.context.warn(bsdf, "the Phong distribution is not supported; Beckmann stands in")
    u, v = (
        textures.plain(bsdf, name if bsdf.child(name) else "alpha", 0.1).number(0.5) for name in ("alpha_u", "alpha_v")
    )
    keys = {"roughness": u, "roughness_v": v, "distribution": "ggx" if kind == "ggx" else "beckmann"}
    return without_defaults(keys, roughness_v=u, distribution="ggx")


def _diffuse(bsdf: Element, textures: Textures) -> Table:
    name = "diffuse_reflectance" if bsdf.child("diffuse_reflectance") else "reflectance"
    return {"type": "lambert"} | body(bsdf, textures.value(bsdf, name, 0.5), textures) | ONE_SIDED


def _rough_diffuse(bsdf: Element, textures: Textures) -> Table:
    if not bsdf.flag("use_fast_approx"):
        textures.context.warn(bsdf, "roughdiffuse is approximated by its fast form, which is a little darker")
    sigma = textures.plain(bsdf, "alpha", 0.2).times(math.degrees(math.sqrt(0.5))).number(most=MOST_SIGMA)
    return _diffuse(bsdf, textures) | {"type": "oren_nayar", "sigma": sigma}


def _diffuse_transmitter(bsdf: Element, textures: Textures) -> Table:
    name = "diffuse_transmittance" if bsdf.child("diffuse_transmittance") else "transmittance"
    through = reflectance(bsdf, textures.plain(bsdf, name, 0.5), textures)
    return {"type": "lambert", "color": 0, "transmittance": through}


def _conductor(bsdf: Element, textures: Textures) -> Table:
    name = bsdf.choice("material", "cu" if bsdf.is_legacy else "none", _CONDUCTOR_NAMES).removesuffix("_palik")
    outside = index_of(bsdf, "ext_eta", "air" if bsdf.is_legacy else "vacuum")
    table: Table = {"type": "mirror"}
    if name != "none" or bsdf.child("eta") or bsdf.child("k"):
        table["type"] = "metal"
        for key, named in zip(("eta", "k"), CONDUCTORS.get(name, ((0, 0, 0), (1, 1, 1))), strict=True):
            value = textures.plain(bsdf, key, 0.0, index_rgb) if bsdf.child(key) else Value(np.array([named], float))
            if "file" in value.keys:
                value = replace(value, keys={"color_space": "srgb"} | value.keys)
            table[key] = value.times(1 / outside).color(LARGEST)
    table |= body(bsdf, textures.value(bsdf, "specular_reflectance", 1.0), textures)
    return without_defaults(table, color=1) | facets(bsdf, textures) | ONE_SIDED


def _dielectric(bsdf: Element, textures: Textures) -> Table:
    if textures.plain(bsdf, "specular_reflectance", 1.0).color() != 1:
        textures.context.warn(bsdf, "the specular_reflectance of glass is not supported; it reflects untinted")
    table = {"type": "glass", "ior": supported_ior(bsdf, relative_ior(bsdf, "bk7"), textures)}
    table |= body(bsdf, textures.value(bsdf, "specular_transmittance", 1.0), textures)
    table["thin"] = bsdf.type == "thindielectric"
    return without_defaults(table, color=1, ior=1.5, thin=False) | facets(bsdf, textures)


def coat(bsdf: Element, textures: Textures, inside: str) -> Table:
    table = {"type": "plastic", "ior": supported_ior(bsdf, relative_ior(bsdf, inside), textures, 1.0)}
    table["specular_color"] = reflectance(bsdf, textures.plain(bsdf, "specular_reflectance", 1.0), textures)
    return without_defaults(table, ior=1.5, specular_color=1) | facets(bsdf, textures)


def _plastic(bsdf: Element, textures: Textures) -> Table:
    if bsdf.type == "pplastic":
        textures.context.warn(bsdf, "pplastic is not supported; rough plastic stands in")
    base = body(bsdf, textures.value(bsdf, "diffuse_reflectance", 0.5), textures)
    table = coat(bsdf, textures, "polypropylene") | base | {"nonlinear": bsdf.flag("nonlinear")}
    return without_defaults(table, color=0.5, nonlinear=False) | ONE_SIDED


def _phong(bsdf: Element, textures: Textures) -> Table:
    matte, shine = textures.value(bsdf, "diffuse_reflectance", 0.5), textures.plain(bsdf, "specular_reflectance", 0.2)
    peak = (matte.colors.max(0) + shine.colors.max(0)).max()
    if bsdf.flag("ensure_energy_conservation", True) and peak > 1:
        matte, shine = matte.times(_MOST_ALBEDO / peak), shine.times(_MOST_ALBEDO / peak)
    table = {"type": "phong", "shininess": textures.plain(bsdf, "exponent", 30.0).number(most=MOST_SHININESS)}
    return table | body(bsdf, matte, textures, "diffuse") | {"specular": reflectance(bsdf, shine, textures)} | ONE_SIDED


def _ward(bsdf: Element, textures: Textures) -> Table:
    """Mitsuba's lobe keeps the light that the native `ward` loses at a slant, so a rough mirror is nearer to it.

    A sum of two lobes is a mix of each divided by its share.
    """
    textures.context.warn(bsdf, "ward is approximated by a mix of a matte surface and a rough mirror")
    bsdf.ignore("variant", "ensure_energy_conservation")
    matte, shine = textures.value(bsdf, "diffuse_reflectance", 0.5), textures.value(bsdf, "specular_reflectance", 0.2)
    peaks = [max(value.peak, 1e-9) for value in (matte, shine)]
    first, second = (
        body(bsdf, value.times(min(sum(peaks), 1) / peak), textures) | ONE_SIDED
        for value, peak in zip((matte, shine), peaks, strict=True)
    )
    parts = [{"type": "lambert"} | first, {"type": "mirror"} | second | facets(bsdf, textures)]
    return {"type": "mix", "materials": parts, "amount": peaks[1] / sum(peaks)}


SIMPLE_BSDFS: dict[str, Callable[[Element, Textures], Table]] = {
    "diffuse": _diffuse,
    "roughdiffuse": _rough_diffuse,
    **dict.fromkeys(("conductor", "roughconductor"), _conductor),
    **dict.fromkeys(("dielectric", "roughdielectric", "thindielectric"), _dielectric),
    **dict.fromkeys(("plastic", "roughplastic", "pplastic"), _plastic),
    "phong": _phong,
    "ward": _ward,
    "difftrans": _diffuse_transmitter,
    "null": lambda bsdf, textures: NULL_MATERIAL,
}
