"""Lists whose length is known before their items are made, so that too large a batch is refused at no cost."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

MOST_JOBS = 1_000_000

Item = TypeVar("Item")


class Counted(Sequence[Item]):
    def __init__(self, length: int, make: Callable[[], Iterable[Item]]) -> None:
        self._length, self._make = length, make

    @functools.cached_property
    def _items(self) -> list[Item]:
        return list(self._make())

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]


def mapped(change: Callable[[Any], Item], items: Sequence[Any]) -> Counted[Item]:
    return Counted(len(items), lambda: map(change, items))


def chained(parts: Sequence[Sequence[Item]]) -> Counted[Item]:
    return Counted(sum(map(len, parts)), lambda: itertools.chain.from_iterable(parts))
