"""The nearest native material to each of version 3. Values are left for `spelling` to write."""

import numpy as np

from raytrace.formats.imported_tables import Table, specular_of
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.facets import complex_index, ior, roughness
from raytrace.formats.pbrt.maps import Map, combined, grey, is_black, mean
from raytrace.formats.pbrt.textures import Textures
from raytrace.scene.surface import IOR_RANGE

_DISNEY_NUMBERS = {
    "metallic": ("metallic", 0.0),
    "roughness": ("roughness", 0.5),
    "speculartint": ("specular_tint", 0.0),
    "anisotropic": ("anisotropic", 0.0),
    "sheen": ("sheen", 0.0),
    "sheentint": ("sheen_tint", 0.5),
    "clearcoat": ("clearcoat", 0.0),
    "clearcoatgloss": ("clearcoat_gloss", 1.0),
    "spectrans": ("transmission", 0.0),
    "flatness": ("subsurface", 0.0),
}
_USUAL_REFLECTANCE = 0.04
_MOST_COAT_REFLECTANCE = 0.36
"""Head on, at the largest index that a material may have."""


def _matte(textures: Textures, material: Entity) -> Table:
    color, sigma = textures.color(material, "Kd", 0.5), textures.number(material, "sigma", 0)
    return {"type": "lambert", "color": color} | ({} if is_black(sigma) else {"type": "oren_nayar", "sigma": sigma})


def _plastic(textures: Textures, material: Entity) -> Table:
    base, highlight = textures.color(material, "Kd", 0.25), textures.color(material, "Ks", 0.25)
    coat = roughness(textures, material, 3, 0.1) | ior(textures, material)
    if is_black(highlight):
        return {"type": "lambert", "color": base}
    return {"type": "plastic", "color": base, "specular_color": highlight} | coat


def _uber(textures: Textures, material: Entity) -> Table:
    context, keys = textures.context, _plastic(textures, material)
    mirror, clear = textures.color(material, "Kr", 0), textures.color(material, "Kt", 0)
    index = ior(textures, material)
    if not is_black(clear):
        context.warn(material.place, 'an uber material with "Kt" is approximated by a blend of glass and its base')
        base = combined(context, np.add, keys["color"], clear)
        share = mean(context, clear).mean() / max(mean(context, base).mean(), 1e-9)
        keys = {"type": "disney", "base_color": base, "transmission": grey(share), "roughness": grey(0)} | index
    elif not is_black(mirror):
        if keys["type"] == "plastic":
            context.warn(material.place, 'an uber material has both "Ks" and "Kr"; the stronger stands in for the two')
        if mean(context, mirror).mean() > mean(context, keys.get("specular_color", grey(0))).mean():
            keys = {"type": "plastic", "color": keys["color"], "specular_color": mirror} | index
    return keys | {"opacity": textures.color(material, "opacity", 1)}


def _substrate(textures: Textures, material: Entity) -> Table:
    base, head_on = textures.color(material, "Kd", 0.5), textures.color(material, "Ks", 0.5)
    facets = roughness(textures, material, 3, 0.1)
    if not isinstance(head_on, Map) and 0 <= head_on.min() == head_on.max() <= _MOST_COAT_REFLECTANCE:
        return {"type": "plastic", "color": base, "ior": 2 / (1 - np.sqrt(head_on)) - 1} | facets
    if "roughness_v" in facets:
        textures.context.warn(
            material.place, "a strongly reflective substrate takes its roughness along U for both axes"
        )
    tint = combined(textures.context, lambda value: value / _USUAL_REFLECTANCE, head_on)
    return {"type": "disney", "base_color": base, "specular_color": tint, "roughness": facets["roughness"]}


def _translucent(textures: Textures, material: Entity) -> Table:
    base = textures.color(material, "Kd", 0.25)
    material.ignore("roughness", "remaproughness")
    if not is_black(textures.color(material, "Ks", 0.25)):
        textures.context.warn(material.place, 'the highlight ("Ks") of a translucent material is left out')
    front, back = (
        combined(textures.context, np.multiply, base, textures.color(material, name, 0.5))
        for name in ("reflect", "transmit")
    )
    return {"type": "lambert", "color": front, "transmittance": back}


def _glass(textures: Textures, material: Entity) -> Table:
    if mean(textures.context, textures.color(material, "Kr", 1)).min() < 1:
        textures.context.warn(
            material.place, 'the tint ("Kr") of what glass reflects is not supported; white stands in'
        )
    keys = {"type": "glass", "color": textures.color(material, "Kt", 1)}
    return keys | ior(textures, material) | roughness(textures, material, 3)


def _metal(textures: Textures, material: Entity) -> Table:
    return {"type": "metal"} | complex_index(textures, material) | roughness(textures, material, 3, 0.01)


def _mirror(textures: Textures, material: Entity) -> Table:
    return {"type": "mirror", "color": textures.color(material, "Kr", 0.9)}


def _disney(textures: Textures, material: Entity) -> Table:
    keys: Table = {key: textures.number(material, name, default) for name, (key, default) in _DISNEY_NUMBERS.items()}
    keys |= ior(textures, material) | {"thin": material.flag("thin", False)}
    if not keys["thin"]:
        del keys["subsurface"]
    elif not is_black(textures.number(material, "difftrans", 1)):
        textures.context.warn(material.place, 'a thin disney material reflects what "difftrans" would let through')
    index = np.median(mean(textures.context, keys["ior"])).clip(*IOR_RANGE)
    keys["specular"], keys["specular_color"] = specular_of(float(index))
    return {"type": "disney", "base_color": textures.color(material, "color", 0.5)} | keys


V3_MATERIALS = {
    "matte": _matte,
    "plastic": _plastic,
    "uber": _uber,
    "substrate": _substrate,
    "translucent": _translucent,
    "glass": _glass,
    "metal": _metal,
    "mirror": _mirror,
    "disney": _disney,
}
