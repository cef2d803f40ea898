"""One element of a scene file, with typed access to its parameters."""

import functools
import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from raytrace.errors import InputError
from raytrace.scene.problems import shown, suggestion

_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z])")
_LARGEST = 1e38
_VECTOR_ATTRIBUTES = ("value", "x", "y", "z", "angle", "name", "id")


@functools.lru_cache(maxsize=1024)
def _snake_case(name: str) -> str:
    return _WORD_START.sub("_", name).lower()


@dataclass(eq=False, repr=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: Path
    line: int
    children: list["Element"] = field(default_factory=list)
    version: int = 3
    """The major version of its file."""
    target: "Element | None" = None
    """What a `<ref>` stands for."""
    is_read: bool = False
    is_ignored: bool = False

    @property
    def type(self) -> str:
        return self.attributes.get("type", "").strip().lower()

    @property
    def name(self) -> str:
        """As version 3 spells it."""
        return _snake_case(self.attributes.get("name", ""))

    @property
    def is_legacy(self) -> bool:
        return self.version < 2

    @property
    def resolved(self) -> "Element":
        return self.target or self

    @property
    def label(self) -> str:
        return f"the {self.tag} {shown(self.type)}" if self.type else f"<{self.tag}>"

    def error(self, cause: str) -> InputError:
        return InputError(self.file, f"line {self.line}", cause)

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            raise self.error(f"<{self.tag}> needs the attribute {name}")
        return self.attributes[name]

    def parse(self, text: str, *counts: int) -> list[float]:
        """Numbers with commas or spaces between them; `counts` are the lengths that are allowed."""
        numbers = []
        for word in text.replace(",", " ").split():
            try:
                numbers.append(float(word))
            except ValueError:
                numbers.append(math.nan)
            if not abs(numbers[-1]) < _LARGEST:
                raise self.error(f"expected a finite number, not {shown(word)}")
        if not numbers or (counts and len(numbers) not in counts):
            wanted = "a number" if counts == (1,) else f"{' or '.join(map(str, counts)) or 'some'} numbers"
            raise self.error(f"expected {wanted}, not {shown(text)}")
        return numbers

    def scalar(self, attribute: str = "value") -> float:
        return self.parse(self.attribute(attribute), 1)[0]

    def xyz(self, default: float = 0.0) -> list[float]:
        for name in self.attributes:
            if name not in _VECTOR_ATTRIBUTES:
                raise self.error(f"<{self.tag}> has no attribute {name}; give value, or x, y and z")
        if "value" not in self.attributes:
            return [self.scalar(axis) if axis in self.attributes else default for axis in "xyz"]
        if self.attributes.keys() & set("xyz"):
            raise self.error("give value or x, y and z, not both")
        return (self.parse(self.attributes["value"], 1, 3) * 3)[:3]

    def child(self, name: str, *tags: str) -> "Element | None":
        """The parameter called `name`, which must be one of `tags` if any are given."""
        found = [child for child in self.children if child.name == name]
        if not found:
            return None
        if len(found) > 1:
            raise found[1].error(f"{found[1].attributes['name']} is given twice")
        found[0].is_read, value = True, found[0].resolved
        if tags and value.tag not in tags:
            raise found[0].error(f"{found[0].attributes['name']} must be <{tags[0]}>, not <{value.tag}>")
        return value

    def nested(self, tag: str) -> list["Element"]:
        found = [child for child in self.children if child.resolved.tag == tag]
        for child in found:
            child.is_read = True
        return [child.resolved for child in found]

    def only(self, tag: str) -> "Element | None":
        """The nested plugin of a kind that there may be one of."""
        found = self.nested(tag)
        if len(found) > 1:
            raise found[1].error(f"a {self.tag} can have only one <{tag}>")
        return found[0] if found else None

    def ignore(self, *names: str) -> None:
        """Marks parameters that make no difference to the picture; without `names`, all that are left."""
        for child in self.children:
            if not names or child.name in names:
                child.is_ignored = True

    def number(self, name: str, default: float, low: float = -math.inf, high: float = math.inf) -> float:
        child = self.child(name, "float", "integer")
        if child is None:
            return default
        if not low <= (value := child.scalar()) <= high:
            limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise child.error(f"{child.attributes['name']} must be {limits}, not {value:g}")
        return value

    def integer(self, name: str, default: int, low: float = -math.inf, high: float = math.inf) -> int:
        if (value := self.number(name, default, low, high)) % 1:
            raise (self.child(name) or self).error(f"{name} must be a whole number, not {value:g}")
        return int(value)

    def text(self, name: str, default: str | None = None) -> str:
        if child := self.child(name, "string"):
            return child.attribute("value")
        if default is None:
            raise self.error(f"{self.label} needs the parameter {name}")
        return default

    def choice(self, name: str, default: str, known: Collection[str]) -> str:
        if (word := self.text(name, default).strip().lower()) not in known:
            hint = suggestion(word, known, "the choices are")
            raise (self.child(name) or self).error(f"unknown {name} {shown(word)}; {hint}")
        return word

    def flag(self, name: str, default: bool = False) -> bool:
        child = self.child(name, "boolean")
        if child is None:
            return default
        if (word := child.attribute("value").strip().lower()) not in ("true", "false"):
            raise child.error(f"expected true or false, not {shown(word)}")
        return word == "true"

    def point(self, name: str) -> list[float] | None:
        child = self.child(name, "point", "vector")
        return child.xyz() if child else None
