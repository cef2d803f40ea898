"""What an importer gives only once: each name, and each warning."""

from collections import Counter

from raytrace.errors import InputError, Warn


class Names:
    """Hands out each name once. Later askers get it with the separator and 2, 3 and so on."""

    def __init__(self, separator: str = "_") -> None:
        self._separator = separator
        self._asked: Counter[str] = Counter()

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self._asked:
            self._asked[wanted] += 1
            name = f"{wanted}{self._separator}{self._asked[wanted]}"
        self._asked[name] = 1
        return name


class Warnings:
    """Passes on each cause at the first place that has it."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._causes: set[str] = set()

    def add(self, doubt: InputError) -> None:
        if doubt.cause not in self._causes:
            self._causes.add(doubt.cause)
            self._warn(str(doubt))
