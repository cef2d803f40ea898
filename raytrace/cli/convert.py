"""`raytrace convert`."""

import json
import time
from pathlib import Path
from typing import Any

import click

from raytrace.cli.console import report_warnings, say, show
from raytrace.cli.options import load_with, scene_options
from raytrace.formats.paths import unzipped


@click.command()
@click.argument("source", metavar="SCENE", type=click.Path(path_type=Path, readable=False))
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(path_type=Path, readable=False),
    help="Write .toml or .json.  [default: the scene's name with .toml]",
)
@scene_options
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as one JSON object on stdout.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
@click.option("--strict", is_flag=True, help="Make warnings errors.")
def convert(source: Path, output: Path | None, as_json: bool, quiet: bool, strict: bool, **options: Any) -> int:
    """Write any scene as a native one that renders the same, with its files in a folder beside it."""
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
