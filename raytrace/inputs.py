"""Reads input files, and tells whoever is watching which were read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from raytrace.errors import InputError

Stamp = tuple[int, ...]


@dataclass
class Inputs:
    files: dict[Path, Stamp] = field(default_factory=dict)
    """By absolute path, as each was just before it was read."""
    missing: set[tuple[str, Path]] = field(default_factory=set)
    """Names that were looked for in vain, each with its folder."""

    @property
    def are_unchanged(self) -> bool:
        return all(stamp_of(path) == stamp for path, stamp in self.files.items())


_watchers: ContextVar[tuple[Inputs, ...]] = ContextVar("watchers", default=())


def stamp_of(path: Path) -> Stamp:
    """Changes whenever the file does."""
    try:
        facts = path.stat()
    except (OSError, ValueError):
        return ()
    return facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino


@contextmanager
def watching() -> Iterator[Inputs]:
    token = _watchers.set((*_watchers.get(), inputs := Inputs()))
    try:
        yield inputs
    finally:
        _watchers.reset(token)


def note(found: Inputs) -> None:
    for inputs in _watchers.get():
        inputs.files |= found.files
        inputs.missing |= found.missing


def note_file(path: Path) -> None:
    if _watchers.get():
        note(Inputs({path.absolute(): stamp_of(path)}))


def read_bytes(path: Path) -> bytes:
    note_file(path)
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(path, None, "no such file") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if isinstance(error, IsADirectoryError) else getattr(error, "strerror", None) or error
        raise InputError(path, None, f"cannot be read: {reason}") from None
