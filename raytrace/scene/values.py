"""The base of every table, and the kinds of value that tables share."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Self, TypeGuard, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from raytrace.scene.problems import Conflict, UnknownKey, shown

# Squares and cubes of lengths must stay inside float32.
LARGEST = 1e12
SMALLEST = 1e-12
MAX_SIDE = 65_500
NUMBER, TEXT = {"type": "number"}, {"type": "string"}
NUMBERS = {"type": "array", "items": NUMBER}
ROWS = {"type": "array", "items": NUMBERS}

Function = TypeVar("Function")


class Table(BaseModel):
    """An immutable table that refuses unknown keys, and keys that would have no effect."""

    # `use_attribute_docstrings` is left off: it parses the source at every start, which doubles the import time.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    exclusive: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of keys that say the same thing in two ways."""
    needs: ClassVar[dict[str, str]] = {}
    """Keys that mean nothing without another."""
    variant_key: ClassVar[str | None] = None
    only_for: ClassVar[dict[str, tuple[str, ...]]] = {}
    """Keys that apply only to some values of `variant_key`."""

    @model_validator(mode="before")
    @classmethod
    def _check_written(cls, written: Any) -> Any:
        cls.check_keys(written)
        return written

    @classmethod
    def check_keys(cls, written: Any) -> None:
        """Looks at the table as written, before any of its values."""
        if isinstance(written, dict):
            known = cls.model_fields
            for name in written:
                if name not in known:
                    raise UnknownKey(name, known)

    @model_validator(mode="after")
    def _check_combinations(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        if self.variant_key:
            variant = getattr(self, self.variant_key)
            for name, variants in self.only_for.items():
                if name in given and variant not in variants:
                    where = f"{self.variant_key} is {shown(variant)}, only for {' or '.join(map(shown, variants))}"
                    raise Conflict((name,), f"{shown(getattr(self, name))} does not apply when {where}")
        for first, second in self.exclusive:
            if first in given and second in given:
                raise Conflict((second,), f"give {first} or {second}, not both")
        for name, needed in self.needs.items():
            if name in given and needed not in given:
                raise Conflict((name,), f"has no effect without {needed}")
        return self


def also_takes(*schemas: Mapping[str, Any]) -> Callable[[Function], Function]:
    """Marks a validator with the other spellings that it accepts, in JSON Schema."""

    def mark(validator: Function) -> Function:
        vars(validator)["spellings"] = schemas
        return validator

    return mark


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def list_of(count: int, items: str = "numbers", *, or_one: bool = False) -> BeforeValidator:
    """Checks the length of a list. With `or_one`, a lone number stands for every item."""

    @also_takes(*[NUMBER] * or_one)
    def check(value: Any) -> Any:
        if or_one and is_number(value):
            return (value,) * count
        if not isinstance(value, list | tuple) or len(value) != count:
            raise ValueError(f"must be {'a number or ' * or_one}a list of {count} {items}, not {shown(value)}")
        return value

    return BeforeValidator(check)


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _integral(value: Any) -> Any:
    # 1e4 is a float to TOML, and some JSON writers give every number a point.
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value


def _not_tiny(value: float) -> float:
    if 0 < value < SMALLEST:
        raise ValueError(f"must be at least {SMALLEST:g}, not {shown(value)}")
    return value


def _some_length(vector: tuple[float, ...]) -> tuple[float, ...]:
    if max(map(abs, vector)) < SMALLEST:
        raise ValueError(f"{shown(vector)} has no length, so it is not a direction")
    return vector


def _no_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if min(map(abs, vector)) < SMALLEST:
        raise ValueError(f"a scale cannot be 0, or nearer to it than {SMALLEST:g}, as in {shown(vector)}")
    return vector


@also_takes(ROWS)
def _affine_rows(rows: Any) -> Any:
    is_grid = isinstance(rows, list | tuple) and all(isinstance(row, list | tuple) and len(row) == 4 for row in rows)
    if not is_grid or len(rows) not in (3, 4):
        raise ValueError(f"must be a list of 3 or 4 rows of 4 numbers, not {shown(rows)}")
    if len(rows) == 4 and list(rows[3]) != [0, 0, 0, 1]:
        raise ValueError(f"its last row must be [0, 0, 0, 1], not {shown(rows[3])}; translation is the last column")
    return rows[:3]


def _invertible(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if is_flat(rows):
        raise ValueError(f"{shown(rows)} flattens space, so it has no inverse")
    return rows


def is_flat(rows: Any) -> bool:
    """Whether a matrix's linear part is too near singular to place anything."""
    (a, b, c), (d, e, f), (g, h, i) = (row[:3] for row in rows[:3])
    x, y, z = math.hypot(a, d, g), math.hypot(b, e, h), math.hypot(c, f, i)
    volume = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    return bool(min(x, y, z) < SMALLEST or abs(volume) < SMALLEST * x * y * z)


AnyCase = BeforeValidator(_lower)
NotTiny = AfterValidator(_not_tiny)
Flag = Annotated[bool, Field(strict=True)]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST), NotTiny]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Whole = Annotated[int, Field(strict=True)]
Integral = BeforeValidator(_integral)
FileName = Annotated[str, Field(min_length=1)]
Pair = Annotated[tuple[Number, Number], list_of(2)]
Vector = Annotated[tuple[Number, Number, Number], list_of(3)]
Direction = Annotated[Vector, AfterValidator(_some_length)]
Scale = Annotated[tuple[Number, Number, Number], list_of(3, or_one=True), AfterValidator(_no_zero)]
Scale2 = Annotated[tuple[Number, Number], list_of(2, or_one=True), AfterValidator(_no_zero)]
_Row = tuple[Number, Number, Number, Number]
Matrix = Annotated[tuple[_Row, _Row, _Row], BeforeValidator(_affine_rows), AfterValidator(_invertible)]
Side = Annotated[Whole, Field(ge=1, le=MAX_SIDE), Integral]
PixelSize = Annotated[tuple[Side, Side], list_of(2, "whole numbers")]
Size2 = Annotated[tuple[Positive, Positive], list_of(2, or_one=True)]
Size3 = Annotated[tuple[Positive, Positive, Positive], list_of(3, or_one=True)]
