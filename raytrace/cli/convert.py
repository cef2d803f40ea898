"""`raytrace convert`."""

import json
import time
from pathlib import Path
from typing import Any

import click

from raytrace.cli.console import report_warnings, say, show
from raytrace.cli.options import FILE, json_option, load_with, quiet_option, scene_options, strict_writing_option
from raytrace.formats.paths import unzipped


@click.command()
@click.argument("source", metavar="SCENE", type=FILE)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=FILE,
    help="Write .toml or .json.  [default: the scene's name with .toml, in the current folder]",
)
@scene_options
@json_option("Print `outputs` (the scene file first), `warnings` and `seconds` as one object.")
@quiet_option
@strict_writing_option
def convert(source: Path, output: Path | None, as_json: bool, quiet: bool, strict: bool, **options: Any) -> int:
    """Write any scene as a native one that renders the same.

    Its files go in a folder beside it. The effect of options that choose or change the scene is written into it.
    """
    started = time.perf_counter()
    from raytrace.formats.native.writer import check_target, losses, write_scene

    output = output or Path(f"{unzipped(source).stem}.toml")
    check_target(output, source)
    scene = load_with(source, options)
    report_warnings(warnings := scene.warnings + losses(scene), strict)
    outputs = write_scene(scene, output)
    if not quiet:
        count = len(outputs) - 1
        say(f"Saved {output}" + (f", with {count} file{'s' * (count > 1)} in {outputs[1].parent}" if count else ""))
    if as_json:
        seconds = {"load": scene.load_seconds, "total": time.perf_counter() - started}
        show(json.dumps({"outputs": list(map(str, outputs)), "warnings": warnings, "seconds": seconds}))
    return 0
