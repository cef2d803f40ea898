"""How a material scatters light: metallic-roughness with its extensions, as a native material's keys."""

import math

from raytrace.formats.gltf.anisotropy import anisotropy
from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.textures import Textures
from raytrace.formats.imported_tables import SPECULAR_UNIT, Table, specular_of
from raytrace.scene.surface import IOR_RANGE
from raytrace.scene.values import LARGEST, SMALLEST

_DEFAULT_IOR = 1.5
_WHITE = [1, 1, 1]


def scattering(material: Fields, base_color: list[float] | Table, textures: Textures) -> Table:
    table: Table = {"type": "disney", "base_color": base_color}
    if glossy := material.extension("KHR_materials_pbrSpecularGlossiness"):
        return table | _specular_glossiness(glossy, textures)
    pbr = material.table("pbrMetallicRoughness")
    for key, channel in (("metallic", "b"), ("roughness", "g")):
        table[key] = textures.scaled(pbr, "metallicRoughnessTexture", pbr.number(f"{key}Factor", 1, 0, 1), channel)
    # An index of 0 stands for infinity.
    ior = material.extension("KHR_materials_ior").number("ior", _DEFAULT_IOR, 0) or LARGEST
    layers = _clearcoat(material, textures) | _sheen(material, textures)
    layers |= anisotropy(material, table["roughness"], textures)
    table |= _specular(material, ior, textures) | layers | _transmission(material, ior, textures)
    extension = material.extension("KHR_materials_specular")
    is_tinted = table["specular_weight"] != 1 or "specularColorTexture" in extension
    is_tinted |= extension.numbers("specularColorFactor", _WHITE, 0) != _WHITE
    if is_tinted and "transmission" in table:
        extension.warn("the transmissive share of a material reflects as its ior alone says")
    is_pane = table.get("thin") and table["transmission"] == 1 and table["metallic"] == table["roughness"] == 0
    if is_pane and not layers:
        return {"type": "glass", "thin": True, "color": base_color, "ior": table["ior"]}
    return table


def _specular(material: Fields, ior: float, textures: Textures) -> Table:
    extension = material.extension("KHR_materials_specular")
    specular, gain = specular_of(ior)
    return {
        "specular": specular,
        "specular_color": textures.color(extension, "specularColor", 1, gain=gain, high=LARGEST),
        "specular_weight": textures.fraction(extension, "specular", 1, "a"),
    }


def _specular_glossiness(extension: Fields, textures: Textures) -> Table:
    extension.warn("specular-glossiness is approximated by a dielectric with a coloured highlight")
    specular = [each / SPECULAR_UNIT for each in extension.numbers("specularFactor", _WHITE, 0, 1)]
    smoothest = 1 - extension.number("glossinessFactor", 1, 0, 1)
    texture = textures.table(extension, "specularGlossinessTexture")
    return {
        "specular": 1.0,
        "specular_color": texture | {"factor": specular} if texture else specular,
        "roughness": texture | {"channel": "a", "range": [1.0, smoothest]} if texture else smoothest,
    }


def _clearcoat(material: Fields, textures: Textures) -> Table:
    extension = material.extension("KHR_materials_clearcoat")
    if not (amount := textures.fraction(extension, "clearcoat", 0, "r")):
        return {}
    own, base = extension.table("clearcoatNormalTexture"), material.table("normalTexture")
    if bool(own) != bool(base) or own and own.whole("index") != base.whole("index"):
        extension.warn("the coat has no normals of its own, and takes those of the base")
    return {"clearcoat": amount, "clearcoat_roughness": textures.fraction(extension, "clearcoatRoughness", 0, "g")}


def _sheen(material: Fields, textures: Textures) -> Table:
    extension = material.extension("KHR_materials_sheen")
    if (color := textures.color(extension, "sheenColor", 0)) == [0, 0, 0]:
        return {}
    roughness = textures.fraction(extension, "sheenRoughness", 0, "a")
    return {"sheen": 1.0, "sheen_tint": 0.0, "sheen_color": color, "sheen_roughness": roughness}


def _transmission(material: Fields, ior: float, textures: Textures) -> Table:
    if not (amount := textures.fraction(material.extension("KHR_materials_transmission"), "transmission", 0, "r")):
        return {}
    low, high = IOR_RANGE
    if not low <= ior <= high:
        material.warn(f"the ior of a transmissive material is clamped to between {low:g} and {high:g}")
    table = {"transmission": amount, "ior": min(max(ior, low), high)}
    volume = material.extension("KHR_materials_volume")
    if not volume.number("thicknessFactor", 0, 0):
        return table | {"thin": True}
    # Exporters write the largest float for the default, which is infinite; some write 0.
    if SMALLEST <= (distance := volume.number("attenuationDistance", 0, 0, math.inf)) < LARGEST:
        colors = volume.numbers("attenuationColor", _WHITE, 0, 1)
        table["absorption"] = [min(math.log(1 / max(each, SMALLEST)) / distance, LARGEST) for each in colors]
    if (dispersion := material.extension("KHR_materials_dispersion").number("dispersion", 0, 0)) > 20 / LARGEST:
        table["abbe"] = 20 / dispersion
    return table
