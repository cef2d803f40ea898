"""`sun`, `sky` and `sunsky`: a directional light and a painted probe, both fitted to Mitsuba 3.9's `sunsky`."""

import datetime
import math

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.imported_tables import Table
from raytrace.formats.latlong import texel_directions
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.environment import probe_light
from raytrace.scene.transforms import Doubles, unit
from raytrace.scene.values import is_flat

_SUN_DIAMETER = 0.5358
_SUNLIGHT_IN_SPACE = np.array([1.67, 1.52, 1.435])
_DEPTH_OF_AIR = np.array([0.017, 0.088, 0.265])
_DEPTH_OF_HAZE = 0.025
"""For each unit of turbidity."""
_SKY = np.array([(0.003, 0.031, 0.11), (0.203, 0.247, 0.231), (-0.053, -0.032, -0.006), (0.075, 0.07, 0.051)])
"""The colours of the whole sky, the horizon, the glow round the sun, and the haze in that glow."""
_SKY_ROWS = 128
_MOST_SCALE = 1e9
# From version 2 the zenith is +Z, and north is -X. Before, as here, the zenith is +Y and north is -Z.
_Z_UP = np.array([[0.0, 0, 1], [-1, 0, 0], [0, 1, 0]])


def daylight(emitter: Element, to_world: Doubles, context: Context) -> list[Table]:
    context.warn(emitter, f"{emitter.label} is approximated by a simpler model of daylight")
    world_from_sky = to_world[:3, :3] if emitter.is_legacy else to_world[:3, :3] @ _Z_UP
    if is_flat(world_from_sky):
        raise emitter.error(f"the transform of {emitter.label} flattens it")
    given = emitter.point("sun_direction")
    sun = unit(np.linalg.solve(world_from_sky, given)) if given else _sun_by_the_clock(emitter)
    turbidity, scale = emitter.number("turbidity", 3.0, 1.0, 30.0), emitter.number("scale", 1.0, 0.0, _MOST_SCALE)
    sun_scale, sky_scale = (emitter.number(name, scale, 0.0, _MOST_SCALE) for name in ("sun_scale", "sky_scale"))
    diameter = emitter.number("sun_aperture", _SUN_DIAMETER, 0.0, 180.0) * emitter.number("sun_radius_scale", 1.0, 0.0)
    emitter.ignore()
    lights = []
    if emitter.type != "sun" and sky_scale:
        lights.append(probe_light(emitter, "mitsuba:sky", _sky(sun, turbidity), world_from_sky, context))
        lights[0]["luminance"] = sky_scale
    if emitter.type != "sky" and sun_scale and sun[1] > 0:
        light = {"type": "directional", "direction": (-unit(world_from_sky @ sun)).tolist(), "illuminance": sun_scale}
        lights.append(light | {"color": _sunlight(sun[1], turbidity).tolist(), "angular_diameter": min(diameter, 180)})
    return lights


def _sunlight(height: float, turbidity: float) -> Doubles:
    """The air mass is Kasten's (1966)."""
    air_mass = 1 / (height + 0.15 * (math.degrees(math.asin(min(height, 1))) + 3.885) ** -1.253)
    return _SUNLIGHT_IN_SPACE * np.exp(-air_mass * (_DEPTH_OF_AIR + _DEPTH_OF_HAZE * turbidity))


def _sky(sun: Doubles, turbidity: float) -> NDArray[np.float32]:
    x, y, z = texel_directions(_SKY_ROWS)
    from_sun = np.arccos((x * sun[0] + y * sun[1] + z * sun[2]).clip(-1, 1))
    glow = np.exp(-from_sun / 0.5)
    terms = np.stack(np.broadcast_arrays(1.0, np.exp(-np.abs(y) / 0.25), glow, glow * min(turbidity, 10)), -1)
    brightness = max(sun[1] + 0.02, 0.0) ** np.array([0.25, 0.4, 0.65])
    return np.asarray((terms @ _SKY).clip(0) * brightness * (y > 0)[..., None], np.float32)


def _sun_by_the_clock(emitter: Element) -> Doubles:
    """East, up and south, by the Astronomical Almanac's formulas of low precision. The default is Mitsuba's."""
    year, month = emitter.integer("year", 2010, 1, 9999), emitter.integer("month", 7, 1, 12)
    hours = emitter.number("hour", 15.0) + emitter.number("minute", 0.0) / 60 + emitter.number("second", 0.0) / 3600
    days = (datetime.date(year, month, 1) - datetime.date(2000, 1, 1)).days + emitter.integer("day", 10, 1, 31) - 1.5
    days += (hours - emitter.number("timezone", 9.0)) / 24
    anomaly, tilt = math.radians(357.528 + 0.9856003 * days), math.radians(23.439)
    along = math.radians(280.46 + 0.9856474 * days + 1.915 * math.sin(anomaly) + 0.02 * math.sin(2 * anomaly))
    x, y, north = math.cos(along), math.sin(along) * math.cos(tilt), math.sin(along) * math.sin(tilt)
    sidereal = math.radians(280.46062 + 360.98564737 * days + emitter.number("longitude", 139.6917))
    meridian, east = x * math.cos(sidereal) + y * math.sin(sidereal), y * math.cos(sidereal) - x * math.sin(sidereal)
    latitude = math.radians(emitter.number("latitude", 35.6894, -90.0, 90.0))
    cosine, sine = math.cos(latitude), math.sin(latitude)
    return np.array([east, meridian * cosine + north * sine, meridian * sine - north * cosine])
