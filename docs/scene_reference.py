"""Rewrites the reference in scene-format.md from the docstrings in raytrace/scene.

Run it with `.venv/bin/python docs/scene_reference.py`.
"""

import inspect
from collections.abc import Iterator
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from raytrace.scene.camera import Camera
from raytrace.scene.classic_materials import Lobe
from raytrace.scene.color import Color, Glow, Reflectance
from raytrace.scene.description import Description
from raytrace.scene.fog import Fog
from raytrace.scene.kinds import Kinds
from raytrace.scene.lights import LIGHT_KINDS, Emitter
from raytrace.scene.materials import MATERIAL_KINDS
from raytrace.scene.meanings import meaning
from raytrace.scene.metals import METALS
from raytrace.scene.objects import OBJECT_KINDS, Placed
from raytrace.scene.problems import shown
from raytrace.scene.settings import Background, ImageSettings, RenderSettings
from raytrace.scene.surface import Surface
from raytrace.scene.textures import CheckerTexture, ImageTexture, Texture
from raytrace.scene.values import LARGEST, Matrix, Table

PAGE = Path(__file__).with_name("scene-format.md")
MARKER = "<!-- Everything below is written by docs/scene_reference.py from the docstrings in raytrace/scene. -->"
_PLAIN_TYPES = {float: "number", int: "whole number", bool: "true or false", str: "text", ImageTexture: "image texture"}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def updated(page: str) -> str:
    return "\n\n".join([page[: page.index(MARKER)] + MARKER, *_reference()]) + "\n"


def _reference() -> Iterator[str]:
    yield "## Reference"
    yield from _section("### Top level", Description)
    yield from _section("### `[camera]`", Camera)
    yield from _section("### `[image]`", ImageSettings)
    yield from _section("### `[render]`", RenderSettings)
    yield from _section("### `[fog]`", Fog)
    yield from _kinds("### `[materials.NAME]`", Surface, MATERIAL_KINDS)
    yield from _section("#### A lobe of `lafortune`", Lobe)
    yield "#### Named metals"
    yield ", ".join(f"`{name}`" for name in METALS) + ". `raytrace/scene/metals.py` names the source of each."
    yield from _section("### Texture tables", Texture)
    yield from _section("#### `{ file = ... }`", ImageTexture, Texture)
    yield from _section("#### `{ checker = ... }`", CheckerTexture, Texture)
    yield from _kinds("### `[objects.NAME]`", Placed, OBJECT_KINDS)
    yield from _kinds("### `[lights.NAME]`", Emitter, LIGHT_KINDS)


def _kinds(heading: str, base: type[Table], kinds: Kinds) -> Iterator[str]:
    yield from _section(heading, base)
    for table in kinds.tables:
        spellings = [f'`{kinds.key} = "{name}"`' for name, named in kinds.by_name.items() if named is table]
        yield from _section(f"#### {' or '.join(spellings) or '`file = ...`'}", table, base, kinds.key)


def _section(heading: str, table: type[Table], base: type[Table] = Table, skipped: str = "") -> Iterator[str]:
    yield heading
    yield inspect.cleandoc(table.__doc__ or "")
    rows = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for name, field in table.model_fields.items():
        if name != skipped and name not in base.model_fields:
            value = _value(field.rebuild_annotation())
            rows.append(f"| `{name}` | {value} | {_default(field)} | {meaning(table, name)} |")
    yield "\n".join(rows)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default_factory or field.default in (None, (), {}) else f"`{shown(field.default)}`"


def _value(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        if get_args(Background)[1] in arguments:
            return "colour or file"
        if get_args(Matrix)[1] in arguments:
            return "3 or 4 rows of 4 numbers"
        for kind, name in (Color, "colour"), (Glow, "colour"), (Reflectance, "reflectance"):
            if get_args(kind)[1] in arguments:
                return name
        return _value(arguments[0]) + _bounds(arguments[1:])
    if origin in (Union, UnionType):
        return _value(arguments[0]) + ("" if type(None) in arguments else " or texture")
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is tuple:
        if arguments[1] is ...:
            if inspect.isclass(arguments[0]) and issubclass(arguments[0], Table):
                return "list of lobes" if arguments[0] is Lobe else "list of keyframes"
            if get_origin(arguments[0]) is Annotated and get_origin(get_args(arguments[0])[0]) is Literal:
                return f"list of {_value(arguments[0])}"
            if arguments[0] is str:
                return "list of names"
            return "list of rows" if get_origin(arguments[0]) is tuple else "list of numbers"
        return f"{len(arguments)} × {_value(arguments[0])}"
    if origin is dict:
        return "table of names" if arguments[1] is str else "named tables"
    return _PLAIN_TYPES.get(annotation) or ("table" if inspect.isclass(annotation) else "value")


def _bounds(metadata: tuple[Any, ...]) -> str:
    limits = [limit for item in metadata for limit in (item.metadata if isinstance(item, FieldInfo) else [item])]
    words = [
        f"{sign} {shown(bound)}"
        for name, sign in _BOUNDS.items()
        for limit in limits
        if (bound := getattr(limit, name, None)) is not None and abs(bound) < LARGEST
    ]
    return " " + ", ".join(words) if words else ""


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
