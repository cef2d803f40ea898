"""A batch that is ready to run, and what it writes at its end."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from raytrace.batches.contact_sheet import write_sheet
from raytrace.batches.jobs import Job
from raytrace.batches.movies import write_movie
from raytrace.batches.running import JobResult, Run
from raytrace.image.atomic import check_writable


class Batch:
    """Jobs that have been checked.

    Iterating renders them, and gives a `JobResult` as each ends. With workers they may come out of order.
    """

    jobs: Sequence[Job]
    """All of them, before any is rendered. `len` of the batch is their number."""
    files: list[Path]
    """The manifest, the contact sheet and the movies, once they are written."""
    warnings: list[str]
    """Those that are not of one job."""

    def __init__(
        self, jobs: list[Job], run: Run, sheet: Path | None, movies: list[tuple[Path, list[Job]]], warnings: list[str]
    ) -> None:
        self.jobs, self.files, self.warnings = jobs, [], list(warnings)
        self._run, self._sheet, self._movies, self._first_warnings = run, sheet, movies, warnings

    def __len__(self) -> int:
        return len(self.jobs)

    def __iter__(self) -> Iterator[JobResult]:
        manifest, statuses = self._run.manifest, dict[int, str]()
        self.files, self.warnings = [], list(self._first_warnings)
        for path in (manifest.path if manifest else None, self._sheet, self._movies[0][0] if self._movies else None):
            if path:
                check_writable(path)
        try:
            for each in self._run.results(self.jobs):
                statuses[each.job.index] = each.status
                yield each
        finally:
            if manifest and statuses:
                manifest.save([job.outputs[0] for job in self.jobs if job.outputs])
                self.files.append(manifest.path)
        if len(statuses) == len(self.jobs):
            self._summarise({index for index, status in statuses.items() if status == "failed"})

    def run(self) -> dict[str, int]:
        """Renders them all, and counts those that were `rendered`, `skipped` and `failed`."""
        return {"rendered": 0, "skipped": 0, "failed": 0} | Counter[str](each.status for each in self)

    def _summarise(self, failed: set[int]) -> None:
        # By now every job has said what it reads.
        for path in [*filter(None, [self._sheet]), *(path for path, _ in self._movies)]:
            self._run.readers.check(path, looks_ahead=False)
        if self._sheet:
            write_sheet(self._sheet, [job for job in self.jobs if job.outputs], failed)
            self.files.append(self._sheet)
        for path, frames in self._movies:
            if missing := sum(job.index in failed for job in frames):
                self.warnings.append(f"{path}: was not written, since {missing:,} of its frames failed")
            else:
                write_movie(path, frames)
                self.files.append(path)
