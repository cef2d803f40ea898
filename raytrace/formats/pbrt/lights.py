"""Light sources, and the emission of area lights. The film's gain is folded into each."""

from collections.abc import Callable

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.once import Names
from raytrace.formats.pbrt.colors import color
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.environment import Probes
from raytrace.formats.pbrt.maps import Value, combined, grey, mean, written
from raytrace.formats.pbrt.state import is_usable
from raytrace.formats.pbrt.textures import Textures
from raytrace.scene.blackbody import LUMINANCE
from raytrace.scene.transforms import Doubles, unit
from raytrace.scene.values import LARGEST, SMALLEST

_HINTS = ("nsamples", "samples")
"""How many shadow rays version 3 sends."""


def light_tables(textures: Textures, lights: list[Entity]) -> dict[str, Table]:
    context, names, tables = textures.context, Names("-"), {}
    probes = Probes(context)
    for light in lights:
        if light.kind not in ("point", "spot", "goniometric", "projection", "distant", "infinite", "exinfinite"):
            context.warn(light.place, f"{light} is not supported and is left out")
        elif not is_usable(light.matrix):
            context.warn(light.place, "lights whose transform is flat or too large are left out")
        else:
            with context.reading(light):
                tables[names.unique(light.kind)] = _light(textures, probes, light)
    return tables


def glow(textures: Textures, light: Entity, area: Callable[[], float]) -> Table:
    """The keys that an area light adds to a material."""
    context = textures.context
    if light.kind not in ("diffuse", "area"):
        raise light.place.error(f'{light} is unknown; the only type is "diffuse"')
    with context.reading(light):
        tint, scale = _strength(context, light, "L")
        is_two_sided = light.flag("twosided", False)
        picture: Value = ("filename" in light and textures.picture(light, "filename", "srgb")) or grey(1)
        if (power := light.number("power", 0)) > 0:
            scale *= power / (
                np.pi * (1 + is_two_sided) * max(area(), SMALLEST**2) * _luminance(mean(context, picture))
            )
    emission = combined(context, lambda texel: texel * tint * scale, picture)
    return {"emission": emission, "two_sided_emission": is_two_sided}


def _luminance(rgb: Doubles) -> float:
    return max(float(rgb @ LUMINANCE), SMALLEST)


def _strength(context: Context, light: Entity, name: str) -> tuple[Doubles, float]:
    """A colour and what multiplies it. Version 3's scale is itself a colour."""
    light.ignore(*_HINTS)
    tint, scale = color(context, light, name, 1, "emission"), color(context, light, "scale", 1)
    return (tint, context.gain * scale[0]) if (scale == scale[0]).all() else (tint * scale, context.gain)


def _light(textures: Textures, probes: Probes, light: Entity) -> Table:
    context = textures.context
    is_near = light.kind in ("point", "spot", "goniometric", "projection")
    tint, scale = _strength(context, light, "I" if is_near else "L")
    if is_near:
        keys, shade = _bulb(textures, light)
        tint, amount = tint * shade, "intensity"
        if (power := light.number("power", 0)) > 0:
            scale, amount = scale * power / _luminance(shade), "flux"
    elif light.kind == "distant":
        keys, amount = {"type": "directional", "direction": _direction(light)}, "illuminance"
        scale *= illuminance if (illuminance := light.number("illuminance", 0)) > 0 else 1
    else:
        (keys, factor), amount = probes.environment(light), "luminance"
        scale *= factor
    keys |= {"color": written(tint, most=LARGEST)} if (tint != 1).any() else {}
    return keys | ({amount: written(grey(scale), most=LARGEST)} if scale != 1 or amount == "flux" else {})


def _bulb(textures: Textures, light: Entity) -> tuple[Table, Doubles]:
    """With the mean of its picture."""
    context, start, matrix = textures.context, light.point("from", (0, 0, 0)), light.matrix
    # Version 3 moves a point light by `from` after its transform.
    position = matrix[:3, 3] + (start if (context.version, light.kind) == (3, "point") else matrix[:3, :3] @ start)
    keys, shade = {"type": "point", "position": position.clip(-LARGEST, LARGEST).tolist()}, grey(1)
    if light.kind in ("goniometric", "projection"):
        context.warn(light.place, f"the picture of {light} is not supported; an even light of its mean stands in")
        name = light.first_of("filename", "mapname")
        shade = mean(context, (name in light and textures.picture(light, name, "srgb")) or shade)
    if light.kind == "projection":
        angle = float(np.clip(light.number("fov", 45 if context.version == 3 else 90) / 2, 1e-3, 90))
        keys |= {"type": "spot", "direction": _direction(light), "angle": angle, "inner_angle": angle}
    elif light.kind == "spot":
        angle = float(np.clip(light.number("coneangle", 30), 1e-3, 180))
        inner = float(np.clip(angle - light.number("conedeltaangle", 5), 0, angle))
        keys |= {"type": "spot", "direction": _direction(light), "angle": angle, "inner_angle": inner}
        keys |= {"falloff": "quartic"} if context.version == 3 else {}
    return keys, shade


def _direction(light: Entity) -> list[float]:
    travel = light.point("to", (0, 0, 1)) - light.point("from", (0, 0, 0))
    if not travel.any():
        raise light.place.error(f'"from" and "to" of {light} are the same, so it has no direction')
    return list(unit(light.matrix[:3, :3] @ travel).tolist())
