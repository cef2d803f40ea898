"""Textures as records."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.image.srgb import srgb_to_linear
from raytrace.kernels import layout
from raytrace.memory import Same, remembered
from raytrace.pack.store import Store
from raytrace.pack.texels import Texels, mean_rgba
from raytrace.scene.assets import Assets
from raytrace.scene.blackbody import LUMINANCE
from raytrace.scene.textures import CheckerTexture, ImageTexture, Texture
from raytrace.scene.transforms import Doubles, rotation

_WRAPS = {"repeat": layout.REPEAT, "clamp": layout.CLAMP, "mirror": layout.MIRRORED}
_CHANNELS = dict(zip("rgba", np.eye(4), strict=True)) | {"luminance": np.array([*LUMINANCE, 0])}
_AS_STORED = {"value_from_rgba": np.eye(3, 4), "bias": 0.0, "exponent": 1.0}
_UNBOUNDED = 3e38


@dataclass(frozen=True)
class Use:
    """How a parameter reads a texture."""

    size: int
    """1 for a number, 3 for a colour or a normal."""
    is_color: bool = False
    low: float = 0.0
    high: float = _UNBOUNDED
    prefers_alpha: bool = False


@dataclass(frozen=True, eq=False)
class Lookup:
    """A texture record that is yet to be stored."""

    fields: dict[str, Any]
    mean: Doubles
    """Roughly, over the picture."""


def byte_values() -> Doubles:
    levels = np.arange(256) / 255
    return np.concatenate([levels, srgb_to_linear(levels)])


def _texel_from_uv(texture: Texture, width: int, height: int) -> Doubles:
    moved = np.column_stack([rotation((0, 0, texture.rotate))[:2, :2] * texture.scale, texture.offset])
    return moved * [[width], [-height]] + [[0, 0, 0], [0, 0, height]]


def _value_fields(texture: ImageTexture, use: Use, has_alpha: bool) -> dict[str, Any]:
    channel = texture.channel or ("a" if use.prefers_alpha and has_alpha else None)
    picked = np.eye(3, 4) if channel is None else np.tile(_CHANNELS[channel], (3, 1))
    low, high = np.array(texture.range or [(0.0, 0.0, 0.0), texture.factor])
    rows = np.column_stack([picked * (high - low)[:, None], low])
    rows = rows if use.size == 3 else np.tile(rows.mean(0), (3, 1))
    return {"value_from_rgba": rows[:, :4], "bias": rows[:, 4], "exponent": texture.exponent}


class TexturePacker:
    def __init__(self, records: Store, source: Path | None) -> None:
        self._records, self.texels = records, Texels(source)

    def _store(self, pixels: NDArray[Any], is_srgb: bool) -> dict[str, Any]:
        first, stride = self.texels.add(pixels, is_srgb)
        return {"first": first, "stride": stride, "size": pixels.shape[1::-1], "encoding": 256 * is_srgb}

    def lookup(self, texture: ImageTexture | CheckerTexture[Any], use: Use, assets: Assets) -> Lookup:
        if isinstance(texture, CheckerTexture):
            first, second = (np.broadcast_to(value, 3) for value in texture.checker)
            squares, is_srgb = np.array([[second, first], [first, second]], np.float32), False
            pixels = remembered(("checker", squares.tobytes(), self.texels.size), lambda: squares)
            fields: dict[str, Any] = {"wrap": layout.REPEAT, "nearest": 1} | _AS_STORED
        else:
            pixels = assets.textures[texture.file].pixels  # type: ignore[assignment]
            is_srgb = texture.color_space == "srgb" or (texture.color_space == "auto" and use.is_color)
            fields = {
                "wrap": (_WRAPS[texture.wrap], _WRAPS[texture.wrap_v or texture.wrap]),
                "nearest": texture.filter == "nearest",
            }
            fields |= _value_fields(texture, use, pixels.shape[2] % 2 == 0)
        height, width = pixels.shape[:2]
        fields |= self._store(pixels, is_srgb) | {"low": use.low, "high": use.high}
        fields["texel_from_uv"] = _texel_from_uv(texture, width, height)
        mean = fields["value_from_rgba"] @ remembered(
            ("mean", Same(pixels), is_srgb), lambda: mean_rgba(pixels, is_srgb)
        )
        mean += fields["bias"]
        with np.errstate(over="ignore"):
            return Lookup(fields, (mean.clip(0) ** fields["exponent"]).clip(use.low, use.high))

    def add(self, fields: dict[str, Any]) -> int:
        return self._records.add(layout.Texture, **fields)

    def add_probe(self, pixels: NDArray[np.float32]) -> int:
        """V runs down the picture. It wraps in longitude alone."""
        height, width = pixels.shape[:2]
        fields = {"wrap": (layout.REPEAT, layout.CLAMP), "high": _UNBOUNDED} | _AS_STORED
        return self.add(fields | self._store(pixels, False) | {"texel_from_uv": [[width, 0, 0], [0, height, 0]]})
