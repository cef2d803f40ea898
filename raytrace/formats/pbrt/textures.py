"""Parameters that may name a texture."""

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.pbrt.colors import Role, color
from raytrace.formats.pbrt.context import Context, named_at
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.maps import Map, Value, combined, grey, mean
from raytrace.formats.pbrt.syntax import Place
from raytrace.scene.assets import Raster
from raytrace.scene.problems import shown
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST, SMALLEST

_NOISE_MEANS = {"fbm": (0, 0, 0), "windy": (0, 0, 0), "wrinkled": (0.4, 0.4, 0.4), "marble": (0.72, 0.71, 0.75)}
_DOTTED_SHARE = 0.5 * np.pi * 0.35**2
_RAMP_SIDE = 64


class Textures:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._values: dict[Entity, Value] = {}

    def color(self, entity: Entity, name: str, default: float, role: Role = "reflectance") -> Value:
        return self._parameter(entity, name, default, role, ("spectrum", "float"))

    def number(self, entity: Entity, name: str, default: float) -> Value:
        return self._parameter(entity, name, default, "index", ("float", "spectrum"))

    def _parameter(self, entity: Entity, name: str, default: float, role: Role, classes: tuple[str, str]) -> Value:
        if name not in entity or entity.parameters[name].type != "texture":
            return color(self.context, entity, name, default, role)
        texture = self.context.named(entity, entity.texts(name, 1, ("texture",))[0], *classes)
        if texture is None:
            return grey(default)
        if texture not in self._values:
            with self.context.reading(texture):
                self._values[texture] = self._value(texture)
        return self._values[texture]

    def picture(self, entity: Entity, name: str, color_space: str) -> Map | None:
        """The file that a string parameter names."""
        if path := self.context.file(entity, name, needed=False):
            return Map({"file": str(path), "color_space": color_space}, grey(0), grey(1), entity.place)
        cause = f"cannot find the picture {shown(entity.text(name, ''))}; a plain value stands in"
        self.context.warn(entity.parameters[name].place, cause)
        return None

    def _value(self, texture: Entity) -> Value:
        context, kind = self.context, texture.kind
        part = self.number if texture.is_float else self.color
        if kind == "constant":
            return part(texture, "value", 1)
        if kind == "imagemap":
            return self._image(texture)
        if kind == "scale":
            first = part(texture, texture.first_of("tex", "tex1"), 1)
            second = self.number(texture, "scale", 1) if "scale" in texture else part(texture, "tex2", 1)
            return combined(context, np.multiply, first, second)
        if kind == "mix":
            ends = part(texture, "tex1", 0), part(texture, "tex2", 1)
            return combined(context, _blend, *ends, self.number(texture, "amount", 0.5))
        if kind == "checkerboard" and texture.number("dimension", 2) == 2:
            texture.ignore("aamode")
            ends = part(texture, "tex1", 1), part(texture, "tex2", 0)
            return combined(context, _blend, *ends, self._placed(texture, {}, period=2))
        if kind in ("uv", "bilerp"):
            return self._ramp(texture)
        if kind in ("checkerboard", "directionmix", "dots"):
            names = ("outside", "inside") if kind == "dots" else ("tex1", "tex2")
            ends = part(texture, names[0], kind == "checkerboard"), part(texture, names[1], kind != "checkerboard")
            value = combined(context, _blend, *ends, grey(_DOTTED_SHARE if kind == "dots" else 0.5))
        else:
            value = np.array(_NOISE_MEANS.get(kind, (0.5, 0.5, 0.5)), float)
        stand_in = "its mean" if kind in (*_NOISE_MEANS, "checkerboard", "directionmix", "dots") else "grey"
        context.warn(
            texture.place, f"{texture}{' in 3D' * (kind == 'checkerboard')} is not supported; {stand_in} stands in"
        )
        texture.unread.clear()
        return value

    def _image(self, texture: Entity) -> Value:
        context, encoding = self.context, texture.text("encoding", "sRGB" if texture.flag("gamma", True) else "linear")
        gamma = _gamma(texture, encoding)
        picture = self.picture(texture, "filename", "linear" if gamma else "srgb")
        if picture is None:
            texture.unread.clear()
            return grey(0.5 * texture.number("scale", 1))
        texture.ignore("maxanisotropy", "trilinear")
        keys, wrap = dict(picture.keys), texture.text("wrap", "repeat")
        if wrap not in ("repeat", "clamp"):
            context.warn(texture.place, f"the wrap mode {shown(wrap)} is not supported; clamp stands in")
        keys |= {"wrap": "clamp"} if wrap != "repeat" else {}
        keys |= {"filter": "nearest"} if texture.text("filter", "") == "point" else {}
        if texture.is_float and context.version == 4 and self._has_holes(keys["file"], texture.place):
            keys |= {"channel": "a", "color_space": "linear"}
        elif texture.is_float:
            keys["channel"] = "luminance"
        value: Value = self._placed(texture, keys)
        if gamma not in (None, 1) and context.raster(keys["file"]).pixels.dtype != np.float32:
            value = combined(context, lambda texel: texel**gamma, value, affine=False)
        scale, is_inverted = texture.number("scale", 1), texture.flag("invert", False)
        return combined(context, lambda texel: 1 - scale * texel if is_inverted else scale * texel, value)

    def _has_holes(self, file: str, place: Place) -> bool:
        with named_at(place):
            pixels = self.context.raster(file).pixels
        opaque = 1 if pixels.dtype == np.float32 else 256**pixels.itemsize - 1
        return pixels.shape[2] % 2 == 0 and bool((pixels[..., -1] != opaque).any())

    def _ramp(self, texture: Entity) -> Map:
        centres = (np.arange(_RAMP_SIDE) + 0.5) / _RAMP_SIDE
        u, v = centres[None, :, None], centres[::-1, None, None]
        if texture.kind == "uv":
            pixels = u * [1, 0, 0] + v * [0, 1, 0]
        else:
            names = ("v00", 0), ("v01", 1), ("v10", 0), ("v11", 1)
            a, b, c, d = (mean(self.context, self.color(texture, name, default)) for name, default in names)
            pixels = _blend(_blend(a, b, v), _blend(c, d, v), u)
        name = f"baked-{len(self.context.assets.textures)}"
        self.context.assets.textures[name] = Raster(np.nan_to_num(pixels).clip(0, LARGEST).astype(np.float32))
        return self._placed(texture, {"file": name} | ({} if texture.kind == "uv" else {"wrap": "clamp"}))

    def _placed(self, texture: Entity, keys: Table, period: float = 1) -> Map:
        mapping, plane, keys = texture.text("mapping", "uv"), None, dict(keys)
        scale = np.array([texture.number("uscale", 1), texture.number("vscale", 1)])
        offset = np.array([texture.number("udelta", 0), texture.number("vdelta", 0)])
        if mapping == "planar":
            plane = np.pad([texture.point("v1", (1, 0, 0)), texture.point("v2", (0, 1, 0))], ((0, 0), (0, 1)))
            if self.context.version == 4:  # Version 3 projects from the world, whatever the transform.
                plane = plane @ np.linalg.pinv(np.nan_to_num(texture.matrix).clip(-LARGEST, LARGEST))
            scale, keys["uv_set"] = np.ones(2), 1
        elif mapping != "uv":
            self.context.warn(texture.place, f"{shown(mapping)} texture mapping is not supported; UVs stand in")
        scale = np.copysign(np.abs(scale / period).clip(SMALLEST, LARGEST), scale)
        keys |= {"scale": scale.tolist()} if (scale != 1).any() else {}
        keys |= {"offset": (offset / period).clip(-LARGEST, LARGEST).tolist()} if offset.any() else {}
        return Map(keys, grey(0), grey(1), texture.place, plane=plane)


def _blend(first: Doubles, second: Doubles, amount: Doubles) -> Doubles:
    return first * (1 - amount) + second * amount


def _gamma(texture: Entity, encoding: str) -> float | None:
    """None for sRGB."""
    match encoding.lower().split():
        case ["srgb"]:
            return None
        case ["linear"]:
            return 1.0
        case ["gamma", number] if number.isascii() and number.replace(".", "", 1).isdigit():
            return float(number)
    raise texture.error("encoding", f'must be "sRGB", "linear" or such as "gamma 2.2", not {shown(encoding)}')
