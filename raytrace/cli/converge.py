"""`raytrace converge`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import raytrace
from raytrace.cli.console import EXIT_FAILED, report_warnings, save_all, show
from raytrace.cli.interrupts import Interrupts
from raytrace.cli.options import (
    FILE,
    device_options,
    json_option,
    load_with,
    quiet_option,
    scene_options,
    strict_option,
)
from raytrace.cli.progress import ProgressDisplay
from raytrace.verify import TOLERANCE

if TYPE_CHECKING:
    from raytrace import Progress, Verdict


@click.command()
@click.argument("source", metavar="[SCENE]", type=FILE, required=False)
@click.option("--suite", is_flag=True, help="Test the device on built-in scenes with exact answers, and no SCENE.")
@click.option(
    "--reference",
    type=FILE,
    metavar="IMAGE",
    help="A linear picture from any renderer.  [default: render one, and cache it]",
)
@click.option(
    "--against",
    multiple=True,
    metavar="KEY=VALUE",
    help="Compare with another setting, such as `sampler=independent`, `integrator=simple` or `device=cpu`.",
)
@click.option(
    "--tolerance",
    type=float,
    metavar="X",
    default=TOLERANCE,
    show_default=True,
    help="A relative bias that is no fault.",
)
@click.option("-o", "--report", "reports", multiple=True, type=FILE, metavar="FILE", help="Write .html, .json or .csv.")
@scene_options
@device_options
@json_option()
@quiet_option
@strict_option()
def converge(
    source: Path | None,
    suite: bool,
    reference: Path | None,
    against: tuple[str, ...],
    tolerance: float,
    reports: tuple[Path, ...],
    device: str,
    threads: int | None,
    as_json: bool,
    quiet: bool,
    strict: bool,
    **options: Any,
) -> int:
    """Test that a scene converges to the right picture.

    It also measures how fast. The exit status is 1 if the test fails, and 2 for input that allows no verdict.

    Here --spp is the top of the ladder of sample counts, from 8 up, and the scene's own is not used. --noise-target is
    the noise to predict the samples and time for. --time-limit ends the extra renders that a noisy scene gets, but not
    those of every test. Of the options that change a scene, --suite takes only --seed.
    """
    _check_mode(source, suite, options | {"reference": reference, "against": against})
    interrupts, display = Interrupts(), ProgressDisplay()
    from raytrace.formats.assignments import parse_assignment
    from raytrace.image.atomic import check_is_no_input
    from raytrace.verify.verdict import check_report_output

    for path in reports:
        check_report_output(path)
        check_is_no_input(path, source, reference)

    def on_progress(progress: "Progress") -> None:
        if progress.stage == "rendering":
            interrupts.defer()
        if interrupts.received:
            raise KeyboardInterrupt
        if not quiet:
            display.show(progress)

    shared: dict[str, Any] = {"tolerance": tolerance, "device": device, "threads": threads, "progress": on_progress}
    verdict: Verdict
    said: tuple[str, ...] = ()
    try:
        if source is None:
            verdict = raytrace.converge_suite(seed=options["seed"] or 0, **shared)
        else:
            rivals = [dict([parse_assignment(text, "--against")]) for text in against]
            scene = load_with(source, options)
            report_warnings(said := scene.warnings, strict)
            verdict = raytrace.converge(scene, reference, against=rivals, **shared)
    finally:
        display.close()
    try:
        save_all(verdict.save, reports)
    finally:
        show(json.dumps(verdict.to_dict()) if as_json else str(verdict))
    report_warnings(tuple(each for each in verdict.warnings if each not in said), strict)
    return 0 if verdict.passed else EXIT_FAILED


def _check_mode(source: Path | None, suite: bool, options: dict[str, Any]) -> None:
    if suite == (source is not None):
        raise click.UsageError("Give either a SCENE or --suite.")
    for parameter in click.get_current_context().command.params if suite else ():
        if parameter.name != "seed" and options.get(parameter.name or "") not in (None, ()):
            raise click.UsageError(f"{parameter.opts[-1]} does not apply to --suite, whose scenes are fixed.")
