"""Parameters that may vary over a surface."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from raytrace.formats.imported_tables import Table, without_defaults
from raytrace.formats.mitsuba.colors import COLOR_TAGS, SPECTRUM_TYPES, FromSpectrum, color_of, constant
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.transform import transform_of
from raytrace.scene.spectra import reflectance_rgb
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST

_FLIP_V = np.array([[1.0, 0, 0], [0, -1, 1], [0, 0, 1]])
_WRAPS = {"repeat": "repeat", "mirror": "mirror", "clamp": "clamp"} | dict.fromkeys(("zero", "one", "black", "white"))
_CHANNELS = {"": None, "r": "r", "g": "g", "b": "b", "a": "a", "x": "r", "y": "luminance", "z": "b"}
_LEAST_SCALE = 1e-9


@dataclass(frozen=True, eq=False)
class Value:
    """A constant, a picture or a checker."""

    colors: Doubles
    """(1, 3): the constant, or what multiplies the picture. (2, 3) for a checker."""
    keys: Table = field(default_factory=dict)
    """The other keys of a texture."""
    by_vertex: bool = False
    """The mesh's colours multiply it."""

    @property
    def peak(self) -> float:
        return float(self.colors.max())

    def times(self, factor: Doubles | float) -> "Value":
        return replace(self, colors=(self.colors * factor).clip(-LARGEST, LARGEST))

    def color(self, most: float = 1.0) -> Any:
        return self._written(self.colors.clip(0, LARGEST if "file" in self.keys else most), self.keys)

    def number(self, power: float = 1.0, least: float = 0.0, most: float = 1.0) -> Any:
        greys = np.array([[row[0] if row.min() == row.max() else row.mean()] for row in self.colors]).clip(0) ** power
        if "file" not in self.keys:
            return self._written(greys.clip(least, most), self.keys)
        keys: Table = {"channel": "luminance", "color_space": "srgb"} | self.keys
        return self._written(greys, keys | {"exponent": keys.get("exponent", 1.0) * power})

    def _written(self, colors: Doubles, keys: Table) -> Any:
        if "file" in keys:  # The native exponent applies after the factor.
            colors = (colors ** (1 / keys.get("exponent", 1.0))).clip(0, LARGEST)
        values = [row[0] if min(row) == max(row) else row for row in colors.tolist()]
        if "file" in keys:
            return without_defaults(keys | {"factor": values[0]}, factor=1, exponent=1)
        return keys | {"checker": values} if len(values) == 2 else values[0]


@dataclass(frozen=True)
class Textures:
    """Reads parameters for one kind of shape."""

    context: Context
    flips_v: bool
    """Whether Mitsuba's v is 1 - V on that shape, and not V."""

    def value(self, plugin: Element, name: str, default: float, convert: FromSpectrum = reflectance_rgb) -> Value:
        element = plugin.child(name, *COLOR_TAGS)
        return self.read(element, convert) if element else Value(np.full((1, 3), default))

    def plain(self, plugin: Element, name: str, default: float, convert: FromSpectrum = reflectance_rgb) -> Value:
        """For a parameter that a mesh's colours cannot drive."""
        if (value := self.value(plugin, name, default, convert)).by_vertex:
            self.context.warn(plugin, f"vertex colours cannot set {name}; half of their greatest value stands in")
            return Value(value.colors / 2)
        return value

    def read(self, element: Element, convert: FromSpectrum = reflectance_rgb) -> Value:
        match element.type:
            case kind if not kind or kind in SPECTRUM_TYPES:
                return Value(constant(element, self.context, convert)[None])
            case "bitmap":
                return self._bitmap(element)
            case "checkerboard":
                colors = [
                    color_of(element, f"color{i}", grey, self.context, convert) for i, grey in enumerate((0.4, 0.2))
                ]
                return Value(np.array(colors), self._placement(element, np.eye(3)))
            case "scale":
                inner = element.nested("texture")
                value = self.read(inner[0], convert) if inner else self.value(element, "value", 1.0, convert)
                return value.times(color_of(element, "scale", 1.0, self.context))
            case "vertexcolors" | "mesh_attribute" if element.text("name", "_color").endswith("_color"):
                # A tiny scale is there to turn bytes into fractions, which the mesh readers have done.
                scale = element.number("scale", 1.0)
                return Value(np.full((1, 3), 255 * scale if scale < 0.005 else scale), by_vertex=True)
        self.context.warn(element, f"{element.label} is not supported; a plain colour stands in")
        element.ignore()
        name, grey = ("color0", 0.2) if element.type == "gridtexture" else ("interior_color", 0.5)
        return Value(color_of(element, name, grey, self.context, convert)[None])

    def _bitmap(self, plugin: Element) -> Value:
        plugin.ignore("accel", "cache", "max_anisotropy", "format")
        path = self.context.file_of(plugin)
        keys: Table = {"file": str(path)} | self._placement(plugin, _FLIP_V)
        gamma = plugin.number("gamma", 0.0, -1.0, 10.0)
        if plugin.flag("raw") or gamma > 0:
            keys |= {"color_space": "linear"} | ({"exponent": max(gamma, 0.1)} if gamma > 0 else {})
        both = plugin.choice("wrap_mode", "repeat", _WRAPS)
        wraps = [_WRAPS[plugin.choice(name, both, _WRAPS)] for name in ("wrap_mode_u", "wrap_mode_v")]
        if None in wraps:
            self.context.warn(plugin, "a black or white border round a bitmap is not supported; its edge stands in")
        keys["wrap"], keys["wrap_v"] = (wrap or "clamp" for wrap in wraps)
        is_nearest = plugin.choice("filter_type", "bilinear", ("bilinear", "nearest", "ewa", "trilinear")) == "nearest"
        keys["filter"] = "nearest" if is_nearest else "linear"
        keys["channel"] = _CHANNELS[plugin.choice("channel", "", _CHANNELS)]
        keys = without_defaults(keys, wrap="repeat", wrap_v=keys["wrap"], filter="linear", channel=None)
        return Value(np.ones((1, 3)), keys) if path else Value(np.full((1, 3), 0.5))

    def _placement(self, plugin: Element, native_from_lookup: Doubles) -> Table:
        to_uv = transform_of(plugin, self.context, "to_uv")[np.ix_([0, 1, 3], [0, 1, 3])]
        both = plugin.number("uvscale", 1.0)
        rows = [[plugin.number("uscale", both), 0, plugin.number("uoffset", 0.0)]]
        rows += [[0, plugin.number("vscale", both), plugin.number("voffset", 0.0)], [0, 0, 1]]
        matrix = native_from_lookup @ to_uv @ np.array(rows) @ (_FLIP_V if self.flips_v else np.eye(3))
        (a, b, u), (c, d, v) = matrix[:2].clip(-LARGEST / 2, LARGEST / 2).tolist()
        angle = math.atan2(c, a) if c else 0.0
        cosine, sine = math.cos(angle), math.sin(angle)
        if abs(b * cosine + d * sine) > 1e-4 * math.hypot(b, d):
            self.context.warn(plugin, "to_uv shears a texture; its turn and scale alone are kept")
        scale = [x if abs(x) > _LEAST_SCALE else _LEAST_SCALE for x in (a * cosine + c * sine, d * cosine - b * sine)]
        keys = {"scale": scale, "rotate": math.degrees(angle), "offset": [u, v]}
        return without_defaults(keys, scale=[1, 1], rotate=0, offset=[0, 0])
