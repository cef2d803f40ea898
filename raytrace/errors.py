"""The failures that a user can act on. Any other exception is a bug."""

from collections.abc import Callable
from os import PathLike

Warn = Callable[[str], None]
"""Takes one sentence that names the file, the feature, and what stood in for it."""


def printable(text: str) -> str:
    """Control characters in users' names and files are shown, not obeyed."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


class RaytraceError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(RaytraceError):
    """A file or setting is wrong. It has a `file`, a `place` and a `cause`, and reads as those joined by colons.

    The place is a key, a line or a byte offset.
    """

    def __init__(self, file: str | PathLike[str] | None, place: str | None, cause: str) -> None:
        super().__init__(file, place, cause)
        self.file, self.place, self.cause = file, place, cause

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.place, self.cause) if part)


class NoSuchKeyError(InputError):
    """The place is not a key of the scene, whatever its value."""


class DeviceError(RaytraceError):
    """The device that was asked for is missing or failed."""


class OutputError(RaytraceError):
    """The disk refused an output."""
