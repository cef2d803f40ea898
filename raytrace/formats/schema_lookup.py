"""What the schema says about tables that have not been validated yet."""

from typing import Any, get_args

from pydantic import TypeAdapter, ValidationError

from raytrace.scene.camera import Camera
from raytrace.scene.color import COLOR_FORMS
from raytrace.scene.description import NAMED_TABLES, Description
from raytrace.scene.fog import Fog
from raytrace.scene.problems import Key
from raytrace.scene.textures import TEXTURE_FORMS, CheckerTexture, ImageTexture
from raytrace.scene.values import Table

PLACEMENT_KEYS = ("matrix", "scale", "rotate", "translate", "keyframes")
"""Those that say where an object is."""


def table_class(key: Key, written: Any, outer: type[Table] | None) -> type[Table] | None:
    """The class of the table `written` at `key`, if known. `outer` is that of the nearest table around it."""
    if not key or not isinstance(written, dict):
        return None if key else Description
    if key[0] in NAMED_TABLES and len(key) <= 2:
        return NAMED_TABLES[str(key[0])].table_for(written) if len(key) == 2 else None
    if key[0] == "cameras" and len(key) == 2:
        return Camera
    if key == ("fog",):
        return Fog
    if len(key) == 1:
        field = Description.model_fields.get(str(key[0]))
        found = field and field.annotation
        return found if isinstance(found, type) and issubclass(found, Table) else None
    if key[-2] == "keyframes" and outer and "keyframes" in outer.model_fields:
        return get_args(outer.model_fields["keyframes"].annotation)[0]
    if key[0] == "materials":
        return ImageTexture if "file" in written else CheckerTexture if "checker" in written else None
    return None


def as_list(table: type[Table] | None, name: str, written: dict[str, Any]) -> list[Any] | None:
    """The list that a key stands for when it is absent, one number or a colour; None if it is no such list."""
    field = table.model_fields.get(name) if table else None
    if field is None:
        return None
    value = field.default
    if name in written:
        try:
            value = TypeAdapter(field.rebuild_annotation()).validate_python(written[name])
        except ValidationError:
            return None
    return list(value) if isinstance(value, tuple) else None


def rivals(key: Key, table: type[Table] | None) -> set[str]:
    """The keys that cannot stand beside `key` in its table."""
    groups: list[tuple[str, ...]] = list(table.exclusive) if table else []
    if key[0] in NAMED_TABLES and len(key) >= 3:
        groups.append(NAMED_TABLES[str(key[0])].telling_keys if len(key) == 3 else TEXTURE_FORMS + COLOR_FORMS)
    return {name for group in groups if key[-1] in group for name in group if name != key[-1]}


def applicable_keys(table: type[Table], written: dict[str, Any]) -> set[str]:
    """The keys that a table can have, given the `type` or `shape` that it is written with."""
    names = set(table.model_fields)
    if table.variant_key:
        variant = written.get(table.variant_key, table.model_fields[table.variant_key].default)
        variant = variant.lower() if isinstance(variant, str) else None
        names -= {name for name, variants in table.only_for.items() if variant not in variants}
    return names
