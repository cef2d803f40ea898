"""What is refused before the first job."""

import functools
import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from raytrace.batches.jobs import Job
from raytrace.batches.loading import load
from raytrace.batches.orders import Order, Source
from raytrace.batches.settings import Settings
from raytrace.errors import InputError, NoSuchKeyError
from raytrace.image.passes import CHANNELS
from raytrace.image.write import output_suffix
from raytrace.memory import Memory

_SCENES_TRIED = 3
_PASS_FILE = re.compile(rf"(.*)\.({'|'.join(CHANNELS)})(\.png|\.npy)", re.DOTALL)


def identity(path: Path, real_folder: Callable[[Path], str] = os.path.realpath) -> str:
    """The same for every name by which writing would replace one file."""
    real = os.path.realpath(path) if os.path.islink(path) else f"{real_folder(path.parent)}{os.sep}{path.name}"  # noqa: PTH114
    return real.casefold() if sys.platform in ("darwin", "win32") else real


def check_files(jobs: Sequence[Job], others: Iterable[tuple[str, Path]]) -> None:
    """`others` are the batch's own, each with what it is."""
    real_folder = functools.cache(os.path.realpath)
    writers: dict[str, str] = {}

    for writer, path in [*((f"job {job.index}", path) for job in jobs for path in job.outputs), *others]:
        if "\0" in str(path):
            raise InputError(repr(str(path)), None, "a file's name cannot hold a null character")
        if (first := writers.setdefault(identity(path, real_folder), writer)) != writer:
            raise InputError(path, None, f"both {first} and {writer} would write it; add a field such as {{index}}")
    for real, writer in writers.items():
        name = _PASS_FILE.fullmatch(real)
        if name and (owner := writers.get(name[1] + name[3], writer)) != writer:
            raise InputError(
                real, None, f"{writer} would write it, and it is the name of the {name[2]} pass of {owner}"
            )
    for path in {path.suffix: path for job in jobs for path in job.outputs}.values():
        output_suffix(path)
    for scene in {job.scene for job in jobs if job.scene and "\0" not in str(job.scene)}:
        if writer := writers.get(identity(scene), ""):
            raise InputError(scene, None, f"is a scene of the batch, and {writer} would overwrite it")


def check_keys(jobs: Sequence[Job], common: Order, memory: Memory) -> None:
    """A fault of the batch is one that all of the first few scenes have, and do not have by themselves."""
    alike: dict[frozenset[str], dict[object, Job]] = defaultdict(dict)
    for job in jobs:
        if len(some := alike[frozenset(job._settings)]) < _SCENES_TRIED:
            some.setdefault(job.scene or id(job._row.source), job)
    for some in alike.values():
        faults = []
        for job in some.values():
            with memory.job():
                faults.append(fault := _fault(job._row.source, job._settings, common.settings))
            if fault is None:
                break
        if None not in faults and (first := next((each for each in faults if isinstance(each, InputError)), None)):
            raise first


def _fault(source: Source, settings: Settings, common: Settings) -> InputError | bool | None:
    """None if the job loads, and False if what is wrong is its own."""
    if (error := _refusal(source, settings)) is None:
        return None
    if isinstance(error, NoSuchKeyError):
        return error
    if common and _refusal(source, {}) is None:
        shared = _refusal(
            source, {key: value for key, value in settings.items() if key in common and value == common[key]}
        )
        if isinstance(shared, InputError) and str(shared) == str(error):
            return shared
    return False


def _refusal(source: Source, settings: Settings) -> Exception | None:
    try:
        load(source, settings)
    except Exception as error:  # Its job will report it.
        return error
    return None
