"""A shape's `<subsurface>` and its BSDF, as one native material."""

from raytrace.formats.imported_tables import Table
from raytrace.formats.media.subsurface import deep_color, mean_free_path
from raytrace.formats.mitsuba.bsdfs import relative_ior
from raytrace.formats.mitsuba.coefficients import coefficients, preset_ior
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.textures import Textures, Value
from raytrace.formats.mitsuba.volumes import UnknownVolumeError
from raytrace.formats.mitsuba.wrappers import BsdfReader
from raytrace.scene.values import LARGEST

_SAMPLING = (
    *("irr_samples", "irr_indirect", "sample_multiplier", "quality", "fast_single_scatter", "fss_samples"),
    *("single_scatter_shadow_rays", "single_scatter_transmittance", "single_scatter_depth"),
)
_OF_COAT = ("ior", "roughness", "roughness_v", "distribution")
_OF_ANY_SURFACE = ("bump_map", "bump_height", "normal_map", "opacity")


def subsurface(model: Element, surface: Table | None, textures: Textures) -> Table | None:
    """`surface` is the table of the shape's BSDF. None if the model is left out."""
    context = textures.context
    model.ignore(*_SAMPLING)
    try:
        both = coefficients(model, context) if model.type in ("dipole", "singlescatter") else None
    except UnknownVolumeError:
        both = None
    if both is None:
        context.warn(model, f"{model.label} is not supported as it is set, and is left out")
        model.ignore()
        return None
    ior = relative_ior(model, "bk7") if model.child("int_ior") or model.child("ext_ior") else preset_ior(model)
    if model.type == "singlescatter":
        context.warn(model, "singlescatter is approximated by a subsurface material, which scatters many times")
        if own := model.nested("bsdf"):
            surface = BsdfReader(textures).read(own[0])
            ior = surface.get("ior", 1.5)
    color, radius = Value(deep_color(*both, ior)[None]), Value(mean_free_path(*both)[None])
    table = {"type": "subsurface", "color": color.color(), "radius": radius.color(LARGEST)}
    return table | _coat(model, surface, textures)


def _coat(model: Element, surface: Table | None, textures: Textures) -> Table:
    """The highlight is the BSDF's alone, so without one the index is 1."""
    coat = {"ior": 1.0, "roughness": 0.0}
    if surface is None:
        return coat
    kind, warn = surface["type"], textures.context.warn
    if kind != "glass" and (kind not in ("plastic", "lambert") or surface.get("color") != 0):
        warn(model, "only a clear coat can lie over a subsurface model; the rest of the BSDF is left out")
    elif "specular_color" in surface:
        warn(model, "the coat over a subsurface model cannot be tinted; it reflects white")
    if kind in ("glass", "plastic"):
        coat |= {"ior": 1.5} | {key: surface[key] for key in _OF_COAT if key in surface}
    return coat | {key: surface[key] for key in _OF_ANY_SURFACE if key in surface}
