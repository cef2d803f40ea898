"""Records: small structs in an array of 32-bit words, declared once for the host that writes and the kernel that reads.

Records refer to each other by address, the index of their first word. Address 0 holds the settings, so it also
serves as "none".
"""

import math
from typing import Any, ClassVar

import numpy as np

from raytrace.kernels.language import Expr, copy, item, macro, vector
from raytrace.kernels.vectors import as_bits, as_float, parts

MOST_WORDS = 2**30 - 1
"""As a mask, it tells LLVM that adding a field's offset cannot overflow, so a load is one instruction."""


class Field:
    """Read from a record inside a kernel, it loads its value."""

    def __init__(self, scalar: type[np.generic], *shape: int) -> None:
        self.scalar, self.shape, self.size = scalar, shape, math.prod(shape)
        self.offset = 0

    def __get__(self, record: "Record | None", owner: type) -> Any:
        if record is None:
            return self
        entries = [item(record.words, record.address + (self.offset + index)) for index in range(self.size)]
        if self.scalar is np.float32:
            entries = [as_float(entry) for entry in entries]
        if len(self.shape) == 2:
            return vector([entries[start : start + self.shape[1]] for start in range(0, self.size, self.shape[1])])
        return vector(entries) if self.shape else entries[0]


def integer(*shape: int) -> Any:
    return Field(np.int32, *shape)


def real(*shape: int) -> Any:
    return Field(np.float32, *shape)


class _RecordType(type):
    # Lets kernels call a record's class as they would a macro.
    _is_taichi_function = _is_quadrants_function = False


class Record(metaclass=_RecordType):
    """A view of the record at `address`. A subclass's fields follow those of its base."""

    SIZE: ClassVar[int] = 0
    DTYPE: ClassVar[np.dtype[np.void]]
    _fields: ClassVar[dict[str, Field]] = {}
    _data_oriented = True  # Lets a kernel assign the view to a name.

    def __init__(self, words: Expr, address: Expr) -> None:
        self.words = words
        self.address = address if isinstance(address, int) else copy(address & MOST_WORDS)

    def __init_subclass__(cls) -> None:
        cls._fields = dict(cls._fields)
        for name, field in list(vars(cls).items()):
            if isinstance(field, Field):
                field.offset, cls._fields[name] = cls.SIZE, field
                cls.SIZE += field.size
        cls.DTYPE = np.dtype([(name, field.scalar, field.shape) for name, field in cls._fields.items()])


@macro
def put(record: Record, field: Field, value: Expr) -> None:
    words = as_bits(value) if field.scalar is np.float32 else value
    for index, word in enumerate(parts(words) if field.shape else [words]):
        item(record.words, record.address + (field.offset + index))._assign(word)


@macro
def real_at(words: Expr, address: Expr) -> Expr:
    return as_float(item(words, address))
