"""Finds the file that a name in another file means, even if the name was written on another computer."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from raytrace.formats.code_pages import other_readings
from raytrace.inputs import Inputs, note

_DRIVE = re.compile(r"[A-Za-z]:")
# Two slashes, or the Windows object namespace, can name another machine.
_NETWORK = re.compile(r"//|/\?\?/")


def find_file(name: str, folder: Path) -> Path | None:
    """The file called `name` as seen from `folder`, or None.

    Backslashes, letter case and Unicode normalisation may differ from the disk's. An absolute path that does not
    exist here is looked for under `folder` by ever shorter tails, down to the bare file name. A network path is
    only ever looked for in that way. Last, the name is tried as other code pages would have read it.
    """
    for start, parts in (each for reading in (name, *other_readings(name)) for each in _candidates(reading, folder)):
        try:
            if found := _descend(start, parts):
                return found
        except (OSError, ValueError):
            continue  # a name that this system cannot hold, or a folder that may not be listed
    note(Inputs(missing={(name, folder)}))
    return None


def unzipped(path: Path) -> Path:
    """Without a final `.gz`, so that the stem and the suffix are those of the content."""
    return path.with_name(path.stem) if path.suffix.lower() == ".gz" and path.stem.strip(".") else path


def _candidates(name: str, folder: Path) -> Iterator[tuple[Path, Sequence[str]]]:
    slashed = name.replace("\\", "/")
    parts = [part for part in slashed.split("/") if part not in ("", ".")]
    if not parts:
        return
    drive = _DRIVE.match(slashed)
    if not _NETWORK.match(slashed):
        yield folder, [name]  # outside Windows, a backslash or a colon can be part of a real name
        if slashed.startswith("~/"):
            yield Path(os.path.expanduser("~")), parts[1:]  # noqa: PTH111 (pathlib raises if there is no home)
        if not drive:
            yield Path("/") if slashed.startswith("/") else folder, parts
    # A missing relative path is not shortened: `oak/color.png` must not turn into some other `color.png`.
    if drive or slashed.startswith(("/", "~/", "file:/")):
        if drive:
            parts[0] = parts[0][drive.end() :]
        for first in range(len(parts)):
            if ":" not in parts[first]:
                yield folder, parts[first:]


def _descend(start: Path, parts: Sequence[str]) -> Path | None:
    """Follows `parts` from `start`, trying the exact spelling of each before the others."""
    if not parts:
        return start if start.is_file() else None
    exact = start / parts[0]
    if exact.exists() and (found := _descend(exact, parts[1:])):
        return found
    if start.is_dir():
        wanted = _folded(parts[0])
        for entry in sorted(entry for entry in start.iterdir() if _folded(entry.name) == wanted):
            if entry.name != parts[0] and (found := _descend(entry, parts[1:])):
                return found
    return None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())
