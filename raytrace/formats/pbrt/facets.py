"""The roughness and refractive indices that materials of both versions have."""

from dataclasses import replace

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.pbrt.colors import GLASSES, METAL_NAMES, spectrum_name
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.maps import Map, Value, combined, is_black
from raytrace.formats.pbrt.textures import Textures
from raytrace.scene.metals import METALS
from raytrace.scene.transforms import Doubles

_V3_ALPHA_FROM_LOG_ROUGHNESS = (0.000640711, 0.0171201, 0.1734, 0.819955, 1.62142)


def roughness(textures: Textures, material: Entity, version: int, default: float = 0.0, prefix: str = "") -> Table:
    """The native roughness is the root of alpha."""
    names = [material.first_of(f"{prefix}{axis}roughness", f"{prefix}roughness") for axis in "uv"]
    if material.kind == "uber" and "vroughness" not in material:
        names[1] = names[0]
    given = [textures.number(material, name, default) for name in dict.fromkeys(names)]
    is_remapped = material.flag("remaproughness", True)
    if version == 3 and is_remapped and (default or not all(map(is_black, given))):
        given = [combined(textures.context, _v3_alpha, value, affine=False) for value in given]
    along_u, *along_v = (_power(value, 0.25 if version == 4 and is_remapped else 0.5) for value in given)
    is_alike = not along_v or given[0] is given[1] or np.array_equal(along_u, along_v[0])  # type: ignore[arg-type]
    return {"roughness": along_u} | ({} if is_alike else {"roughness_v": along_v[0]})


def ior(textures: Textures, material: Entity, default: float = 1.5, prefix: str = "") -> Table:
    return {"ior": textures.number(material, material.first_of(f"{prefix}eta", "index"), default)}


def dispersion(material: Entity) -> Table:
    name = spectrum_name(material, "eta")
    return {"abbe": GLASSES[name][1]} if name in GLASSES else {}


def complex_index(textures: Textures, material: Entity, prefix: str = "") -> Table:
    """Copper unless the file says otherwise."""
    names = [f"{prefix}eta", f"{prefix}k"]
    for symbol, metal in METAL_NAMES.items():
        spelt = [f"metal-{symbol}-eta", f"metal-{symbol}-k"]
        if [spectrum_name(material, name) for name in names] == spelt:
            return {"metal": metal}
    if not any(name in material for name in names):
        return {"metal": "copper"}
    eta, k = (
        textures.color(material, name, 0, "index") if name in material else np.array(copper)
        for name, copper in zip(names, METALS["copper"], strict=True)
    )
    return {"eta": eta, "k": k}


def head_on_reflectance(textures: Textures, index: Table) -> Value:
    """Of a conductor with the keys that `complex_index` gives."""
    eta, k = map(np.array, METALS[index["metal"]]) if "metal" in index else (index["eta"], index["k"])
    return combined(textures.context, lambda n, k: ((n - 1) ** 2 + k**2) / ((n + 1) ** 2 + k**2), eta, k, affine=False)


def _v3_alpha(given: Doubles) -> Doubles:
    return np.polyval(_V3_ALPHA_FROM_LOG_ROUGHNESS, np.log(given.clip(1e-3)))


def _power(value: Value, exponent: float) -> Value:
    return replace(value, exponent=exponent) if isinstance(value, Map) else value.clip(0) ** exponent
