"""`subsurface` of both versions, and `kdsubsurface`."""

from functools import partial

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.media.measured import MEASURED
from raytrace.formats.media.medium import MOST_ANISOTROPY
from raytrace.formats.media.subsurface import deep_color, mean_free_path, reduced_path
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.facets import ior, roughness
from raytrace.formats.pbrt.maps import Value, combined, mean
from raytrace.formats.pbrt.media import COEFFICIENTS, anisotropy, preset
from raytrace.formats.pbrt.textures import Textures


def subsurface(textures: Textures, material: Entity) -> Table:
    context = textures.context
    coat = ior(textures, material, 1.33) | roughness(textures, material, context.version)
    index = float(mean(context, coat["ior"]).mean())
    scale, g = material.number("scale", 1), min(anisotropy(material), MOST_ANISOTROPY)
    has_coefficients = material.text("name", "") or any(name in material for name in COEFFICIENTS)
    if material.kind == "kdsubsurface" or ("reflectance" in material and not has_coefficients):
        color = textures.color(material, material.first_of("reflectance", "Kd"), 0.5)
        stretch = partial(reduced_path, color=mean(context, color), anisotropy=g, ior=index)
        radius = combined(context, lambda path: stretch(scale * path), textures.color(material, "mfp", 1))
    else:
        both = _reduced_coefficients(textures, material, scale, g)
        color = combined(context, partial(deep_color, ior=index), *both, affine=False)
        radius = combined(context, mean_free_path, *both, affine=False)
    return {"type": "subsurface", "color": color, "radius": radius} | coat


def _reduced_coefficients(textures: Textures, material: Entity, scale: float, g: float) -> list[Value]:
    context = textures.context
    measured = preset(context, material, "name")
    defaults = np.array(MEASURED["Wholemilk"]) if measured is None else measured
    is_final = measured is not None and context.version == 4  # Version 3 lets coefficients replace the preset's.
    factors = scale, scale * (1 - g if measured is None else 1)  # A preset is reduced already.
    values = [
        textures.color(material, name, 0) if name in material and not is_final else default
        for name, default in zip(COEFFICIENTS, defaults, strict=True)
    ]
    return [combined(context, partial(np.multiply, by), value) for by, value in zip(factors, values, strict=True)]
