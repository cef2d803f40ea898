"""What one job of a batch leaves for the next: files that were read, trees that were built, arrays on a GPU.

Outside a job nothing is kept, and `remembered` only calls its function.
"""

import dataclasses
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from raytrace.errors import Warn
from raytrace.inputs import Inputs, note, watching

Value = TypeVar("Value")

_MOST_IDLE_JOBS, _MOST_IDLE_BYTES = 16, 2**29
"""What the job in hand does not use is kept within both."""


class Same:
    """Part of a key that is equal only for the very same object, which it keeps alive."""

    def __init__(self, thing: object) -> None:
        self.thing = thing

    def __hash__(self) -> int:
        return id(self.thing)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.thing is self.thing


@dataclass
class _Entry:
    value: Any
    inputs: Inputs
    size: int
    lifetime: int
    last_job: int = 0


class Memory:
    def __init__(self) -> None:
        self._entries: dict[Hashable, _Entry] = {}
        self._job = 0

    @contextmanager
    def job(self) -> Iterator[None]:
        self._job += 1
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)
            self._forget()

    def recall(self, key: Hashable, make: Callable[[], Value], lifetime: int) -> Value:
        entry = self._entries.get(key)
        if entry and entry.inputs.are_unchanged:
            note(entry.inputs)
        else:
            with watching() as inputs:
                value = make()
            entry = self._entries[key] = _Entry(value, inputs, _size((key, value), set()), lifetime)
        entry.last_job = self._job
        return entry.value

    def _forget(self) -> None:
        idle = 0
        for key, entry in sorted(self._entries.items(), key=lambda item: -item[1].last_job):
            is_old = entry.last_job <= self._job - entry.lifetime
            idle += entry.size * (entry.last_job < self._job and not is_old)
            if is_old or idle > _MOST_IDLE_BYTES:
                del self._entries[key]


_active: ContextVar[Memory | None] = ContextVar("memory", default=None)


def is_remembering() -> bool:
    return _active.get() is not None


def remembered(key: Hashable, make: Callable[[], Value], *, is_brief: bool = False) -> Value:
    """`key` holds all that the value depends on, but for the files that `make` reads. Never change the value.

    One that `is_brief` is large and quickly made, and is kept for the next job alone.
    """
    memory = _active.get()
    return memory.recall(key, make, 1 if is_brief else _MOST_IDLE_JOBS) if memory else make()


def remembered_with_warnings(key: Hashable, make: Callable[[Warn], Value], warn: Warn) -> Value:
    def collect() -> tuple[Value, list[str]]:
        warnings: list[str] = []
        return make(warnings.append), warnings

    value, warnings = remembered(key, collect)
    for warning in warnings:
        warn(warning)
    return value


def _size(value: Any, seen: set[int]) -> int:
    """The bytes of the arrays in it."""
    if id(value) in seen or isinstance(value, str | int | float):
        return 0
    seen.add(id(value))
    if isinstance(value, Same):
        value = (value.thing,)
    elif isinstance(value, Mapping) or dataclasses.is_dataclass(value):
        value = tuple((value if isinstance(value, Mapping) else vars(value)).values())
    return sum(_size(each, seen) for each in value) if isinstance(value, tuple | list) else getattr(value, "nbytes", 0)
