"""One material's textures as native tables."""

import math
from typing import Any

from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.images import Images
from raytrace.formats.imported_tables import Table
from raytrace.scene.values import LARGEST, SMALLEST

_WRAPS = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
_REPEAT, _NEAREST = 10497, 9728


class Textures:
    def __init__(self, images: Images) -> None:
        self.images = images
        self.uv_sets: list[int] = []
        """The TEXCOORD sets that are read, in the order that a mesh must hold them."""

    def table(self, owner: Fields, key: str) -> Table | None:
        if not (info := owner.table(key)):
            return None
        texture, transform = info.follow("index", "textures"), info.extension("KHR_texture_transform")
        if (file := self.images.file_of(texture)) is None:
            return None
        number = transform.whole("texCoord", info.whole("texCoord", 0))
        if number not in self.uv_sets:
            if len(self.uv_sets) == 2:
                info.warn("a material can read two UV sets; a texture on a third gives way to its factor")
                return None
            self.uv_sets.append(number)
        table = {"file": file} | ({"uv_set": 1} if self.uv_sets.index(number) else {}) | _placement(transform)
        return table | (_sampling(texture.follow("sampler", "samplers")) if "sampler" in texture else {})

    def scaled(self, owner: Fields, key: str, factor: float | list[float], channel: str | None = None) -> Any:
        """`factor` times a texture, or `factor` alone if there is none."""
        if factor in (0, [0, 0, 0]) or (table := self.table(owner, key)) is None:
            return factor
        return (
            table | ({"channel": channel} if channel else {}) | ({} if factor in (1, [1, 1, 1]) else {"factor": factor})
        )

    def fraction(self, owner: Fields, stem: str, default: float, channel: str) -> Any:
        """The product of the keys `<stem>Factor` and `<stem>Texture`."""
        return self.scaled(owner, f"{stem}Texture", owner.number(f"{stem}Factor", default, 0, 1), channel)

    def color(self, owner: Fields, stem: str, default: float, gain: float = 1.0, high: float = 1.0) -> Any:
        factor = owner.numbers(f"{stem}Factor", [default] * 3, 0, high)
        return self.scaled(owner, f"{stem}Texture", [min(gain * each, LARGEST) for each in factor])


def _placement(transform: Fields) -> Table:
    """The same map between UVs whose V runs up, where glTF's runs down."""
    scale = [each if abs(each) >= SMALLEST else SMALLEST for each in transform.numbers("scale", (1, 1), -1e9, 1e9)]
    angle = math.remainder(transform.number("rotation", 0), math.tau)
    right, down = transform.numbers("offset", (0, 0), -1e9, 1e9)
    offset = [right + math.sin(angle) * scale[1], 1 - down - math.cos(angle) * scale[1]]
    keys = (("scale", scale, [1, 1]), ("rotate", math.degrees(angle), 0), ("offset", offset, [0, 0]))
    return {key: value for key, value, default in keys if value != default}


def _sampling(sampler: Fields) -> Table:
    across, up = (sampler.choice(key, _WRAPS, _REPEAT) for key in ("wrapS", "wrapT"))
    table = ({} if across == "repeat" else {"wrap": across}) | ({} if up == across else {"wrap_v": up})
    return table | ({"filter": "nearest"} if sampler.whole("magFilter", 0) == _NEAREST else {})
