"""Takes a batch through its jobs."""

import contextlib
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from raytrace.batches.jobs import Job
from raytrace.batches.loading import scene_of
from raytrace.batches.local import Local
from raytrace.batches.manifest import Entry, Manifest, digest_of
from raytrace.batches.outputs import files_with
from raytrace.batches.overwriting import Readers, Stopped, is_render_of
from raytrace.batches.settings import names_a_file, table_of
from raytrace.batches.strictness import check_warnings
from raytrace.cluster import ClusterRequest
from raytrace.errors import RaytraceError
from raytrace.formats.digest import content_hash, settings_of
from raytrace.image.denoise import check_denoiser
from raytrace.image.passes import check_outputs
from raytrace.image.write import check_output
from raytrace.inputs import Inputs, watching
from raytrace.memory import Memory
from raytrace.rendering.result import Result
from raytrace.scene.description import Scene

if TYPE_CHECKING:
    from raytrace.cluster.pool import Pool


@dataclass(frozen=True, eq=False)
class JobResult:
    """What became of a job."""

    job: Job
    """Which one."""
    status: Literal["rendered", "skipped", "failed"]
    """It is skipped if the manifest shows that it is done."""
    result: Result | None = None
    """If it was rendered."""
    error: str | None = None
    """Why it failed."""
    warnings: tuple[str, ...] = ()
    """Of loading, rendering and saving it."""


@dataclass(eq=False)
class _Ticket:
    job: Job
    started: float = field(default_factory=time.perf_counter)
    inputs: Inputs = field(default_factory=Inputs)
    is_framed: bool = False


