"""From the arguments of a batch to its checked jobs and the names of its files."""

import os
from collections.abc import Callable, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Literal

from raytrace.batches import job_sheets
from raytrace.batches.batch import Batch
from raytrace.batches.job_files import job_tables, order_from
from raytrace.batches.jobs import jobs_of
from raytrace.batches.loading import load
from raytrace.batches.local import Local
from raytrace.batches.manifest import Manifest
from raytrace.batches.movies import movies_of
from raytrace.batches.orders import Order, Row, order_of
from raytrace.batches.patterns import Pattern
from raytrace.batches.preflight import check_files, check_keys
from raytrace.batches.running import Run
from raytrace.batches.settings import Settings, is_choice
from raytrace.cluster import ClusterRequest
from raytrace.errors import InputError, Warn
from raytrace.formats.scene_syntax import plain_scene
from raytrace.formats.text import is_unicode
from raytrace.image.atomic import check_writable_as
from raytrace.image.write import DISPLAY_SUFFIXES
from raytrace.inputs import read_bytes
from raytrace.memory import Memory
from raytrace.rendering import check_device
from raytrace.rendering.checkpoint import check_interval
from raytrace.rendering.result import Progress, Watch
from raytrace.scene.description import Scene

File = str | PathLike[str]
Source = File | Mapping[str, Any] | Scene

DEFAULT_OUTPUT: Any = object()
"""The command's: a PNG in the current folder, for any job that has no pattern."""


def batch(
    sources: Source | Sequence[Source],
    output: File | Sequence[File] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    zipped: bool | None = None,
    random: Mapping[str, str] | None = None,
    draws: int | None = None,
    all_cameras: bool | None = None,
    frames: str | Sequence[int] | None = None,
    fps: float | None = None,
    shutter: float | None = None,
    orbit: int | None = None,
    manifest: File | None = None,
    sheet: File | bool = True,
    movie: File | bool = True,
    bit_depth: Literal[8, 16] = 8,
    force: bool = False,
    strict: bool = False,
    preview: File | bool = False,
    checkpoint_seconds: float | None = None,
    resume: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    split: int | None = None,
    tls: Mapping[str, str] | None = None,
    device: str = "auto",
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Batch:
    """Lists and checks the jobs, and renders none yet. Raises `InputError`.

    Args:
        sources: Scenes, as files, dicts or loaded ones, and job files.
        output: Patterns for the names of each job's files. Without one, here or in a job file, nothing is written.
        settings: Keys for every job. It stands for `--set`, and for the options of `render` that change a scene.
        sweep, random: By key: lists or text; and laws as text.
        zipped, draws, all_cameras, frames, fps, shutter, orbit, manifest, bit_depth, force, strict, resume: As the
            command's options. `frames` may be a `range`.
        sheet, movie, preview: A path, true for the default one, or false.
        checkpoint_seconds, workers, scheduler, split, tls, device, threads, progress: As for `render`.
        stop: Once it returns true, the batch ends without the jobs in hand.
    """
    check_device(device, threads)
    check_interval(checkpoint_seconds)
    if cluster := ClusterRequest(workers, scheduler, split, tls):
        cluster.refuse(preview=preview or None, checkpoint=checkpoint_seconds)
    given: dict[str, Any] = {"set": settings, "sweep": sweep, "zipped": zipped, "random": random, "draws": draws}
    given |= {"all_cameras": all_cameras, "orbit": orbit, "frames": frames, "fps": fps, "shutter": shutter}
    common, memory = order_of(given | {"output": None if output is DEFAULT_OUTPUT else output}), Memory()
    listed = [sources] if isinstance(sources, str | PathLike | Mapping | Scene) else list(sources)
    warnings: list[str] = []
    orders = [_order_of(source, warnings.append).under(common) for source in listed]
    jobs = jobs_of(orders, lambda row, own: _cameras(row, own, memory), output is DEFAULT_OUTPUT)
    if not jobs:
        raise InputError(None, None, "the batch has no job")

    root = _root(orders) if any(job.outputs for job in jobs) else None
    record, page = _file(manifest or True, root, "manifest.json"), _file(sheet, root, "contact_sheet.jpg")
    movies = [] if movie is False else movies_of(jobs, None if movie is True else Pattern(fspath(movie)))
    window = _file(preview, root or Path(), "preview.png")
    own = [("the manifest", record), ("the contact sheet", page), ("the preview", window)]
    own += [(f"the movie from job {frames[0].index}", path) for path, frames in movies]
    check_files(jobs, [(what, path) for what, path in own if path])
    for what, path in ("a contact sheet", page), ("a preview", window):
        if path and path.suffix.lower() not in DISPLAY_SUFFIXES:
            check_writable_as(path, what, DISPLAY_SUFFIXES)
    check_keys(jobs, common, memory)
    watch = Watch(progress or (lambda _: None), stop or (lambda: False))
    local = Local(device, threads, watch, window, checkpoint_seconds, resume, force)
    run = Run(local, cluster, memory, Manifest(record) if record else None, bit_depth, strict)
    return Batch(jobs, run, page, movies, warnings)


def _order_of(source: Source, warn: Warn) -> Order:
    if isinstance(source, Scene | Mapping):
        return Order([Row(source if isinstance(source, Scene) else plain_scene(source, None))])
    if (path := Path(source)).suffix.lower() in job_sheets.SUFFIXES:
        order = job_sheets.order_from_sheet(path)
    elif tables := job_tables(path):
        order = order_from(tables, path)
    else:
        return Order([Row(path)])
    if not is_unicode(read_bytes(path)):
        warn(f"{path}: is not all Unicode, so some is read as Windows-1252; if names come out wrong, save it as UTF-8")
    return order


def _cameras(row: Row, settings: Settings, memory: Memory) -> Sequence[str | None]:
    """None stands for a view that is not among the named ones."""
    try:
        with memory.job():
            keys = (key for key in settings if key != "camera" and (is_choice(key) or key.startswith("cameras")))
            description = load(row.source, {key: settings[key] for key in keys}).description
    except Exception:  # Its job will report it.
        return [None]
    return [None] * (description.camera not in description.cameras.values()) + [*description.cameras]


def _root(orders: Sequence[Order]) -> Path:
    """The deepest folder that holds all outputs."""
    patterns = {each for order in orders for row in order.rows for each in row.output or order.output or [Pattern("")]}
    if len(roots := {pattern.root for pattern in patterns}) == 1:
        return roots.pop()
    try:
        common = Path(os.path.commonpath([os.path.normpath(each.absolute()) for each in roots]))
    except ValueError:  # They are on several drives.
        return Path()
    is_usable = not common.exists() or (common != common.parent and os.access(common, os.W_OK))
    return common if is_usable else Path()


def _file(given: File | bool, root: Path | None, default: str) -> Path | None:
    if given is False or (given is True and root is None):
        return None
    if root is None:
        raise InputError(given if not isinstance(given, bool) else None, None, "needs an output pattern")
    return root / default if given is True else Path(given)
