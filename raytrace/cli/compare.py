"""`raytrace compare`."""

import json
import math
from pathlib import Path
from typing import Any

import click

import raytrace
from raytrace.cli.console import EXIT_FAILED, report_warnings, save_all, say, show
from raytrace.cli.options import FILE, json_option, outputs_option, strict_option
from raytrace.errors import InputError

_METRICS = ("mse", "relmse", "psnr", "ssim", "flip")
_ERRORS = ("mse", "relmse", "flip")


class Limit(click.ParamType):
    name = "[METRIC=]X"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[str, float]:
        metric, _, number = value.rpartition("=")
        if (metric := metric.strip().lower() or "relmse") not in _ERRORS:
            self.fail(f"{metric!r} is not one of the errors {', '.join(_ERRORS)}", param, ctx)
        if not 0 <= (limit := click.FLOAT.convert(number, param, ctx)) < math.inf:
            self.fail(f"{number} is not a number from 0 up", param, ctx)
        return metric, limit


@click.command()
@click.argument("image", type=FILE)
@click.argument("reference", type=FILE)
@outputs_option(
    "Write the difference. A .png or .jpg shows each pixel's FLIP error, from black to pale yellow; "
    "an .exr or .pfm holds image - reference."
)
@click.option(
    "--fail-above",
    "limits",
    multiple=True,
    type=Limit(),
    help="Exit with 1 if `relmse` is above X. `mse=X` and `flip=X` choose another; may be repeated.",
)
@json_option()
@strict_option()
def compare(
    image: Path,
    reference: Path,
    outputs: tuple[Path, ...],
    limits: tuple[tuple[str, float], ...],
    as_json: bool,
    strict: bool,
) -> int:
    """Measure a picture against a reference.

    It gives MSE, relative MSE, PSNR, SSIM and FLIP.
    """
    from raytrace.image.atomic import check_is_no_input
    from raytrace.verify.comparison import check_difference_output
    from raytrace.verify.verdict import without_infinities

    for output in outputs:
        check_difference_output(output)
        check_is_no_input(output, image, reference)
    found = raytrace.compare(image, reference)
    report_warnings(found.warnings, strict)
    values = {name: getattr(found, name) for name in _METRICS}
    if found.flip is None and "flip" in dict(limits):
        raise InputError(None, "--fail-above", "flip cannot be measured without the package flip-evaluator")
    save_all(found.save, outputs)
    faults = [f"{name} is {values[name]:.6g}, above {limit:g}" for name, limit in limits if values[name] > limit]
    if as_json:
        rest = {"passed": not faults, "outputs": [str(each) for each in outputs], "warnings": found.warnings}
        show(json.dumps(without_infinities(values | rest)))
    else:
        show("\n".join(f"{name:<8}{value:.6g}" for name, value in values.items() if value is not None))
    for fault in faults:
        say(f"FAILED: {fault}")
    return EXIT_FAILED if faults else 0
