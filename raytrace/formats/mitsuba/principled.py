"""`principled` and `principledthin` as the Disney material."""

import math

from raytrace.formats.imported_tables import SPECULAR_UNIT, Table, specular_of, without_material_defaults
from raytrace.formats.mitsuba.bsdfs import ONE_SIDED, body, supported_ior
from raytrace.formats.mitsuba.colors import color_of
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.textures import Textures

_SHARED = {"roughness": "roughness", "anisotropic": "anisotropic", "spec_trans": "transmission"}
_SHARED |= {"spec_tint": "specular_tint", "sheen": "sheen", "sheen_tint": "sheen_tint", "flatness": "subsurface"}
_SOLID_ONLY = ("metallic", "clearcoat", "clearcoat_gloss")
_LOBES = (
    *("main_specular", "clearcoat", "specular_reflectance", "specular_transmittance"),
    *("diffuse_reflectance", "diffuse_transmittance"),
)


def principled(bsdf: Element, textures: Textures) -> Table:
    is_thin, context = bsdf.type == "principledthin", textures.context
    bsdf.ignore(*(f"{lobe}_sampling_rate" for lobe in _LOBES))
    base = textures.value(bsdf, "base_color", 0.5)
    keys = body(bsdf, base, textures, "base_color")
    for name, key in (_SHARED | {name: name for name in _SOLID_ONLY if not is_thin}).items():
        keys[key] = textures.plain(bsdf, name, 0.5 if name == "roughness" else 0.0).number()
    if bsdf.child("eta") or is_thin:
        ior = supported_ior(bsdf, float(color_of(bsdf, "eta", 1.5, context).mean()), textures)
    else:
        amplitude = math.sqrt(SPECULAR_UNIT * bsdf.number("specular", 0.5, 0.0, 12.0))
        ior = supported_ior(bsdf, round((1 + amplitude) / (1 - amplitude), 12), textures)
    specular, gain = specular_of(ior)
    keys |= {"ior": ior, "specular": specular, "thin": is_thin, "energy": "burley", "specular_color": gain}
    if keys.get("clearcoat"):
        context.warn(bsdf, "the clear coat of principled is Burley's, which is stronger than Mitsuba's at a slant")
    table = without_material_defaults({"type": "disney"} | keys)
    if not is_thin:
        return table if keys["transmission"] else table | ONE_SIDED
    context.warn(bsdf, "principledthin is approximated by a thin Disney material")
    opaque = 1 - keys["transmission"] if isinstance(keys["transmission"], float) else 0.5
    if not (amount := textures.plain(bsdf, "diff_trans", 0.0).times(opaque / 2).number()):
        return table
    through = {"type": "lambert", "color": 0, "transmittance": base.color()}
    return {"type": "mix", "materials": [table, through], "amount": amount}
