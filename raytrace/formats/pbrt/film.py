"""The film and its pixel filter."""

import math
from typing import NamedTuple

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.scene.settings import MAX_PIXELS
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import MAX_SIDE

_FILTERS = {"box": ("box", 0.5, 0.5), "triangle": ("tent", 2.0, 1.0)}
"""The native name, pbrt's default radius and the native radius."""


class Film(NamedTuple):
    full_size: Doubles
    bounds: Doubles
    """(2, 2): the first pixel and the one past the last, across and then down."""
    gain: float
    """Before the shutter's part."""
    diagonal: float
    """Millimetres."""

    @property
    def size(self) -> list[int]:
        return [int(end - start) for start, end in self.bounds]


def read_film(context: Context, film: Entity) -> Film:
    with context.reading(film):
        film.ignore("filename", "savefp16", "coordinatesystem", "nbuckets", "lambdamin", "lambdamax")
        size = np.array([film.whole("xresolution", 1280, 1, MAX_SIDE), film.whole("yresolution", 720, 1, MAX_SIDE)])
        bounds, name = np.column_stack([(0, 0), size]), film.first_of("cropwindow", "pixelbounds")
        if name in film:
            given = np.sort(film.numbers(name, 4).reshape(2, 2))
            # pbrt multiplies in single precision, where 0.07 of 100 pixels is 7.
            pixels = given.astype(np.float32) * size[:, None].astype(np.float32) if name == "cropwindow" else given
            bounds = np.ceil(pixels).clip(0, size[:, None])
        if film.text("sensor", "cie1931") != "cie1931" or film.number("whitebalance", 0) not in (0, 6500):
            context.warn(film.place, 'the film\'s "sensor" and "whitebalance" are ignored; colours are as they arrive')
        gain = film.number("scale", 1) * film.number("iso", 100) / 100
        result = Film(size, bounds, gain, film.number("diagonal", 35))
    if not 0 < math.prod(result.size) <= MAX_PIXELS:
        raise film.place.error(f"the film has {math.prod(result.size):,} pixels, and must have 1 to {MAX_PIXELS:,}")
    return result


def pixel_filter(context: Context, given: Entity) -> Table:
    names = [given.first_of(f"{axis}radius", f"{axis}width") for axis in "xy"]
    if given.kind in _FILTERS:
        name, default, native = _FILTERS[given.kind]
        widths = [given.number(each, default) / native for each in names]
    elif given.kind == "gaussian":
        sigma = given.number("sigma", (2 * max(given.number("alpha", 2), 1e-9)) ** -0.5)
        name, widths = "gaussian", [min(sigma, given.number(each, 2) / 2) / 0.5 for each in names]
    else:
        name, widths = "blackman_harris", [0.0]
    if any(abs(width - 1) > 0.25 for width in widths):
        context.warn(given.place, f"{given} is not supported as it is set; the standard {name} filter stands in")
    return {"filter": name} if name != "box" else {}
