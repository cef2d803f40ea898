"""The scene format as a JSON Schema, for editors.

Pydantic's own would know only one spelling of each value. This one checks keys, types and ranges, and leaves what
depends on several keys to loading.
"""

import inspect
import re
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from raytrace.scene.description import NAMED_TABLES, Description
from raytrace.scene.kinds import Kinds
from raytrace.scene.meanings import meaning
from raytrace.scene.values import Table

Schema = dict[str, Any]

_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}
_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


def scene_schema() -> Schema:
    writer = _Writer()
    whole = writer.table(Description)
    whole["properties"] |= {"$schema": {"type": "string"}}
    for section, kinds in NAMED_TABLES.items():
        whole["properties"][section] |= {"additionalProperties": writer.kinds(kinds)}
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "raytrace scene"}
    return head | whole | {"definitions": writer.definitions}


def _plain_text(markdown: str) -> str:
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", " ".join(markdown.split()))


class _Writer:
    def __init__(self) -> None:
        self.definitions: dict[str, Schema] = {}
        self._names: dict[type[Table], str] = {}

    def table(self, table: type[Table]) -> Schema:
        properties: dict[str, Schema] = {}
        for name, field in table.model_fields.items():
            value = self._value(field.rebuild_annotation())
            # Beside a reference, other keywords do not count.
            properties[name] = {"allOf": [value]} if "$ref" in value else value
            properties[name]["description"] = _plain_text(meaning(table, name))
            if isinstance(field.default, int | float | str | tuple):
                properties[name]["default"] = field.default
        required = [name for name, field in table.model_fields.items() if field.is_required()]
        # A light that is attached to the camera has a direction without being given one.
        required = [name for name in required if name != "direction"]
        schema = {"type": "object", "description": _plain_text(table.__doc__ or ""), "properties": properties}
        return schema | {"additionalProperties": False} | ({"required": required} if required else {})

    def kinds(self, kinds: Kinds) -> Schema:
        """With conditions, an editor offers the keys of the kind that was chosen and no others."""
        cases = [
            {
                "if": {"properties": {kinds.key: {"const": name}}, "required": [kinds.key]},
                "then": self._reference(table),
            }
            for name, table in kinds.by_name.items()
        ]
        otherwise = self._reference(kinds.from_file) if kinds.from_file else {"required": [kinds.key]}
        cases.append({"if": {"required": [kinds.key]}, "else": otherwise})
        return {"type": "object", "properties": {kinds.key: {"enum": list(kinds.by_name)}}, "allOf": cases}

    def _reference(self, table: type[Table]) -> Schema:
        if table not in self._names:
            name = table.__name__.partition("[")[0]
            self._names[table] = name = f"{name}{len(self._names)}" if name in self._names.values() else name
            self.definitions[name] = self.table(table)
        return {"$ref": f"#/definitions/{self._names[table]}"}

    def _value(self, annotation: Any) -> Schema:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return _qualified(self._value(arguments[0]), arguments[1:])
        if origin in (Union, UnionType):
            return _any_of([self._value(each) for each in arguments if each is not NoneType])
        if origin is Literal:
            return {"enum": list(arguments)}
        if origin is tuple:
            length = {} if arguments[-1] is ... else dict.fromkeys(("minItems", "maxItems"), len(arguments))
            return {"type": "array", "items": self._value(arguments[0])} | length
        if origin is dict:
            return {"type": "object", "additionalProperties": self._value(arguments[1])}
        if inspect.isclass(annotation) and issubclass(annotation, Table):
            return self._reference(annotation)
        return {"type": _TYPES[annotation]} if annotation in _TYPES else {}


def _qualified(schema: Schema, metadata: tuple[Any, ...]) -> Schema:
    others: list[Schema] = []
    for item in (each for group in metadata for each in (group.metadata if isinstance(group, FieldInfo) else [group])):
        schema = schema | {
            word: bound for name, word in _BOUNDS.items() if (bound := getattr(item, name, None)) is not None
        }
        validator = getattr(item, "func", None)
        others += getattr(getattr(validator, "func", validator), "spellings", ())
    return _any_of([schema, *others])


def _any_of(schemas: list[Schema]) -> Schema:
    flat = [each for schema in schemas for each in (schema["anyOf"] if [*schema] == ["anyOf"] else [schema])]
    return flat[0] if len(flat) == 1 else {"anyOf": flat}
