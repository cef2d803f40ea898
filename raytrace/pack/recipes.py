"""What each kind of material asks of the kernels: its kind, its values and its flags."""

from raytrace.kernels.bsdf import layout
from raytrace.scene.classic_materials import (
    AshikhminShirley,
    Classic,
    Lafortune,
    Measured,
    Microfacet,
    OrenNayar,
    Phong,
    Ward,
)
from raytrace.scene.materials import (
    Conductor,
    Disney,
    Faceted,
    Glass,
    Lambert,
    Material,
    Mix,
    Plastic,
    Subsurface,
    Unlit,
)
from raytrace.scene.metals import METALS
from raytrace.scene.textures import CheckerTexture, ImageTexture, Parameter, Texture

BLACK = (0.0, 0.0, 0.0)
_DISNEY_KEYS = (
    *("metallic", "specular", "specular_tint", "specular_color", "specular_weight", "roughness", "subsurface"),
    *("anisotropic", "anisotropic_rotation", "sheen", "sheen_tint", "sheen_color", "sheen_roughness"),
    *("clearcoat", "clearcoat_gloss", "clearcoat_roughness", "transmission", "ior"),
)


def recipe(material: Material) -> tuple[int, dict[str, Parameter]]:
    """The values are by field of the record, with emission and opacity first."""

    def own(*keys: str) -> dict[str, Parameter]:
        values = {
            key: value
            for key in ("emission", "opacity", "ambient", *keys)
            if (value := getattr(material, key)) is not None
        }
        # The kernels take a cutoff of 0 as none, and every opacity passes it.
        return values | {"opacity": 1.0} if material.opacity_cutoff == 0 else values

    match material:
        case Lambert():
            return layout.LAMBERT, own("color", "transmittance")
        case Unlit():
            return layout.LAMBERT, own() | {"emission": material.color}
        case Mix():
            return layout.MIX, own("amount")
        case Conductor():
            values = own("color", "roughness", "roughness_v")
            eta, k = METALS[material.metal] if material.metal else (material.eta, material.k)
            if eta is not None and k is not None:
                return layout.CONDUCTOR, values | {"eta": eta, "k": k}
            return layout.MIRROR if material.type == "mirror" else layout.METAL, values
        case Glass():
            return layout.GLASS, own(
                "color", "roughness", "roughness_v", "ior", "absorption", "scattering", "phase_anisotropy"
            )
        case Subsurface():
            values = own("color", "roughness", "roughness_v", "ior")
            return layout.PLASTIC, values | {"specular_color": 1.0, "scattering": material.radius}
        case Plastic():
            return layout.PLASTIC, own("color", "roughness", "roughness_v", "ior", "specular_color")
        case Disney():
            values = own(*_DISNEY_KEYS, *["absorption"] * has_inside(material)) | {"color": material.base_color}
            return layout.BURLEY if material.energy == "burley" else layout.CONSERVING, values
        case _:
            kind, given = _classic(material)
            return kind, own() | {key: value for key, value in given.items() if value is not None}


def _classic(material: Classic) -> tuple[int, dict[str, Parameter | None]]:
    match material:
        case OrenNayar():
            return layout.OREN_NAYAR, {"color": material.color, "shininess": material.sigma}
        case Microfacet():
            roughness = material.roughness if material.glossiness is None else _complement(material.glossiness)
            return layout.MICROFACET, {
                "color": material.base_color,
                "metallic": material.metallic,
                "roughness": roughness,
            }
        case Lafortune():
            return layout.LAFORTUNE, {"color": material.diffuse}
        case Measured():
            return layout.MEASURED, {}
    colors: dict[str, Parameter | None] = {"color": material.diffuse, "specular_color": material.specular}
    match material:
        case Phong():
            return layout.PHONG if material.type == "phong" else layout.BLINN_PHONG, colors | {
                "shininess": material.shininess
            }
        case Ward():
            return layout.WARD, colors | {"roughness": material.roughness, "roughness_v": material.roughness_v}
        case AshikhminShirley():
            return layout.ASHIKHMIN_SHIRLEY, colors | {
                "shininess": material.shininess,
                "shininess_v": material.shininess_v,
            }


