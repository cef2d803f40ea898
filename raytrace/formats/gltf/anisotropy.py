"""KHR_materials_anisotropy in Disney's terms.

glTF widens the highlight along one axis, to alpha = mix(roughness², 1, strength²), and keeps roughness² across it.
Disney's roughness² is the geometric mean of the two, and their ratio is 1 - 0.9 anisotropic.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.names import name_of
from raytrace.formats.gltf.textures import Textures
from raytrace.formats.imported_tables import Table
from raytrace.scene.assets import Raster

_LEAST_RATIO = 0.1
_PLACEMENT_KEYS = ("uv_set", "scale", "rotate", "offset", "wrap", "wrap_v")


def anisotropy(material: Fields, roughness: float | Table, textures: Textures) -> Table:
    """Keys that replace or join the material's own."""
    extension = material.extension("KHR_materials_anisotropy")
    if not (strength := extension.number("anisotropyStrength", 0, 0, 1)):
        return {}
    turns = extension.number("anisotropyRotation", 0) / math.tau
    texture = textures.table(extension, "anisotropyTexture")
    if texture is None and not isinstance(roughness, dict):
        mean, stretch = map(float, _disney(extension, roughness, strength))
        return {"roughness": mean, "anisotropic": stretch, "anisotropic_rotation": turns % 1}

    constants = 0 if isinstance(roughness, dict) else roughness, strength, turns
    maps: list[Any] = [np.full((1, 1), each, np.float32) for each in constants]
    if texture:
        red, green, blue = (_channel(textures, texture, extension, index) for index in range(3))
        maps[1:] = strength * blue, turns + np.arctan2(2 * green - 1, 2 * red - 1) / math.tau
    if isinstance(roughness, dict):
        maps[0] = _channel(textures, roughness, extension, 1) * roughness.get("factor", 1)
        if texture and any(texture.get(key) != roughness.get(key) for key in _PLACEMENT_KEYS):
            extension.warn("a roughness texture that is mapped unlike the anisotropy texture gives way to its mean")
            maps[0] = maps[0].mean(keepdims=True)
        texture = texture or {key: roughness[key] for key in (*_PLACEMENT_KEYS, "filter") if key in roughness}
    rough, strong, turned = _same_size(maps)
    # A highlight is the same after half a turn, which doubles the precision of a byte.
    baked = np.stack([*_disney(extension, rough, strong), 2 * turned % 1], -1)
    file = textures.images.add(f"{name_of(material)}_anisotropy", Raster(np.rint(255 * baked).astype(np.uint8)))
    table = (texture or {}) | {"file": file}
    return {
        "roughness": table | {"channel": "r"},
        "anisotropic": table | {"channel": "g"},
        "anisotropic_rotation": table | {"channel": "b", "factor": 0.5, "filter": "nearest"},
    }


def _disney(extension: Fields, roughness: Any, strength: Any) -> tuple[Any, Any]:
    across = np.square(roughness)
    along = np.maximum(across + (1 - across) * np.square(strength), 1e-12)
    ratio = np.where(along > 1e-12, across / along, 1)
    if (ratio < _LEAST_RATIO).any():
        extension.warn("a highlight over ten times as long as it is wide is widened to that")
    ratio = ratio.clip(_LEAST_RATIO, 1)
    return np.sqrt(along * np.sqrt(ratio)), np.minimum((1 - ratio) / (1 - _LEAST_RATIO), 1)


def _channel(textures: Textures, table: Table, user: Fields, index: int) -> NDArray[Any]:
    pixels = textures.images.raster(table["file"], user).pixels
    plane: NDArray[Any] = pixels[..., index if pixels.shape[2] > 2 else 0]
    return plane.clip(0, 1) if plane.dtype.kind == "f" else plane / np.float32(np.iinfo(plane.dtype).max)


def _same_size(maps: list[NDArray[Any]]) -> list[NDArray[Any]]:
    """Each takes the size of the largest, by its nearest texels."""
    size = max((each.shape for each in maps), key=math.prod)
    centres = [(np.arange(count) + 0.5) / count for count in size]
    return [
        each[np.ix_(*((at * count).astype(int) for at, count in zip(centres, each.shape, strict=True)))]
        for each in maps
    ]