@dataclass
class Run:
    local: Local
    cluster: ClusterRequest
    memory: Memory
    manifest: Manifest | None
    bit_depth: Literal[8, 16]
    strict: bool
    readers: Readers = field(init=False)
    """Of the latest run."""
    _noted: set[str] = field(init=False)
    """The manifest's lists of inputs that `readers` has been given."""

    def results(self, jobs: Sequence[Job]) -> Iterator[JobResult]:
        """It ends early if told to stop."""
        local, pool = self.local, None
        self.readers, self._noted = Readers(jobs, self.memory, local.watch.stop), set()
        if self.manifest:
            self.manifest.doubt_inputs()
        if local.preview:
            with contextlib.suppress(Stopped):  # Then no job begins.
                self.readers.check(local.preview)
        with contextlib.ExitStack() as stack:
            for job in jobs:
                if local.watch.stop():
                    break
                if self._is_done(job):
                    yield JobResult(job, "skipped")
                    continue
                if self.cluster and not pool:
                    from raytrace.cluster.pool import Pool

                    pool = stack.enter_context(
                        contextlib.closing(Pool(self.cluster, local.device, local.threads, local.watch))
                    )
                yield from self._ended(self._begin(_Ticket(job), pool))
                yield from self._ended(pool.results(is_last=False) if pool else ())
            yield from self._ended(pool.results(is_last=True) if pool else ())

    def _begin(self, ticket: _Ticket, pool: "Pool | None") -> list[tuple[object, Result | Exception]]:
        """Returns it if it has ended too."""
        with self.memory.job():
            if isinstance(scene := _attempt(lambda: self._prepare(ticket)), Exception):
                return [(ticket, scene)]
            if pool:
                pool.submit(ticket, scene)
                return []
            self.local.start()
            return [(ticket, _attempt(lambda: self.local.render(scene, next(iter(ticket.job.outputs), None))))]

    def _prepare(self, ticket: _Ticket) -> Scene:
        started = time.perf_counter()
        with watching() as ticket.inputs:
            try:
                scene, ticket.is_framed = scene_of(ticket.job)
            finally:
                self.readers.note(ticket.job, ticket.inputs.files)
        image, outputs = scene.description.image, ticket.job.outputs
        check_warnings(scene.warnings, self.strict)
        if image.denoise and (self.cluster.split or not self.cluster):
            check_denoiser(scene.source)
        for output in outputs:
            check_output(output)
        check_outputs(outputs, image.passes if outputs else ())
        scene = replace(scene, load_seconds=time.perf_counter() - started)
        self._check_overwriting(ticket.job, image.passes)
        return scene

    def _check_overwriting(self, job: Job, passes: Sequence[str]) -> None:
        """A job may renew its own picture for a later one that reads it."""
        entry = self.manifest.entry(job.outputs[0]) if self.manifest and job.outputs else None
        own: list[Path] | None = None
        if self.manifest and entry and job.scene and entry.get("status") == "rendered":
            own = self.manifest.untouched(entry) if entry.get("scene") == self.manifest.name_of(job.scene) else []
        for output in job.outputs:
            # Without the manifest's word, the picture's own record must do.
            is_recorded = own is None and job.scene is not None and is_render_of(job.scene, output)
            for file in files_with(output, passes):
                is_own = is_recorded or Path(os.path.normpath(file.absolute())) in (own or ())
                self.readers.check(file, looks_ahead=not is_own)

    def _ended(self, endings: Iterable[tuple[Any, Result | Exception]]) -> Iterator[JobResult]:
        for ticket, result in endings:
            if isinstance(result, Stopped) or (isinstance(result, Result) and result.interrupted):
                continue
            saved = result if isinstance(result, Exception) else _attempt(partial(self._save, ticket, result))
            yield self._fail(ticket, saved) if isinstance(saved, Exception) else saved

    def _save(self, ticket: _Ticket, result: Result) -> JobResult:
        job, record = ticket.job, result.record
        check_warnings(result.warnings, self.strict)
        saved = [result.save(output, bit_depth=self.bit_depth) for output in job.outputs]
        warnings = (*result.warnings, *(warning for each in saved for warning in each.warnings))
        check_warnings(warnings, self.strict)
        if self.manifest and saved:
            facts = {key: record[key] for key in ("seed", "spp", "noise", "time", "size", "cameras", "scene_hash")}
            entry = self._entry(ticket, "rendered", result.seconds) | facts | {"warnings": warnings}
            self.manifest.add(entry, [*dict.fromkeys(file for each in saved for file in each.files)], ticket.inputs)
            self.local.tidy()
        return JobResult(job, "rendered", result, warnings=warnings)

    def _fail(self, ticket: _Ticket, error: Exception) -> JobResult:
        message = str(error) if isinstance(error, RaytraceError) else f"a fault in raytrace: {error!r}"
        message = "out of memory" if isinstance(error, MemoryError) else message
        if self.manifest and ticket.job.outputs:
            self.manifest.add(self._entry(ticket, "failed", {}) | {"error": message}, [*ticket.job.outputs], None)
        return JobResult(ticket.job, "failed", error=message)

    def _entry(self, ticket: _Ticket, status: str, seconds: dict[str, float]) -> Entry:
        job = ticket.job
        assert self.manifest
        return self._place(job) | {
            "status": status,
            "error": None,
            "scene": job.scene and self.manifest.name_of(job.scene),
            "settings": job._settings,
            "camera": job._settings.get("camera"),
            "seed": job._settings.get("render.seed"),
            "noise": None,
            "seconds": seconds | {"total": time.perf_counter() - ticket.started},
            "key": self._key(job),
            "framed_for": job._shot.times if job._shot and ticket.is_framed else None,
        }

    def _place(self, job: Job) -> Entry:
        """What may change without making it another picture."""
        return {"index": job.index, "name": job._row.name, "parameters": job.parameters}

    def _key(self, job: Job) -> str:
        assert self.manifest
        source: Any = job._row.source
        if isinstance(source, Scene):
            source = content_hash(source), settings_of(source.description)
        elif isinstance(source, Path):
            source = self.manifest.name_of(source)
        outputs, angle = [self.manifest.name_of(each) for each in job.outputs], job._shot and job._shot.angle
        # The order of two keys matters only within one table.
        settings = sorted(job._settings.items(), key=lambda item: table_of(item[0]))
        names_files = any(names_a_file(key) or isinstance(value, dict) for key, value in settings)
        here = self.manifest.name_of(Path("_")) if names_files or isinstance(job._row.source, dict) else None
        return digest_of([source, settings, here, angle, outputs, self.bit_depth])

    def _is_done(self, job: Job) -> bool:
        if self.local.force or not (self.manifest and job.outputs and (entry := self.manifest.entry(job.outputs[0]))):
            return False
        is_same = entry.get("status") == "rendered" and entry.get("key") == self._key(job)
        if not is_same or (self.strict and entry.get("warnings")):
            return False
        if entry.get("framed_for") not in (None, job._shot and list(job._shot.times)):
            return False
        if is_current := self.manifest.is_current(entry):
            self.manifest.update(entry | self._place(job))
            if entry["inputs"] not in self._noted:
                self._noted.add(entry["inputs"])
                self.readers.note(job, self.manifest.inputs_of(entry))
        return is_current


def _attempt(step: Callable[[], Any]) -> Any:
    """Whatever goes wrong in one job, the others go on."""
    try:
        return step()
    except Exception as error:
        return error
