"""The maps of an MTL material, as native textures."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from raytrace.formats.imported_tables import Table
from raytrace.formats.mtl import Definition
from raytrace.formats.mtl_options import MapStatement, parse_map
from raytrace.formats.mtl_pictures import Pictures
from raytrace.scene.values import LARGEST, SMALLEST

_CHANNELS = {"r": "r", "g": "g", "b": "b", "m": "a", "l": "luminance"}
_BUMP_DEPTH = 0.005
"""Of the width of one repeat of the map. MTL gives heights no unit, and a model may be of any size."""


def brief(values: ArrayLike) -> Any:
    """A number, or a colour as a scene would write it."""
    items = np.clip(values, 0, LARGEST).astype(float).ravel().tolist()
    return items[0] if len(set(items)) == 1 else items


class Maps:
    def __init__(self, definition: Definition, pictures: Pictures) -> None:
        self._definition, self._pictures = definition, pictures

    def texture(self, key: str, white: ArrayLike = 1.0, black: ArrayLike = 0.0) -> Table | None:
        """`white` and `black` are the values that texels of 1 and 0 stand for."""
        statement, table = self._placed(key)
        if table is None:
            return None
        base, gain = statement.pair("-mm", 0, 1)
        low, high = (np.add(black, np.subtract(white, black) * level) for level in (base, base + gain))
        if min(low.min(), high.min()) < 0:
            self._definition.note("a range of -mm that passes below 0 is made to end there")
        if brief(low) != 0:
            return table | {"range": [brief(low), brief(high)]}
        return table if brief(high) == 1 else table | {"factor": brief(high)}

    def opacity(self, factor: float) -> Table | None:
        table = self.texture("map_d", factor) or self.texture("map_tr", 0.0, 1.0)
        if table and "channel" not in table and self._pictures.has_empty_alpha(table["file"]):
            table["channel"] = "luminance"
        return table

    def relief(self, uv_length: float) -> Table:
        """The keys for normal and bump maps. `uv_length` is the size on the surface of one unit of UV."""
        keys: Table = {}
        for key in ("map_norm", "map_bump", "map_disp"):
            statement, table = self._placed(key)
            if table is None:
                continue
            strength = statement.pair("-bm", 1, 0)[0]
            if key == "map_norm" or self._pictures.is_normal_map(table["file"]):
                if "normal_map" not in keys:
                    keys["normal_map"] = {name: value for name, value in table.items() if name != "channel"}
                    keys |= {"normal_strength": strength} if strength != 1 else {}
                continue
            if key == "map_disp":
                self._definition.note("disp does not move the surface, and is a bump map if there is no other")
            if "bump_map" not in keys:
                repeats = np.abs(table.get("scale", 1)).mean()
                height = _BUMP_DEPTH * uv_length / repeats * strength * statement.pair("-mm", 0, 1)[1]
                keys |= {"bump_map": table, "bump_height": float(f"{np.clip(height, -LARGEST, LARGEST):.4g}")}
        return keys

    def _placed(self, key: str) -> tuple[MapStatement, Table | None]:
        statement = parse_map(self._definition.statements.get(key, (0, ""))[1])
        is_named = statement.name.strip("./\\")
        if not is_named or not (file := self._pictures.find(statement.name, self._definition.file)):
            return statement, None
        table: Table = {"file": file}
        words = statement.words
        if (scale := [side if abs(side) >= SMALLEST else 1.0 for side in statement.pair("-s", 1, 1)]) != [1, 1]:
            table["scale"] = scale
        if any(offset := statement.pair("-o", 0, 0)):
            table["offset"] = list(offset)
        if words.get("-clamp") == "on":
            table["wrap"] = "clamp"
        if words.get("-blendu") == words.get("-blendv") == "off":
            table["filter"] = "nearest"
        if words.get("-colorspace") in ("srgb", "linear"):
            table["color_space"] = words["-colorspace"]
        if words.get("-imfchan", "l") not in _CHANNELS:
            self._definition.note("-imfchan names no channel that is read, so the whole picture is used")
        elif "-imfchan" in words and key != "map_kd":  # the format gives it to maps of numbers alone
            table["channel"] = _CHANNELS[words["-imfchan"]]
        if any(statement.numbers.get("-t", ())):
            self._definition.note("the turbulence of -t is left out")
        return statement, table
