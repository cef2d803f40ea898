"""The emitters that belong to no shape, as native lights."""

import math

import numpy as np

from raytrace.formats.imported_tables import Table, without_defaults
from raytrace.formats.mitsuba.colors import color_of
from raytrace.formats.mitsuba.context import Context, name_of
from raytrace.formats.mitsuba.daylight import daylight
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.environment import envmap
from raytrace.formats.mitsuba.transform import bounded, transform_of
from raytrace.scene.spectra import emission_rgb
from raytrace.scene.transforms import Doubles, unit
from raytrace.scene.values import LARGEST


def add_emitter(emitter: Element, context: Context) -> None:
    emitter.ignore("sampling_weight")
    for table in _lights(emitter, transform_of(emitter, context), context):
        context.add("lights", name_of(emitter), table)


def _lights(emitter: Element, to_world: Doubles, context: Context) -> list[Table]:
    def strength(parameter: str, key: str) -> Table:
        color = color_of(emitter, parameter, 1.0, context, emission_rgb).clip(0, LARGEST)
        keys = {key: float(color.max()), "color": (color / color.max()).tolist() if color.any() else [1, 1, 1]}
        return without_defaults(keys, color=[1, 1, 1])

    match emitter.type:
        case "point":
            position = bounded(np.array(emitter.point("position") or to_world[:3, 3]), emitter)
            return [{"type": "point", "position": position.tolist()} | strength("intensity", "intensity")]
        case "spot":
            angle = emitter.number("cutoff_angle", 20.0, 1e-6, 180.0)
            cone = {"angle": angle, "inner_angle": min(emitter.number("beam_width", 0.75 * angle, 0.0), angle)}
            return [_spot(emitter, to_world) | cone | {"falloff": "linear"} | strength("intensity", "intensity")]
        case "projector":
            context.warn(emitter, "a projector is not supported; a plain spot light stands in")
            angle = emitter.number("fov", 40.0, 1e-3, 180.0) / 2
            light = strength("irradiance", "intensity")
            light["intensity"] = min(light["intensity"] * math.pi * emitter.number("scale", 1.0, 0.0), LARGEST)
            emitter.ignore()
            return [_spot(emitter, to_world) | {"angle": angle, "inner_angle": angle} | light]
        case "directional":
            direction = _direction(emitter, emitter.point("direction") or to_world[:3, 2])
            return [{"type": "directional", "direction": direction} | strength("irradiance", "illuminance")]
        case "constant":
            return [{"type": "environment"} | strength("radiance", "luminance")]
        case "envmap":
            return envmap(emitter, to_world, context)
        case "sun" | "sky" | "sunsky" | "timed_sunsky":
            return daylight(emitter, to_world, context)
        case "area" if "id" in emitter.attributes:  # for a shape to refer to
            return []
        case "area":
            raise emitter.error("an area emitter must be inside a shape")
    context.warn(emitter, f"{emitter.label} is not supported, and is left out")
    emitter.ignore()
    return []


def _spot(emitter: Element, to_world: Doubles) -> Table:
    return {"type": "spot", "position": to_world[:3, 3].tolist(), "direction": _direction(emitter, to_world[:3, 2])}


def _direction(emitter: Element, vector: Doubles | list[float]) -> list[float]:
    if not any(vector):
        raise emitter.error(f"{emitter.label} has no direction")
    return list(unit(vector).tolist())
