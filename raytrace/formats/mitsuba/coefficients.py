"""What a medium or a subsurface model absorbs and scatters, for each unit of length."""

import numpy as np

from raytrace.formats.media.measured import DILUTED, MEASURED
from raytrace.formats.mitsuba.colors import color_of
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.volumes import mean_of
from raytrace.scene.transforms import Doubles

_PRESETS = {name.lower(): coefficients for name, coefficients in MEASURED.items()}
_PRESETS |= {"orange juice powder": MEASURED["Orange Powder"], "budweiser beder": MEASURED["Budweiser Beer"]}
# Mitsuba's own table has a tenth of the red absorption for these.
_PRESETS |= {
    name.lower(): ((red / 10, green, blue), scattering)
    for name in ("Chicken1", "Chicken2")
    for (red, green, blue), scattering in [MEASURED[name]]
}
_PRESET_SCALE = 100.0
"""Mitsuba's factor on the figures for a millimetre."""


def coefficients(plugin: Element, context: Context) -> tuple[Doubles, Doubles]:
    """Absorption and scattering. A `g` beside them reduces the scattering, and sets no phase function."""
    scale = plugin.number("scale", 1.0, 0.0)
    if plugin.type == "heterogeneous" and plugin.is_legacy:
        absorbed, scattered = _split(plugin, "density", np.ones(3), np.full(3, 0.75), context)
    elif plugin.is_legacy or any(map(plugin.child, ("material", "sigma_a", "sigma_s"))):
        absorbed, scattered = _over_preset(plugin, context)
    else:
        absorbed, scattered = _split(plugin, "sigma_t", np.ones(3), np.full(3, 0.75), context)
    return scale * absorbed, scale * scattered


def preset_ior(plugin: Element) -> float:
    name = _preset_name(plugin)
    return 1.5 if name == "marble" else 1.33 if _is_diluted(name) else 1.3


def _preset_name(plugin: Element) -> str:
    return plugin.choice("material", "skin1", _PRESETS)


def _is_diluted(name: str) -> bool:
    return _PRESETS[name] in DILUTED.values()


def _split(plugin: Element, name: str, total: Doubles, albedo: Doubles, context: Context) -> tuple[Doubles, Doubles]:
    total, albedo = mean_of(plugin, name, total, context), mean_of(plugin, "albedo", albedo, context).clip(0, 1)
    return total * (1 - albedo), total * albedo


def _over_preset(plugin: Element, context: Context) -> tuple[Doubles, Doubles]:
    """What is not given comes from the preset."""
    ways = [
        way for way in (("material",), ("sigma_a", "sigma_s"), ("sigma_t", "albedo")) if any(map(plugin.child, way))
    ]
    if len(ways) > 1:
        raise plugin.error(f"{plugin.label} takes only one of: material; sigmaA and sigmaS; sigmaT and albedo")
    name = _preset_name(plugin)
    absorbed, scattered = _PRESET_SCALE * np.array(_PRESETS[name])
    if ways == [("sigma_t", "albedo")]:
        absorbed, scattered = _split(plugin, "sigma_t", total := absorbed + scattered, scattered / total, context)
    else:
        absorbed = mean_of(plugin, "sigma_a", absorbed, context)
        scattered = mean_of(plugin, "sigma_s", scattered, context)
    g = color_of(plugin, "g", 0.0, context)
    if np.abs(g).max() >= 1:
        raise (plugin.child("g") or plugin).error("g must be between -1 and 1")
    if plugin.child("g") and _is_diluted(name):
        context.warn(plugin, "g cannot replace the anisotropy that was measured for a material, and is ignored")
        return absorbed, scattered
    return absorbed, scattered * (1 - g)