def _complement(value: Parameter) -> Parameter:
    if isinstance(value, CheckerTexture):
        return value.model_copy(update={"checker": tuple(1 - each for each in value.checker)})
    if isinstance(value, ImageTexture):
        low, high = value.range or (BLACK, value.factor)
        ends = tuple(tuple(1 - each for each in end) for end in (low, high))
        return value.model_copy(update={"range": ends, "factor": (1.0, 1.0, 1.0)})
    assert isinstance(value, float)
    return 1 - value


def _takes_light(material: Material) -> bool:
    """Whether sampling a light can be of any use."""
    if isinstance(material, Conductor | Glass):
        return material.roughness != 0 or bool(material.roughness_v)
    if isinstance(material, Lambert):
        return material.color != BLACK or material.transmittance != BLACK
    return not isinstance(material, Unlit)


def is_anisotropic(material: Material) -> bool:
    if isinstance(material, Lafortune):
        return not all(lobe.is_isotropic for lobe in material.lobes)
    has_two = any(getattr(material, key, None) is not None for key in ("roughness_v", "shininess_v"))
    return has_two or getattr(material, "anisotropic", 0) != 0


def has_inside(material: Material) -> bool:
    is_clear = isinstance(material, Glass) or getattr(material, "transmission", 0) != 0
    return isinstance(material, Subsurface) or (is_clear and not getattr(material, "thin", False))


def _is_filled(material: Material) -> bool:
    return has_inside(material) and any(getattr(material, key, BLACK) != BLACK for key in ("absorption", "scattering"))


def flags_of(material: Material) -> int:
    is_unlit, is_thin = isinstance(material, Unlit), getattr(material, "thin", False)
    emits = material.emission != BLACK or is_unlit
    bump = material.bump_map if isinstance(material.bump_map, Texture) else None
    needs_tangents = bool(bump or material.normal_map) or is_anisotropic(material)
    is_textured = any(isinstance(value, Texture) for _, value in material)
    is_matte = is_unlit or (isinstance(material, Lambert) and material.transmittance == BLACK)
    is_boundary = isinstance(material, Glass) and material.ior == 1 and not is_thin
    has_holes = (material.opacity != 1 or material.vertex_opacity) and material.opacity_cutoff != 0
    wanted = {
        layout.EMITS: emits,
        layout.EMITS_BACK: is_unlit or (emits and material.two_sided_emission),
        layout.SEE_THROUGH: has_holes or is_boundary or (isinstance(material, Glass) and is_thin),
        layout.BOUNDARY: is_boundary,
        layout.HOLDS_MEDIUM: is_boundary or (_is_filled(material) and not has_holes),
        layout.SUBSURFACE: isinstance(material, Subsurface),
        layout.TAKES_LIGHT: _takes_light(material),
        layout.THIN: is_thin,
        layout.BECKMANN: isinstance(material, Faceted | Microfacet) and material.distribution == "beckmann",
        layout.UNNORMALIZED: isinstance(material, Phong) and not material.normalized,
        layout.SCHLICK_MASKING: isinstance(material, Microfacet) and material.masking == "schlick",
        layout.NONLINEAR: isinstance(material, Plastic) and material.nonlinear,
        layout.NEEDS_UV: is_textured or needs_tangents or material.vertex_colors or material.vertex_opacity,
        layout.NEEDS_TANGENTS: needs_tangents,
        layout.TANGENTS_OF_SECOND_UV: any(each.uv_set for each in (material.normal_map, bump) if each),
        layout.HAS_NORMAL_MAP: material.normal_map is not None,
        layout.HAS_BUMP_MAP: bump is not None,
        layout.TINTS_EMISSION if is_unlit else layout.TINTS_COLOR: material.vertex_colors,
        layout.TINTS_OPACITY: material.vertex_opacity and has_holes,
        layout.BLACK_BACK: material.back == "black",
        layout.HIDDEN_BACK: material.back == "hidden" and not is_boundary,
        layout.SHORT: is_matte and not needs_tangents,
    }
    return sum(flag for flag, is_set in wanted.items() if is_set)
