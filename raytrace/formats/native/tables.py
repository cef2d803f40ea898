"""A description's tables as a person would write them, as TOML or JSON."""

import json
import re
from collections.abc import Mapping
from typing import Any

import tomli_w

from raytrace.scene.camera import Camera
from raytrace.scene.color import Spectral
from raytrace.scene.surface import Surface
from raytrace.scene.textures import Texture
from raytrace.scene.values import Table

_NUMBER_LIST = re.compile(r"\[\n((?: *-?[0-9][0-9.e+-]*,?\n)+) *\]")
_SURROGATE = re.compile("[\ud800-\udfff]")


def written(table: Table) -> dict[str, Any]:
    """Without defaults, and with the kind first."""
    keys: dict[str, Any] = {}
    for name, field in type(table).model_fields.items():
        value = getattr(table, name)
        is_kind = name in ("type", "shape") and not isinstance(table, Camera)
        has_other_default = name == "direction" and getattr(table, "attach", None) == "camera"
        if is_kind or has_other_default or value != field.default or isinstance(value, Spectral):
            takes_one_number = isinstance(table, Surface | Texture) or name in ("color", "scale")
            keys[name] = _plain(value, takes_one_number)
    return dict(sorted(keys.items(), key=lambda item: item[0] not in ("type", "shape", "file", "time")))


def _plain(value: Any, takes_one_number: bool) -> Any:
    if isinstance(value, Table):
        return written(value)
    if isinstance(value, Spectral):
        return value.written
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, tuple):
        if takes_one_number and len(value) == 3 and len(set(value)) == 1:
            return value[0]
        return [_plain(item, takes_one_number) for item in value]
    return value


def encode_tables(tables: Mapping[str, Any], suffix: str) -> bytes:
    text = json.dumps(tables, indent=2, ensure_ascii=False) + "\n" if suffix == ".json" else tomli_w.dumps(tables)
    # Both give each number a line. No string holds a raw line end, so the pattern cannot match inside one.
    text = _NUMBER_LIST.sub(lambda found: f"[{', '.join(found[1].replace(',', ' ').split())}]", text)
    # Bytes of a file's name that are not UTF-8 are spelt out.
    return _SURROGATE.sub(lambda found: f"%{ord(found[0]):x}", text).encode()
