"""`raytrace inspect`."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from raytrace.cli import records
from raytrace.cli.console import EXIT_BAD_INPUT, say, show
from raytrace.cli.options import FILE, json_option, load_with, scene_options, strict_option
from raytrace.errors import InputError, printable

_MOST_NAMES = 8


@click.command()
@click.argument("source", metavar="SCENE|IMAGE", type=FILE)
@scene_options
@json_option()
@strict_option()
def inspect(source: Path, as_json: bool, strict: bool, **options: Any) -> int:
    """Check a scene, or say how a picture was made.

    A scene is read with all its files, without starting Taichi, and what it holds is listed. The exit status is 2 if
    `render` would refuse it. Missing files are all listed, and the report covers the rest; any other fault gives its
    message alone.

    Of a picture it prints the record, and the `command` that makes it again.
    """
    if source.suffix.lower() in records.SUFFIXES:
        _print(record := records.report_on(source), records.rows_of(record), as_json)
        return 0
    from raytrace.inspection import inspect_scene

    report, error = inspect_scene(load_with(source, options, lenient=True)), None
    # Some files can be done without, and only the readers know which.
    if report["missing"]:
        try:
            load_with(source, options)
        except InputError as refusal:
            error = str(refusal)
    if strict and report["warnings"] and not error:
        error = f"{source}: its warnings are made errors by --strict"
    _print(report | {"valid": error is None, "error": error}, _rows(report), as_json)
    if error:
        say(f"error: {error}")
    return EXIT_BAD_INPUT if error else 0


def _print(report: dict[str, Any], rows: Iterator[tuple[str, str]], as_json: bool) -> None:
    show(json.dumps(report) if as_json else "\n".join(f"{label:<11}{printable(text)}" for label, text in rows))


def _rows(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "size", "{}x{}".format(*report["size"])
    yield "view", _camera(report["view"])
    for name, camera in report["cameras"].items():
        yield "camera", f"{name}: {_camera(camera)}"
    for section, names in report["names"].items():
        more = [f"and {len(names) - _MOST_NAMES:,} more"] if len(names) > _MOST_NAMES else []
        yield section, f"{report[section]:,}" + (f" ({', '.join(names[:_MOST_NAMES] + more)})" if names else "")
    yield "triangles", f"{report['triangles']:,}"
    yield "meshes", f"{report['meshes']:,}, of {report['mesh_triangles']:,} triangles in all"
    yield "textures", f"{report['textures']:,}"
    bounds = report["bounds"]
    yield "bounds", f"{_point(bounds['min'])} to {_point(bounds['max'])}" if bounds else "none"
    sizes = {name: f"{size / 1e6:,.1f}" for name, size in report["memory"].items()}
    total = sizes.pop("total")
    yield "memory", f"about {total} MB ({', '.join(f'{name} {size}' for name, size in sizes.items())})"
    yield from (("missing", name) for name in report["missing"])
    yield from (("warning", warning) for warning in report["warnings"])


def _camera(camera: dict[str, Any]) -> str:
    return f"{camera['type']}, from {_point(camera['position'])} towards {_point(camera['look_at'])}"


def _point(point: Sequence[float]) -> str:
    return f"[{', '.join(f'{value:.7g}' for value in point)}]"
