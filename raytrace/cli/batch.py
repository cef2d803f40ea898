"""`raytrace batch`."""

import json
import time
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from raytrace.cli.console import EXIT_FAILED, EXIT_INTERRUPTED, report_warnings, say, show
from raytrace.cli.interrupts import Interrupts
from raytrace.cli.options import (
    FILE,
    FILE_OR_TEXT,
    bit_depth_option,
    check_size,
    cluster_keywords,
    defines_of,
    device_options,
    flag,
    json_option,
    long_run_options,
    overrides_of,
    pairs_of,
    picture_options,
    preview_option,
    quiet_option,
    scene_options,
    strict_option,
)
from raytrace.cli.progress import ProgressDisplay, effort_of
from raytrace.errors import printable

if TYPE_CHECKING:
    from raytrace import Batch, Job, JobResult, Progress

_PASSED_ON = (
    "zipped", "draws", "all_cameras", "frames", "fps", "shutter", "orbit", "manifest",
    "bit_depth", "force", "resume", "strict", "device", "threads",
)  # fmt: skip


@click.command()
@click.argument("sources", metavar="SCENE|JOBS...", nargs=-1, required=True, type=FILE)
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=FILE_OR_TEXT,
    metavar="PATTERN",
    help="The names of each job's files, such as `out/{scene}-{frame:04}.png`; may be repeated.",
)
@click.option("--sweep", multiple=True, metavar="KEY=A,B,C", help="One job for each value, or each of FIRST:LAST:STEP.")
@flag("--zip", "zipped", help="Sweeps go in step, and are not multiplied.")
@click.option(
    "--random",
    multiple=True,
    metavar="KEY=LAW",
    help="Draw a key's values by `uniform(A, B)`, `loguniform`, `normal`, `integer` or `choice`.",
)
@click.option("--draws", type=int, metavar="N", help="So many random draws, each with a seed of its own.")
@flag("--all-cameras", help="One job for each camera.")
@click.option("--orbit", type=int, metavar="N", help="A turntable of so many views.")
@click.option("--frames", metavar="A:B", help="Frames of the animation, with both ends.")
@click.option("--fps", type=float, metavar="N", help="Frames a second.  [default: 24]")
@click.option("--shutter", type=float, metavar="X", help="Motion blur: the share of a frame for which it is open.")
@click.option(
    "--manifest",
    type=FILE_OR_TEXT,
    metavar="FILE",
    help="The record of the jobs.  [default: manifest.json in the output folder]",
)
@click.option(
    "--sheet",
    type=FILE_OR_TEXT,
    metavar="FILE",
    help="The contact sheet, as .png or .jpg.  [default: contact_sheet.jpg there]",
)
@click.option("--no-sheet", is_flag=True, help="Write no contact sheet.")
@click.option(
    "--movie",
    type=FILE_OR_TEXT,
    metavar="PATTERN",
    help="A .gif or .mp4 of each sequence.  [default: a GIF beside its frames]",
)
@click.option("--no-movie", is_flag=True, help="Write no movie.")
@click.option("--force", is_flag=True, help="Render even what is done.")
@click.option("--dry-run", is_flag=True, help="List the jobs on stdout, and write nothing.")
@scene_options
@picture_options
@preview_option("Keep a small picture of the job in hand up to date: FILE, or else preview.png in the output folder.")
@long_run_options
@bit_depth_option
@device_options
@json_option()
@quiet_option
@strict_option("A warning fails its job.")
def batch(sources: tuple[Path, ...], outputs: tuple[str, ...], as_json: bool, quiet: bool, **options: Any) -> int:
    """Render many scenes, sweeps, cameras or frames. Running it again skips what is done."""
    started, interrupts, display = time.perf_counter(), Interrupts(), ProgressDisplay()
    from raytrace.batches import planning

    check_size(options, None)
    is_spread = bool(options["workers"] or options["scheduler"])

    def on_progress(progress: "Progress") -> None:
        if progress.stage == "rendering" or is_spread:
            interrupts.defer()
        if not quiet and not (progress.stage == "rendering" and is_spread):
            display.show(progress)

    jobs = planning.batch(
        sources,
        outputs or planning.DEFAULT_OUTPUT,
        settings=_settings(options),
        sweep=_once(options["sweep"], "--sweep"),
        random=_once(options["random"], "--random"),
        sheet=not options["no_sheet"] and (options["sheet"] or True),
        movie=not options["no_movie"] and (options["movie"] or True),
        preview=options["preview"] is not None and (options["preview"] or True),
        checkpoint_seconds=options["checkpoint"],
        progress=on_progress,
        stop=lambda: interrupts.received,
        **{name: options[name] for name in _PASSED_ON},
        **cluster_keywords(options),
    )
    report_warnings(tuple(jobs.warnings), options["strict"])
    if options["dry_run"]:
        _list(jobs.jobs, as_json)
        return 0
    reporter = _Reporter(jobs, quiet)
    try:
        for each in jobs:
            display.close()
            reporter.tell(each)
    finally:
        display.close()
    summary = reporter.summary()
    if as_json:
        show(json.dumps(summary | {"seconds": {"total": time.perf_counter() - started}}))
    return EXIT_INTERRUPTED if summary["interrupted"] else EXIT_FAILED if summary["failed"] else 0


