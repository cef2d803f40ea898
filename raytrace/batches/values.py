"""Lists, ranges and random draws, as the command line spells them. Each function raises ValueError."""

import itertools
import math
import random
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist
from typing import Any

from raytrace.batches.counted import MOST_JOBS, Counted, chained, mapped
from raytrace.formats.assignments import parse_value
from raytrace.scene.problems import shown
from raytrace.scene.values import is_number

_NUMBER = r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")
_TOKEN = re.compile(r"""(?<![^\s\[{,=])(?:"(?:[^"\\]|\\.)*"|'[^']*')|.""", re.DOTALL)


def items_of(text: str) -> list[str]:
    """Between the commas that are in no brackets or quotes."""
    items, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in "[{") - (token in "]}")
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    if not all(map(str.strip, items)):
        raise ValueError(f"{shown(text)} has an empty value")
    return [item.strip() for item in items]


def range_of(text: str) -> Sequence[float] | None:
    """FIRST:LAST or FIRST:LAST:STEP, with both ends. In decimals, so that the third tenth is 0.3."""
    if not (match := _RANGE.fullmatch(text)):
        return None
    first, last = Decimal(match[1]), Decimal(match[2])
    step = Decimal(match[3] or (1 if last >= first else -1))
    if not step or (last - first) / step < 0:
        raise ValueError(f"{shown(text)} never reaches its end; it is FIRST:LAST:STEP")
    if (steps := int((last - first) / step)) >= MOST_JOBS:
        raise ValueError(f"{shown(text)} has more than {MOST_JOBS:,} values")
    if not match[3] and (first % 1 or last % 1):
        raise ValueError(f"{shown(text)} needs a step, as in 0:1:0.25")
    if first == int(first) and step == int(step):
        return range(int(first), int(first) + (steps + 1) * int(step), int(step))
    return Counted(steps + 1, lambda: (float(first + number * step) for number in range(steps + 1)))


def values_of(text: str, are_text: bool = False, read: Callable[[Any], Any] = lambda value: value) -> Sequence[Any]:
    """If they `are_text`, such as names, one that looks like a number stays as it is spelt. Each is then `read`."""
    parts: list[Sequence[Any]] = []
    for item in items_of(text):
        if numbers := range_of(item):
            parts.append(mapped(read, numbers))
        else:
            parts.append([read(item if are_text and item[0] not in "\"'{" else parse_value(item))])
    if len(values := chained(parts)) > MOST_JOBS:
        raise ValueError(f"{shown(text)} has more than {MOST_JOBS:,} values")
    return values


def listed(given: Iterable[Any]) -> Sequence[Any]:
    """A range stays one, and an endless iterator is no trap."""
    values = given[: MOST_JOBS + 1] if isinstance(given, range) else list(itertools.islice(given, MOST_JOBS + 1))
    if len(values) > MOST_JOBS:
        raise ValueError(f"has more than {MOST_JOBS:,} values")
    return values


def frames_of(given: object) -> Sequence[int]:
    parts: list[Sequence[Any]]
    if isinstance(given, str):
        parts = [range_of(item) or [parse_value(item)] for item in items_of(given)]
    else:
        parts = [listed(given) if isinstance(given, Sequence) else []]
    if not all(map(_are_whole, parts)):
        raise ValueError(f"must be whole numbers such as 0:47, not {shown(given)}")
    return chained(parts)


def _are_whole(values: Sequence[Any]) -> bool:
    return bool(values) and (isinstance(values, range) or all(type(each) is int for each in values))


_KINDS: dict[str, Callable[[float, float, float], float]] = {
    "uniform": lambda low, high, u: low + (high - low) * u,
    "loguniform": lambda low, high, u: low * (high / low) ** u,
    "normal": lambda mean, deviation, u: mean + deviation * NormalDist().inv_cdf(max(u, 1e-17)),
    "integer": lambda low, high, u: low + math.floor((high - low + 1) * u),
}


@dataclass(frozen=True)
class Distribution:
    kind: str
    arguments: Sequence[Any]

    def draw(self, stream: str) -> Any:
        """Python promises the same `random()` from the same text in every version."""
        next_number = random.Random(stream).random
        if self.kind == "choice":
            return self.arguments[int(next_number() * len(self.arguments))]
        values = [_KINDS[self.kind](*pair, next_number()) for pair in _pairs(self.arguments)]
        return values if any(isinstance(each, list) for each in self.arguments) else values[0]


def _pairs(arguments: Sequence[Any]) -> list[tuple[Any, Any]]:
    """A number beside a list stands for each of its items."""
    count = max(len(each) if isinstance(each, list) else 1 for each in arguments)
    first, second = (each if isinstance(each, list) else [each] * count for each in arguments)
    return list(zip(first, second, strict=True))


def distribution_of(text: object, are_text: bool = False) -> Distribution:
    match = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text, re.DOTALL) if isinstance(text, str) else None
    if not match or (kind := match[1].lower()) not in (*_KINDS, "choice"):
        forms = "uniform(LOW, HIGH), loguniform(LOW, HIGH), normal(MEAN, DEVIATION), integer(LOW, HIGH) or choice(A, B)"
        raise ValueError(f"must be {forms}, not {shown(text)}")
    arguments = values_of(match[2], are_text and kind == "choice")
    if kind != "choice":
        lengths = {len(each) for each in arguments if isinstance(each, list)} if len(arguments) == 2 else {0}
        pairs = _pairs(arguments) if len(lengths) < 2 and 0 not in lengths else []
        if not pairs or not all(is_number(each) and abs(each) < 1e30 for pair in pairs for each in pair):
            raise ValueError(f"{kind} takes two numbers, or two lists of numbers of one length, not {shown(text)}")
        for first, second in pairs:
            if second < (0 if kind == "normal" else first):
                raise ValueError(f"{shown(text)} has its second number below {0 if kind == 'normal' else 'its first'}")
            if (kind == "loguniform" and first <= 0) or (kind == "integer" and (first % 1 or second % 1)):
                raise ValueError(f"{shown(text)} needs {'whole numbers' if kind == 'integer' else 'numbers above 0'}")
    return Distribution(kind, arguments)
