"""Keeps a batch from replacing a file that one of its jobs reads."""

import contextlib
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from raytrace.batches.jobs import Job
from raytrace.batches.loading import load
from raytrace.batches.preflight import identity
from raytrace.errors import InputError
from raytrace.image.layered import read_record
from raytrace.inputs import watching
from raytrace.memory import Memory
from raytrace.scene.values import is_number


class Stopped(Exception):
    """The batch was told to stop before it was known whether a file may be replaced."""


class Readers:
    """Which job reads each file. Scenes are loaded ahead of their turn only if a file is about to be replaced."""

    def __init__(self, jobs: Sequence[Job], memory: Memory, stop: Callable[[], bool]) -> None:
        self._jobs, self._memory, self._stop = jobs, memory, stop
        self._noted: set[Path] = set()
        self._so_far: dict[str, int] = {}
        self._of_all: dict[str, int] | None = None

    def note(self, job: Job, files: Iterable[Path]) -> None:
        for path in set(files) - self._noted:
            self._noted.add(path)
            self._so_far.setdefault(identity(path), job.index)

    def check(self, path: Path, *, looks_ahead: bool = True) -> None:
        """Raises `InputError` if a job so far reads it, or if it `looks_ahead`, any job."""
        if not os.path.exists(path):  # noqa: PTH110 (pathlib raises for a name that is too long)
            return
        reader = self._so_far.get(identity(path))
        if reader is None and looks_ahead:
            if self._of_all is None:
                self._of_all = self._survey()
            reader = self._of_all.get(identity(path))
        if reader is not None:
            raise InputError(
                path,
                None,
                f"is also an input, of job {reader}, and would be overwritten; move it, or choose another name",
            )

    def _survey(self) -> dict[str, int]:
        readers: dict[Path, int] = {}
        surveyed = set()
        for job in self._jobs:
            if (kind := _kind_of(job)) in surveyed:
                continue
            if self._stop():
                raise Stopped
            # One that cannot be loaded reports that in its turn.
            with self._memory.job(), watching() as inputs, contextlib.suppress(Exception):
                load(job._row.source, job._settings)
                surveyed.add(kind)
            for path in inputs.files:
                readers.setdefault(path, job.index)
        return {identity(path): index for path, index in readers.items()}


def is_render_of(scene: Path, picture: Path) -> bool:
    with contextlib.suppress(InputError, OSError):
        if picture.is_file() and (made_from := (read_record(picture) or {}).get("scene")):
            return identity(Path(str(made_from))) == identity(scene)
    return False


def _kind_of(job: Job) -> tuple[object, str]:
    """Jobs that differ only in numbers read the same files."""
    source = job._row.source
    words = [(key, None if _is_numeric(value) else value) for key, value in job._settings.items()]
    return source if isinstance(source, Path) else id(source), repr(words)


def _is_numeric(value: Any) -> bool:
    return all(map(_is_numeric, value)) if isinstance(value, list) else is_number(value)
