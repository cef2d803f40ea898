"""`raytrace develop`."""

import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from raytrace.cli.console import report_warnings, save_all, say, show
from raytrace.cli.options import (
    FILE,
    Parsed,
    Word,
    background_option,
    bit_depth_option,
    flag,
    json_option,
    loose_value,
    outputs_option,
    quiet_option,
    strict_writing_option,
)

if TYPE_CHECKING:
    from raytrace import Developed


@click.command()
@click.argument("source", metavar="IMAGE", type=FILE)
@outputs_option("As for `render`, but never IMAGE itself.  [default: its name with .png, in the current folder]")
@flag("--denoise", help="Remove noise, guided by the layers `albedo` and `normal`.")
@click.option("--exposure", type=float, metavar="STOPS", help="Brighten or darken, from -64 to 64.")
@flag("--auto-exposure", help="Meter the picture first.")
@click.option(
    "--white-balance",
    type=Parsed(loose_value),
    metavar="KELVIN|COLOR",
    help="The light to show as white, such as 3200, '#ffd0a0' or '[1, 0.8, 0.6]'.",
)
@click.option(
    "--tonemap",
    type=Word("soft", "clamp", "reinhard", "filmic", "neutral"),
    help="The curve from light to a display.  [default: soft]",
)
@flag("--monochrome", help="Show luminance as grey.")
@flag("--fxaa", help="Smooth jagged edges.")
@flag("--dither", help="Hide banding.")
@click.option("--halftone", type=Word("none", "bayer", "dots"), help="Print through this screen.")
@click.option("--halftone-levels", type=int, metavar="N", help="Values for each channel, from 2 to 256.  [default: 2]")
@flag("--false-color", help="Show luminance as colours, above a legend.")
@click.option("--false-color-range", type=float, nargs=2, metavar="LOW HIGH", help="The legend's ends in candelas/m^2.")
@background_option("Put this behind a transparent picture.")
@bit_depth_option
@json_option("Print `outputs`, `size` (of IMAGE), `warnings` and `seconds` as one object.")
@quiet_option
@strict_writing_option
def develop(
    source: Path,
    outputs: tuple[Path, ...],
    bit_depth: Literal[8, 16],
    as_json: bool,
    quiet: bool,
    strict: bool,
    **options: Any,
) -> int:
    """Finish a saved EXR, HDR or PFM without rendering again.

    The options from --denoise to --background are the keys of `[image]` with those names.
    """
    started = time.perf_counter()
    from raytrace.developing import losses, undeveloped, with_denoising
    from raytrace.image.atomic import check_is_no_input
    from raytrace.image.write import DISPLAY_SUFFIXES, check_output

    outputs = tuple(dict.fromkeys(outputs)) or (Path(f"{source.stem}.png"),)
    for output in outputs:
        check_is_no_input(output, source)
        check_output(output)
    given = {key: value for key, value in options.items() if value is not None}
    picture = undeveloped(source, given)
    warnings = picture.warnings + tuple(loss for output in outputs for loss in losses(picture, output))
    if not any(output.suffix.lower() in DISPLAY_SUFFIXES for output in outputs):
        idle = (key for key in given if key not in ("denoise", "background"))
        warnings += tuple(f"{source}: image.{key}: has no effect, since no output is a PNG or JPEG" for key in idle)
    report_warnings(warnings, strict)
    save_picture(with_denoising(picture), outputs, bit_depth, warnings, started, as_json=as_json, quiet=quiet)
    return 0


def save_picture(
    picture: "Developed",
    outputs: Sequence[Path],
    bit_depth: Literal[8, 16],
    warnings: Sequence[str],
    started: float,
    *,
    as_json: bool,
    quiet: bool,
    **more: object,
) -> None:
    """`more` goes into the JSON."""
    files: list[str] = []
    save_all(lambda output: files.extend(map(str, picture.save(output, bit_depth=bit_depth).files)), outputs)
    if not quiet:
        say(f"Saved {', '.join(files)}")
    if as_json:
        facts = {"outputs": files, "size": picture.rgb.shape[1::-1], **more, "warnings": warnings}
        show(json.dumps(facts | {"seconds": {"total": time.perf_counter() - started}}))
