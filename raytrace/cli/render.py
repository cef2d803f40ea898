"""`raytrace render`."""

import gc
import json
import os
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

import raytrace
from raytrace.cli.console import EXIT_INTERRUPTED, report_warnings, save_all, say, show
from raytrace.cli.interrupts import Interrupts
from raytrace.cli.options import (
    FILE,
    bit_depth_option,
    cluster_keywords,
    device_options,
    json_option,
    load_with,
    long_run_options,
    outputs_option,
    picture_options,
    preview_option,
    quiet_option,
    scene_options,
    strict_option,
)
from raytrace.cli.progress import ProgressDisplay, effort_of
from raytrace.formats.paths import unzipped
from raytrace.image.saved import Saved

if TYPE_CHECKING:
    from raytrace import Progress, Result


@click.command()
@click.argument("source", metavar="SCENE", type=FILE)
@outputs_option(
    "Write .png, .jpg, .exr, .hdr, .pfm or .npy; may be repeated.  "
    "[default: the scene's name with .png, in the current folder]"
)
@scene_options
@picture_options
@preview_option(
    "Rewrite a PNG or JPEG of up to 512 pixels a side, every second or as often as a twentieth of the time allows. "
    "After SCENE it needs no FILE, and is then the first output's name with .preview.png."
)
@long_run_options
@bit_depth_option
@device_options
@json_option()
@quiet_option
@strict_option()
def render(
    source: Path,
    outputs: tuple[Path, ...],
    preview: str | None,
    checkpoint: float | None,
    resume: bool,
    bit_depth: Literal[8, 16],
    device: str,
    threads: int | None,
    as_json: bool,
    quiet: bool,
    strict: bool,
    **options: Any,
) -> int:
    """Path-trace a scene. Ctrl-C stops and saves what has been rendered."""
    # Start-up makes a million objects and next to no garbage, and looking for it would take a fifth of the time.
    gc.disable()
    started, interrupts, display = time.perf_counter(), Interrupts(), ProgressDisplay()
    from raytrace.batches.outputs import files_with
    from raytrace.formats.asset_store import files_of
    from raytrace.image.atomic import check_is_no_input
    from raytrace.image.passes import beside, check_outputs
    from raytrace.image.write import check_output
    from raytrace.rendering.checkpoint import checkpoint_of

    outputs = tuple(dict.fromkeys(outputs)) or (Path(f"{unzipped(source).stem}.png"),)
    for output in outputs:
        check_output(output)
    if preview == "":
        preview = str(beside(outputs[0], "preview", ".png"))
    scene = load_with(source, options)
    written = [file for output in outputs for file in files_with(output, scene.description.image.passes)]
    for file in written + ([Path(preview)] if preview else []):
        check_is_no_input(file, *files_of(scene))
    check_outputs(outputs, scene.description.image.passes)
    report_warnings(scene.warnings, strict)
    cluster, state = cluster_keywords(options), checkpoint_of(outputs[0])
    is_local = not (cluster["workers"] or cluster["scheduler"])
    if is_local and not (resume or quiet) and os.path.isfile(state):  # noqa: PTH113 (the name may be too long)
        say(f"Starting afresh; --resume would go on from {state}")

    def on_progress(progress: "Progress") -> None:
        if progress.stage == "rendering":
            interrupts.defer()
            if not gc.isenabled():
                gc.freeze()
                gc.enable()
        if not quiet:
            display.show(progress)

    try:
        result = raytrace.render(
            scene,
            preview=preview,
            checkpoint=state if is_local or resume or checkpoint is not None else None,
            checkpoint_seconds=checkpoint,
            resume=resume,
            device=device,
            threads=threads,
            progress=on_progress,
            stop=lambda: interrupts.received,
            **cluster,
        )
    finally:
        display.close()
    saved: list[Saved] = []
    save_all(lambda output: saved.append(result.save(output, bit_depth=bit_depth)), outputs)
    outputs = tuple(dict.fromkeys(file for each in saved for file in each.files))
    result = replace(result, warnings=result.warnings + tuple(warning for each in saved for warning in each.warnings))
    report_warnings(result.warnings[len(scene.warnings) :], strict)
    if not quiet:
        outcome = "Interrupted; saved" if result.interrupted else "Saved"
        say(f"{outcome} {', '.join(map(str, outputs))}: {effort_of(result)}")
    if as_json:
        show(json.dumps(_summary(result, outputs, time.perf_counter() - started)))
    return EXIT_INTERRUPTED if result.interrupted else 0


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number


def _summary(result: "Result", outputs: tuple[Path, ...], total_seconds: float) -> dict[str, object]:
    return {
        "outputs": [str(output) for output in outputs],
        "size": result.samples.shape[::-1],
        "spp": _plain(result.spp),
        "resumed_spp": _plain(result.resumed_spp),
        "device": result.device,
        "triangles": result.triangles,
        "noise": result.noise,
        "stopped_by": result.stopped_by,
        "dropped_samples": result.dropped_samples,
        "interrupted": result.interrupted,
        "crop": result.record["crop"],
        "cameras": result.record["cameras"],
        "scene_hash": result.record["scene_hash"],
        "warnings": result.warnings,
        "seconds": result.seconds | {"total": total_seconds},
    }
