"""The numbers of an IES file, in order. Line breaks between them mean nothing, but errors name the line."""

import re
from bisect import bisect_right
from pathlib import Path

import numpy as np

from raytrace.errors import InputError, printable
from raytrace.scene.transforms import Doubles

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMAS = re.compile(r"\d,\d+[ \t]+-?\d+,\d")
# Word processors bring the minus sign, and old tools pad a file's end with zero bytes.
_PLAIN = str.maketrans({",": " ", "\0": " ", "\N{MINUS SIGN}": "-"})
_LONGEST_QUOTE = 30


class Numbers:
    def __init__(self, path: Path, text: str, first_line: int) -> None:
        self.path = path
        self.taken = 0
        self._first_line = first_line
        self._words: list[str] = []
        self._line_ends: list[int] = []
        for line in text.translate(_PLAIN).split("\n"):
            self._words += line.split()
            self._line_ends.append(len(self._words))
        self._has_decimal_commas = "." not in text and bool(_DECIMAL_COMMAS.search(text))

    def error(self, index: int, cause: str) -> InputError:
        """At the line of a word, or of the last one if there are fewer."""
        line = self._first_line + bisect_right(self._line_ends, min(index, len(self._words) - 1))
        hint = " (commas part numbers in this format; write decimals with points)" if self._has_decimal_commas else ""
        return InputError(self.path, f"line {line}", cause + hint)

    def many(self, count: int, name: str) -> Doubles:
        words = self._words[self.taken : self.taken + count]
        values = np.array([float(word) if _NUMBER.fullmatch(word) else np.nan for word in words])
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            quoted = printable(words[bad[0]][:_LONGEST_QUOTE])
            raise self.error(self.taken + int(bad[0]), f"expected a finite number for the {name}, not '{quoted}'")
        if len(words) < count:
            where = f"after {len(words)} of the {count}" if count > 1 else "before the"
            raise self.error(len(self._words), f"the file ends {where} {name}")
        self.taken += count
        return values

    def one(self, name: str) -> float:
        return float(self.many(1, name)[0])

    def count(self, name: str, least: int) -> int:
        value = self.one(f"number of {name}")
        if value < least or not value.is_integer():
            raise self.error(self.taken - 1, f"the number of {name} must be whole and at least {least}, not {value:g}")
        if value > len(self._words):
            cause = f"{value:g} {name} are claimed, but the file has only {len(self._words)} values in all"
            raise self.error(self.taken - 1, cause)
        return int(value)

    def rising(self, count: int, name: str, least: float, most: float) -> Doubles:
        start = self.taken
        values = self.many(count, name)
        if len(bad := np.flatnonzero((values < least) | (values > most))):
            cause = f"the {name} must be within {least:g} to {most:g}, not {values[bad[0]]:g}"
            raise self.error(start + int(bad[0]), cause)
        if len(bad := np.flatnonzero(np.diff(values) <= 0)):
            cause = f"the {name} must rise, but {values[bad[0] + 1]:g} follows {values[bad[0]]:g}"
            raise self.error(start + int(bad[0]) + 1, cause)
        return values

    def another_follows(self) -> bool:
        return self.taken < len(self._words) and bool(_NUMBER.fullmatch(self._words[self.taken]))
