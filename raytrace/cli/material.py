"""`raytrace material`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import raytrace
from raytrace.cli.console import EXIT_FAILED, report_warnings, say, show
from raytrace.cli.options import FILE, FILE_OR_TEXT, device_option, json_option, together

if TYPE_CHECKING:
    from raytrace.verify.materials.subject import Subject

_SHEET_SUFFIXES = (".png", ".svg", ".pdf")
_subject_options = together(
    click.argument("source", type=FILE_OR_TEXT),
    click.argument("name", required=False),
    click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Set a key of the material."),
    device_option,
)


def _ready(source: str, name: str | None, assignments: tuple[str, ...], device: str) -> "Subject":
    from raytrace.formats.assignments import parse_assignment
    from raytrace.verify.materials.subject import find_subject

    subject = find_subject(source, name, dict(map(parse_assignment, assignments)))
    report_warnings(subject.warnings, strict=False)
    from raytrace.kernels.devices import choose_device

    choose_device(device)
    return subject


@click.group()
def material() -> None:
    """Examine a material.

    SOURCE is a scene followed by the NAME of one of its materials, a MERL table (.binary, .bin or .merl), a type such
    as `phong`, or a TOML table such as `{ type = "ward", roughness = 0.3 }`.
    """


@material.command()
@_subject_options
@click.option(
    "-o",
    "--output",
    type=FILE,
    metavar="FILE",
    default="material.png",
    show_default=True,
    help="A .png, .svg or .pdf file.",
)
@click.option(
    "--angle",
    "angles",
    multiple=True,
    type=click.FloatRange(0, 89),
    metavar="DEGREES",
    default=(0, 30, 60),
    show_default=True,
    help="Of the light from the normal; may be repeated.",
)
def plot(output: Path, angles: tuple[float, ...], **options: Any) -> None:
    """Draw its lobes and its albedo by angle, beside a ball of it."""
    from raytrace.image.atomic import check_writable_as, write_atomically

    check_writable_as(output, "a plot", _SHEET_SUFFIXES)
    subject = _ready(**options)
    from raytrace.verify.materials.sheet import draw_sheet, preview_scene

    ball = raytrace.render(preview_scene(subject), device=options["device"]).rgb
    write_atomically(output, draw_sheet(subject, ball, angles, output.suffix.lower()))
    say(f"Saved {output}")


@material.command()
@_subject_options
@json_option(
    "Print `passed`, the names of those that `failed`, `warnings`, and `checks` with `name`, `passed` and `detail`."
)
def check(as_json: bool, **options: Any) -> int:
    """Measure whether it is physically plausible. The exit status is 1 if not."""
    subject = _ready(**options)
    from raytrace.verify.materials.plausibility import properties_of
    from raytrace.verify.tables import aligned

    found = list(properties_of(subject))
    failed = list(dict.fromkeys(each.name for each in found if not each.passed))
    if as_json:
        checks = [vars(each) for each in found]
        show(json.dumps({"passed": not failed, "failed": failed, "checks": checks, "warnings": subject.warnings}))
    else:
        rows = aligned((each.name, "passed" if each.passed else "FAILED", each.detail) for each in found)
        show("\n".join([*rows, "", f"FAILED: {', '.join(failed)}" if failed else "PASSED"]))
    return EXIT_FAILED if failed else 0


@material.command()
@_subject_options
@click.option(
    "--model",
    type=click.Choice(["lafortune", "disney"], case_sensitive=False),
    default="lafortune",
    show_default=True,
    help="To fit.",
)
@click.option("--lobes", type=click.IntRange(1, 8), metavar="N", help="Of Lafortune's model.  [default: 2]")
@json_option("Print `material`, `residual` and `warnings`, in place of the TOML.")
def fit(model: str, lobes: int | None, as_json: bool, **options: Any) -> None:
    """Print the material of another model that reflects most like it, as TOML to paste into a scene."""
    if lobes and model != "lafortune":
        raise click.UsageError("--lobes applies only to --model lafortune.")
    subject = _ready(**options)
    from raytrace.formats.native.tables import encode_tables
    from raytrace.verify.materials import fitting

    found = fitting.fit(subject, model, lobes or 2)
    report_warnings(found.warnings, strict=False)
    if as_json:
        show(
            json.dumps(
                {"material": found.keys, "residual": found.residual, "warnings": subject.warnings + found.warnings}
            )
        )
    else:
        text = encode_tables({"materials": {subject.name: found.keys}}, ".toml").decode()
        show(f"# Residual: {found.residual:.1%} of the reflected light is misplaced.\n{text.rstrip()}")
