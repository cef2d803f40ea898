"""Sensors as native cameras."""

import math

import numpy as np

from raytrace.formats.imported_tables import Table, view_keys, without_defaults
from raytrace.formats.mitsuba.context import Context, name_of
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.settings import Window, window_of
from raytrace.formats.mitsuba.transform import transform_of
from raytrace.scene.values import LARGEST, is_flat

_AXES = {"x": "horizontal", "y": "vertical", "diagonal": "diagonal", "smaller": "shorter", "larger": "longer"}
_FILM_DIAGONAL = math.hypot(36, 24)
_DEFAULTS = {"up": [0, 1, 0], "mirrored": False, "shift": [0, 0], "fov_axis": "vertical", "near": 0}


def add_sensor(sensor: Element, context: Context) -> None:
    sensor.ignore("far_clip", "shutter_open", "shutter_close", "focus_distance", "srf")
    to_world, window = transform_of(sensor, context), window_of(sensor)
    if is_flat(to_world):
        raise sensor.error("the sensor's transform flattens space, so it has no direction")
    width, height, depth = np.linalg.norm(to_world[:3, :3], axis=0).tolist()
    _, up, ahead, position = to_world[:3].T
    table = view_keys(position, ahead, up) | {"mirrored": bool(np.linalg.det(to_world) < 0)}
    table["near"] = min(sensor.number("near_clip", 0.01, 0.0) * depth, LARGEST)
    if abs(width / height - 1) > 0.01:
        context.warn(sensor, "a sensor that is scaled unevenly is not supported; pixels stay square")
    if sensor.type == "spherical":
        table["type"] = "panorama"
    elif sensor.type in ("orthographic", "telecentric"):
        span = max(2 * width * window.crop[0] / window.size[0], 1e-9)
        table |= {"type": "orthographic", "height": span, "fov_axis": "horizontal", "shift": window.shift}
    else:
        table |= _perspective(sensor, window, width / depth)
        if sensor.type not in ("perspective", "thinlens"):
            context.warn(sensor, f"{sensor.label} is not supported; a perspective camera stands in")
            sensor.ignore()
    if sensor.type in ("thinlens", "telecentric") and (radius := sensor.number("aperture_radius", 0.0, 0.0, 1e9)):
        focus = sensor.number("focus_distance", sensor.number("far_clip", 1e4, 1e-9), 1e-9)
        table |= {"aperture_radius": radius, "focus_distance": min(focus, LARGEST)}
    context.add("cameras", name_of(sensor, "camera"), without_defaults(table, **_DEFAULTS))


def _perspective(sensor: Element, window: Window, zoom: float) -> Table:
    axis = _AXES[sensor.choice("fov_axis", "x", _AXES)]
    if sensor.child("fov"):
        fov = sensor.number("fov", 0.0, 1e-6, 179.999)
    else:
        given = sensor.child("focal_length", "string", "float", "integer")
        millimetres = given.parse(given.attribute("value").strip().removesuffix("mm"), 1)[0] if given else 50.0
        if millimetres <= 0:
            raise sensor.error(f"focal_length must be above 0, not {millimetres:g}")
        fov, axis = 2 * math.degrees(math.atan(_FILM_DIAGONAL / 2 / millimetres)), "diagonal"
    if window.crop != window.size or abs(zoom - 1) > 1e-4:
        width, height = window.size
        sides = {"horizontal": width, "vertical": height, "diagonal": math.hypot(width, height)}
        sides |= {"shorter": min(width, height), "longer": max(width, height)}
        tangent = math.tan(math.radians(fov / 2)) * zoom * window.crop[0] / sides[axis]
        fov, axis = 2 * math.degrees(math.atan(tangent)), "horizontal"
    offsets = [sensor.number(f"principal_point_offset_{name}", 0.0, -1e3, 1e3) for name in "xy"]
    shift = window.shift + np.array(offsets) * [1, -1] * window.size / window.crop
    return {"fov": min(max(fov, 1e-9), 179.999), "fov_axis": axis, "shift": shift.tolist()}
