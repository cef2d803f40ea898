"""Punctual lights, which shine down their node's -Z and do not take its scale."""

import math

from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.timeline import keyframed
from raytrace.formats.imported_tables import Table
from raytrace.scene.transforms import Doubles, unit

_STRENGTH_KEYS = {"point": "intensity", "spot": "intensity", "directional": "illuminance"}
_NARROWEST = 1e-6


def light_table(light: Fields, world: Doubles, times: Doubles) -> Table:
    strength_key, kind = light.choice("type", _STRENGTH_KEYS), light.text("type")
    table: Table = {"type": kind, strength_key: light.number("intensity", 1, 0)}
    if (color := light.numbers("color", (1, 1, 1), 0)) != [1, 1, 1]:
        table["color"] = color
    if kind != "directional" and light.number("range", 0, 0, math.inf):
        light.warn("a light's range is ignored; it fades with the square of distance alone", "range")
    if kind == "spot":
        spot = light.table("spot")
        outer = spot.number("outerConeAngle", math.pi / 4, _NARROWEST, math.pi)
        table |= {"falloff": "squared", "angle": math.degrees(outer)}
        if inner := min(spot.number("innerConeAngle", 0, 0), outer):
            table["inner_angle"] = math.degrees(inner)
    if kind != "point" and not world[..., 2].any(-1).all():
        light.warn("a light whose node has a scale of 0 has no direction, and shines along -Z")

    def aim(matrix: Doubles) -> Table:
        position = {} if kind == "directional" else {"position": matrix[:, 3].tolist()}
        return position | ({} if kind == "point" else {"direction": (0 - unit(matrix[:, 2])).tolist()})

    return table | keyframed(world, times, aim)
