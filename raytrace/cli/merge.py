"""`raytrace merge`."""

import time
from pathlib import Path
from typing import Literal

import click

import raytrace
from raytrace.cli.console import report_warnings
from raytrace.cli.develop import save_picture
from raytrace.cli.options import (
    FILE,
    bit_depth_option,
    json_option,
    outputs_option,
    quiet_option,
    strict_writing_option,
)


@click.command()
@click.argument("sources", metavar="IMAGE...", nargs=-1, required=True, type=FILE)
@outputs_option("As for `render`.  [default: merged.exr]")
@click.option("--weights", metavar="A,B", help="Add up any pictures, each times its number.")
@bit_depth_option
@json_option("Print `outputs`, `size`, `spp` (null with weights), `warnings` and `seconds` as one object.")
@quiet_option
@strict_writing_option
def merge(
    sources: tuple[Path, ...],
    outputs: tuple[Path, ...],
    weights: str | None,
    bit_depth: Literal[8, 16],
    as_json: bool,
    quiet: bool,
    strict: bool,
) -> int:
    """Combine renders of one scene by their samples, and join crops."""
    started = time.perf_counter()
    from raytrace.image.write import check_output

    try:
        factors = None if weights is None else [float(each) for each in weights.split(",")]
    except ValueError:
        raise click.BadParameter(f"{weights!r} is not numbers such as 0.25,0.75", param_hint="--weights") from None
    outputs = tuple(dict.fromkeys(outputs)) or (Path("merged.exr"),)
    for output in outputs:
        check_output(output)
    picture = raytrace.merge(sources, factors)
    report_warnings(picture.warnings, strict)
    spp = (picture.record or {}).get("spp")
    save_picture(picture, outputs, bit_depth, picture.warnings, started, as_json=as_json, quiet=quiet, spp=spp)
    return 0
