"""Values that may vary over a surface, and arithmetic on them. A picture is baked only when it must be."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.syntax import Place
from raytrace.image.srgb import linear_to_srgb, srgb_to_linear
from raytrace.scene.assets import Raster
from raytrace.scene.blackbody import LUMINANCE
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST

_CHECKER = np.array([[[1], [0]], [[0], [1]]], np.float32)
_CHECKER_SIDE = 64
_LARGEST_TILED_SIDE = 2048
_PLACEMENT = ("scale", "offset", "uv_set")


@dataclass(frozen=True, eq=False)
class Map:
    """A native texture whose texels of 0 and 1 stand for `low` and `high`. Without a `file` it is a checker."""

    keys: Table
    low: Doubles
    high: Doubles
    place: Place
    exponent: float = 1.0
    """Applied last, so no arithmetic may follow it."""
    plane: Doubles | None = None
    """(2, 4), from a position in the world to the second UVs."""


Value = Doubles | Map
"""A constant is three numbers."""


def grey(level: float) -> Doubles:
    return np.full(3, float(level))


def is_black(value: Value) -> bool:
    return not isinstance(value, Map) and bool(value.max() <= 0)


def combined(context: Context, formula: Callable[..., Doubles], *values: Value, affine: bool = True) -> Value:
    """`affine` says that the formula is so in each argument by itself."""
    maps = [value for value in values if isinstance(value, Map)]
    if not maps:
        return formula(*values)
    first = maps[0]
    is_one_checker = all("file" not in each.keys and _are_mapped_alike(each, first) for each in maps)
    if (affine and len(maps) == 1) or is_one_checker:
        low = formula(*(value.low if isinstance(value, Map) else value for value in values))
        high = formula(*(value.high if isinstance(value, Map) else value for value in values))
        return low if (low == high).all() else replace(first, low=low, high=high)
    return _baked(context, formula, values, maps)


def mean(context: Context, value: Value) -> Doubles:
    return _sampled(context, value, (128, 128), placed=False).mean((0, 1)) if isinstance(value, Map) else value


def written(value: Value, least: float = 0.0, most: float = 1.0, *, is_color: bool = True) -> object:
    """As a scene file spells it."""

    def constant(rgb: Doubles, most: float = most) -> object:
        rgb = np.nan_to_num(rgb if is_color else grey(np.median(rgb))).clip(least, most)
        return float(rgb[0]) if rgb[0] == rgb[1] == rgb[2] else rgb.tolist()

    if not isinstance(value, Map):
        return constant(value)
    if "file" not in value.keys:
        return value.keys | {"checker": [constant(end.clip(0) ** value.exponent) for end in (value.low, value.high)]}
    low, high = (constant(end, LARGEST) for end in (value.low, value.high))
    keys = {"range": [low, high]} if low != 0 else {"factor": high} if high != 1 else {}
    return value.keys | keys | ({"exponent": value.exponent} if value.exponent != 1 else {})


def _are_mapped_alike(one: Map, other: Map) -> bool:
    is_same_plane = np.array_equal(one.plane, other.plane)  # type: ignore[arg-type]
    return is_same_plane and all(one.keys.get(key) == other.keys.get(key) for key in _PLACEMENT)


def _pixels(context: Context, texture: Map) -> np.ndarray:
    return context.raster(texture.keys["file"]).pixels if "file" in texture.keys else _CHECKER


def _baked(context: Context, formula: Callable[..., Doubles], values: tuple[Value, ...], maps: list[Map]) -> Map:
    """In the maps' own space if they share one, and otherwise over the unit square of UV."""
    first = maps[0]
    placed = not all(_are_mapped_alike(each, first) for each in maps)
    pictures = [_pixels(context, each) for each in maps]
    sizes = np.array([(_CHECKER_SIDE,) * 2 if each is _CHECKER else each.shape[1::-1] for each in pictures])
    if placed:
        scales = np.abs([each.keys.get("scale", (1, 1)) for each in maps])
        sizes = np.ceil(sizes * scales).clip(1, np.maximum(sizes.max(0), _LARGEST_TILED_SIDE))
        if (scales % 1).any() or (sizes < scales * 2).any() or any(each.plane is not None for each in maps):
            context.warn(first.place, "textures with unlike mappings are combined; their unit square of UV repeats")
    width, height = map(int, sizes.max(0))
    result = formula(*(_sampled(context, each, (width, height), placed=placed) for each in values))
    result = np.nan_to_num(result[..., :1] if (result == result[..., :1]).all() else result)
    low, high = min(float(result.min()), 0.0), max(float(result.max()), 1e-12)
    shares = ((result - low) / (high - low)).astype(np.float32)
    are_bytes = all(each.dtype == np.uint8 or each is _CHECKER for each in pictures)
    name = f"baked-{len(context.assets.textures)}"
    context.assets.textures[name] = Raster(
        np.rint(linear_to_srgb(shares) * 255).astype(np.uint8) if are_bytes else shares
    )
    kept = {} if placed else {key: first.keys[key] for key in (*_PLACEMENT, "wrap") if key in first.keys}
    keys = kept | {"file": name, "color_space": "srgb"}
    if all(each.keys.get("filter") == "nearest" for each in maps):
        keys["filter"] = "nearest"
    return Map(keys, grey(low), grey(high), first.place, plane=None if placed else first.plane)


def _sampled(context: Context, value: Value, size: tuple[int, int], *, placed: bool) -> np.ndarray:
    """The nearest texels at the centres of a grid, top row first."""
    if not isinstance(value, Map):
        return value.astype(np.float32)
    pixels, keys, picks = _pixels(context, value), value.keys, []
    for axis, count in enumerate(size):
        along, side = (np.arange(count) + 0.5) / count, pixels.shape[1 - axis]
        if placed:
            along = along * keys.get("scale", (1, 1))[axis] + keys.get("offset", (0, 0))[axis]
        picks.append(((along if keys.get("wrap") == "clamp" else along % 1) * side).clip(0, side - 1).astype(int))
    texels = pixels[::-1][picks[1][::-1]][:, picks[0]]
    shares = texels[..., -1:] if keys.get("channel") == "a" else texels[..., : 3 if texels.shape[2] > 2 else 1]
    if shares.dtype != np.float32:
        levels = np.linspace(0, 1, np.iinfo(shares.dtype).max + 1, dtype=np.float32)
        shares = (srgb_to_linear(levels) if keys["color_space"] == "srgb" else levels)[shares]
    if keys.get("channel") == "luminance" and shares.shape[2] == 3:
        shares = shares @ np.array(LUMINANCE, np.float32)[:, None]
    return value.low.astype(np.float32) + shares * (value.high - value.low).astype(np.float32)
