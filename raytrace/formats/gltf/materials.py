"""The materials that a scene's primitives use, as native tables."""

from dataclasses import dataclass

from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.images import Images
from raytrace.formats.gltf.names import chosen, name_of
from raytrace.formats.gltf.shading import scattering
from raytrace.formats.gltf.textures import Textures
from raytrace.formats.imported_tables import Table, without_material_defaults
from raytrace.formats.once import Names
from raytrace.scene.values import LARGEST

_ALPHA_MODES = {name: name for name in ("OPAQUE", "MASK", "BLEND")}


@dataclass(frozen=True)
class Material:
    name: str
    uv_sets: tuple[int, ...]
    """The TEXCOORD sets that its textures read as the first UVs and the second."""
    tables: tuple[Table, ...]
    """Its own, and before that any others that it mixes."""


class Materials:
    def __init__(self, root: Fields, images: Images) -> None:
        self.tables: dict[str, Table] = {}
        self._images, self._names = images, Names()
        self._default = Fields(root.document, "default", {})
        # Unused materials are named too, so that a name means the same in every scene and variant.
        self._name_of = {each: self._names.unique(name_of(each)) for each in [*root.tables("materials"), self._default]}
        self._made: dict[Fields, Material] = {}
        wanted = root.document.request.parts.variant
        self._variant = None if wanted is None else chosen(root.extension("KHR_materials_variants"), "variant", wanted)

    def of(self, primitive: Fields) -> Material:
        mappings = primitive.extension("KHR_materials_variants").tables("mappings")
        owner = next((each for each in mappings if self._variant in each.wholes("variants")), primitive)
        fields = owner.follow("material", "materials") if "material" in owner else self._default
        if fields not in self._made:
            self._made[fields] = self._make(fields)
        material, attributes = self._made[fields], primitive.table("attributes")
        if "COLOR_0" in attributes:
            material.tables[0]["vertex_colors"] = True
            if _alpha_mode(fields) != "OPAQUE":
                for table in material.tables:
                    table["vertex_opacity"] = True
        return material

    def _make(self, material: Fields) -> Material:
        name, textures = self._name_of[material], Textures(self._images)
        is_unlit = bool(material.extension("KHR_materials_unlit"))
        # The normal map comes first, since tangents follow a mesh's first UVs.
        surface = {} if is_unlit else _normal_map(material, textures)
        glossy = material.extension("KHR_materials_pbrSpecularGlossiness")
        base, stem = (glossy, "diffuse") if glossy else (material.table("pbrMetallicRoughness"), "baseColor")
        *factor, alpha = base.numbers(f"{stem}Factor", (1, 1, 1, 1), 0, 1)
        color = textures.scaled(base, f"{stem}Texture", factor)
        if _alpha_mode(material) != "OPAQUE":
            surface |= _coverage(material, textures.scaled(base, f"{stem}Texture", alpha, "a"))
        if is_unlit:
            table = {"type": "unlit", "color": color}
        else:
            table = scattering(material, color, textures)
            surface |= _emission(material, textures)
        is_solid = "transmission" in table and "thin" not in table
        if not material.flag("doubleSided") and not is_solid:
            surface["back"] = "hidden"
        own = without_material_defaults(table | surface)
        tables = {name: own}
        if table["type"] == "disney":
            tables = self._with_diffuse_transmission(material, own, surface, textures) or tables
        self.tables |= tables
        return Material(name, tuple(textures.uv_sets), tuple(tables.values()))

    def _with_diffuse_transmission(
        self, material: Fields, opaque: Table, surface: Table, textures: Textures
    ) -> dict[str, Table]:
        extension = material.extension("KHR_materials_diffuse_transmission")
        share = extension.number("diffuseTransmissionFactor", 0, 0, 1)
        for key in ("metallic", "transmission"):
            if isinstance(value := opaque.get(key), float):
                share *= 1 - value
        if not share:
            return {}
        extension.warn("diffuse transmission is approximated by a mix, which dims the highlight")
        name = self._name_of[material]
        parts = [self._names.unique(f"{name}_{part}") for part in ("reflected", "transmitted")]
        color = textures.color(extension, "diffuseTransmissionColor", 1)
        amount = textures.scaled(extension, "diffuseTransmissionTexture", share, "a")
        return {
            parts[0]: {key: value for key, value in opaque.items() if key not in surface},
            parts[1]: {"type": "lambert", "color": 0.0, "transmittance": color},
            name: {"type": "mix", "materials": parts, "amount": amount} | surface,
        }


def _alpha_mode(material: Fields) -> str:
    return material.choice("alphaMode", _ALPHA_MODES, "OPAQUE")


def _coverage(material: Fields, alpha: float | Table) -> Table:
    if _alpha_mode(material) == "BLEND":
        return {"opacity": alpha}
    cutoff = material.number("alphaCutoff", 0.5, 0)
    return {"opacity": alpha, "opacity_cutoff": cutoff} if cutoff <= 1 else {"opacity": 0.0}


def _normal_map(material: Fields, textures: Textures) -> Table:
    if (texture := textures.table(material, "normalTexture")) is None:
        return {}
    return {"normal_map": texture, "normal_strength": material.table("normalTexture").number("scale", 1)}


def _emission(material: Fields, textures: Textures) -> Table:
    strength = material.extension("KHR_materials_emissive_strength").number("emissiveStrength", 1, 0)
    if (emission := textures.color(material, "emissive", 0, gain=strength, high=LARGEST)) == [0, 0, 0]:
        return {}
    return {"emission": emission, "two_sided_emission": material.flag("doubleSided")}