def _once(texts: Sequence[str], option: str) -> dict[str, str]:
    if len(pairs := pairs_of(texts, option)) < len(texts):
        raise click.BadParameter("a key is given twice", param_hint=option)
    return pairs


def _settings(options: dict[str, Any]) -> dict[str, Any]:
    from raytrace.scene.problems import dotted

    chosen = {name: options[name] for name in ("camera", "env", "variant", "animation")} | {
        "gltf_scene": options["scene"]
    }
    chosen |= {dotted(("define", name)): value for name, value in defines_of(options).items()}
    return {name: value for name, value in chosen.items() if value is not None} | overrides_of(options)


def _list(jobs: Sequence["Job"], as_json: bool) -> None:
    from raytrace.batches.contact_sheet import labels_of

    if as_json:
        rows = [
            {
                "index": job.index,
                "scene": str(job.scene),
                "parameters": job.parameters,
                "outputs": [*map(str, job.outputs)],
            }
            for job in jobs
        ]
        show(json.dumps({"rendered": 0, "skipped": 0, "failed": 0, "jobs": rows}))
    else:
        show("\n".join(printable(f"{job.index}  {' '.join(labels_of(job))}  -> {_names(job)}") for job in jobs))


def _names(job: "Job") -> str:
    return ", ".join(map(str, job.outputs))


class _Reporter:
    def __init__(self, jobs: "Batch", quiet: bool) -> None:
        self._jobs, self._quiet, self._counts, self._started = jobs, quiet, Counter[str](), time.monotonic()
        self._errors: list[dict[str, Any]] = []
        self._warnings = dict.fromkeys(jobs.warnings)

    def _warn(self, warnings: Sequence[str]) -> None:
        """Of each once, however many jobs have it."""
        for warning in warnings:
            if warning not in self._warnings:
                self._warnings[warning] = None
                say(f"warning: {warning}")

    def tell(self, each: "JobResult") -> None:
        self._counts[each.status] += 1
        self._warn(each.warnings)
        ended, total = self._counts.total(), len(self._jobs)
        if each.error:
            self._errors.append({"index": each.job.index, "error": each.error})
            say(f"error: job {each.job.index} ({_names(each.job)}): {each.error}")
        elif each.result and not self._quiet:
            self._started += each.result.seconds["compile"] * (self._counts["rendered"] == 1)
            seconds_a_job = (time.monotonic() - self._started) / self._counts["rendered"]
            left = f"; {timedelta(seconds=round(seconds_a_job * (total - ended)))} left" * (ended < total)
            say(f"[{ended}/{total}] {_names(each.job)}: {effort_of(each.result)}{left}")

    def summary(self) -> dict[str, Any]:
        self._warn(self._jobs.warnings)
        counts = {status: self._counts[status] for status in ("rendered", "skipped", "failed")}
        files, interrupted = [str(path) for path in self._jobs.files], self._counts.total() < len(self._jobs)
        if not self._quiet:
            tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
            say(
                "Interrupted; run it again to go on. " * interrupted + tally + f". See {', '.join(files)}" * bool(files)
            )
        return counts | {
            "interrupted": interrupted,
            "errors": self._errors,
            "warnings": [*self._warnings],
            "files": files,
        }
