"""The nearest native material to each of version 4, and to those that both versions have."""

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.facets import complex_index, dispersion, head_on_reflectance, ior, roughness
from raytrace.formats.pbrt.maps import Value, combined, is_black, mean
from raytrace.formats.pbrt.subsurface import subsurface
from raytrace.formats.pbrt.textures import Textures

_EUMELANIN, _PHEOMELANIN = np.array([0.419, 0.697, 1.37]), np.array([0.187, 0.4, 1.05])
_HAIR_DEPTH = 5.889
"""Of Chiang and others 2016 at the default roughness: a colour is exp(-this * the root of the absorption)."""


def _diffuse(textures: Textures, material: Entity) -> Table:
    return {"type": "lambert", "color": textures.color(material, "reflectance", 0.5)}


def _diffuse_transmission(textures: Textures, material: Entity) -> Table:
    scale = material.number("scale", 1)
    front, back = (
        combined(textures.context, lambda value: scale * value, textures.color(material, name, 0.25))
        for name in ("reflectance", "transmittance")
    )
    return {"type": "lambert", "color": front, "transmittance": back}


def _check_coat(textures: Textures, material: Entity) -> None:
    material.ignore("maxdepth", "nsamples", "g")
    thickness = mean(textures.context, textures.number(material, "thickness", 0.01))
    if not is_black(textures.color(material, "albedo", 0)) or thickness.max() > 0.02:
        textures.context.warn(material.place, 'a coat\'s "thickness" and "albedo" are ignored; a clear coat stands in')


def _coated_diffuse(textures: Textures, material: Entity) -> Table:
    _check_coat(textures, material)
    keys = {"type": "plastic", "color": textures.color(material, "reflectance", 0.5), "nonlinear": True}
    return keys | ior(textures, material) | roughness(textures, material, 4)


def _conductor(textures: Textures, material: Entity) -> Table:
    keys = {"type": "metal"} | roughness(textures, material, 4)
    if "reflectance" in material:
        return keys | {"color": textures.color(material, "reflectance", 1)}
    return keys | complex_index(textures, material)


def _coated_conductor(textures: Textures, material: Entity) -> Table:
    _check_coat(textures, material)
    textures.context.warn(material.place, f"{material} is approximated by a Disney metal with a clear coat")
    material.ignore("interface.eta")
    if "reflectance" in material:
        base = textures.color(material, "reflectance", 1)
    else:
        base = head_on_reflectance(textures, complex_index(textures, material, "conductor."))
    metal, coat = (roughness(textures, material, 4, 0, part)["roughness"] for part in ("conductor.", "interface."))
    keys = {"type": "disney", "base_color": base, "metallic": 1.0, "roughness": metal}
    return keys | {"clearcoat": 1.0, "clearcoat_roughness": coat}


def _dielectric(textures: Textures, material: Entity) -> Table:
    return {"type": "glass"} | ior(textures, material) | dispersion(material) | roughness(textures, material, 4)


def _thin_dielectric(textures: Textures, material: Entity) -> Table:
    return {"type": "glass", "thin": True} | ior(textures, material)


def _hair(textures: Textures, material: Entity) -> Table:
    context, name = textures.context, material.first_of("reflectance", "color")
    context.warn(material.place, f"{material} is not supported; a plastic of its colour stands in")
    base: Value
    if name in material and "sigma_a" not in material:
        base = textures.color(material, name, 0.5)
    else:
        dark = mean(context, textures.number(material, "eumelanin", 0 if "pheomelanin" in material else 1.3))
        absorption = dark * _EUMELANIN + mean(context, textures.number(material, "pheomelanin", 0)) * _PHEOMELANIN
        if "sigma_a" in material:
            absorption = mean(context, textures.color(material, "sigma_a", 0))
        base = np.exp(-_HAIR_DEPTH * np.sqrt(absorption.clip(0)))
    material.unread.clear()
    return {"type": "plastic", "color": base, "roughness": 0.5} | ior(textures, material, 1.55)


V4_MATERIALS = {
    "diffuse": _diffuse,
    "diffusetransmission": _diffuse_transmission,
    "coateddiffuse": _coated_diffuse,
    "conductor": _conductor,
    "coatedconductor": _coated_conductor,
    "dielectric": _dielectric,
    "thindielectric": _thin_dielectric,
    "hair": _hair,
    "subsurface": subsurface,
    "kdsubsurface": subsurface,
}
