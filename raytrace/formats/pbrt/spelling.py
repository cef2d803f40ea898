"""From a material's values to a table that the schema accepts."""

from dataclasses import replace

import numpy as np

from raytrace.formats.imported_tables import Table, without_material_defaults
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.maps import Map, Value, grey, written
from raytrace.scene.classic_materials import MOST_SIGMA
from raytrace.scene.surface import IOR_RANGE
from raytrace.scene.values import LARGEST

_REFLECTANCES = ("color", "base_color", "transmittance", "specular_color", "normal_map")
_UNBOUNDED = ("emission", "eta", "k", "radius")
_RANGES = {"ior": IOR_RANGE, "sigma": (0.0, MOST_SIGMA)}


def spelt(context: Context, material: Entity, values: Table) -> Table:
    """Clamps each value to its range, as pbrt does with reflectances, and drops those that are the default."""
    kind, table = values["type"], {}
    for key, value in values.items():
        if isinstance(value, Map | np.ndarray):
            is_unbounded = key in _UNBOUNDED or (kind, key) == ("disney", "specular_color")
            least, most = _RANGES.get(key, (0.0, LARGEST if is_unbounded else 1.0))
            if key == "ior" and not isinstance(value, Map) and not least <= np.median(value) <= most:
                context.warn(material.place, f"a refractive index is clamped to the range from {least:g} to {most:g}")
            if key == "opacity" and isinstance(value, Map) and "file" in value.keys:
                value = replace(value, keys={"channel": "luminance"} | value.keys)
            value = written(value, least, most, is_color=key in _REFLECTANCES + _UNBOUNDED)
        table[key] = value
    return without_material_defaults(table)


def bump(context: Context, heights: Value) -> Table:
    """pbrt's heights are in the scene's units and have any range; only their differences show."""
    if not isinstance(heights, Map):
        return {}
    peak = 1.0
    if heights.keys.get("file", "").lower().endswith((".exr", ".hdr", ".pfm")):
        peak = max(peak, float(context.raster(heights.keys["file"]).pixels.max()))
    span = np.nan_to_num((heights.high - heights.low).mean() * peak).clip(-LARGEST, LARGEST)
    return {"bump_map": replace(heights, low=grey(0), high=grey(1 / peak)), "bump_height": float(span)}
