"""Options that several commands share. Those that change a scene become overrides of its keys."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from raytrace.formats.shorthands import OPTION_KEYS, parse_crop, parse_names, parse_size
from raytrace.rendering import DEVICES

if TYPE_CHECKING:
    from raytrace import Scene

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(path_type=Path, readable=False)


class Parsed(click.ParamType):
    """By a function that raises ValueError."""

    name = "VALUE"

    def __init__(self, parse: Callable[[str], object]) -> None:
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            return self._parse(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


def loose_value(text: str) -> object:
    """As `--set` takes it. What is not TOML stays text, and is reported under its key."""
    from raytrace.formats.assignments import parse_value

    with contextlib.suppress(ValueError):
        return parse_value(text) if text else text
    return text


_OPTIONS = (
    click.option("--spp", type=int, metavar="N", help="Samples for each pixel, at most."),
    click.option("--size", type=Parsed(parse_size), metavar="WxH", help="Width and height in pixels."),
    click.option("--seed", type=int, metavar="N", help="Another seed gives independent noise."),
    click.option("--max-bounces", type=int, metavar="N", help="Scattering events: 0 emitters only, 1 direct light."),
    click.option("--time", type=float, metavar="T", help="The frame's time in seconds."),
    click.option("--time-limit", type=float, metavar="S", help="Stop after this many seconds of rendering."),
    click.option("--noise-target", type=float, metavar="X", help="Sample adaptively until the noise is this low."),
    click.option("--transparent", is_flag=True, default=None, help="Keep the environment's light, but not its look."),
    click.option("--clamp", type=float, metavar="X", help="Cut fireflies: the most indirect light in one sample."),
    click.option("--stereo", metavar="KIND", help="side_by_side, anaglyph, left or right."),
    click.option("--camera", metavar="NAME", help="Look through another of the scene's cameras."),
    click.option("--env", metavar="PROBE", help="Light with this probe file, or with sky or studio."),
    click.option("--scene", metavar="NAME", help="Of a glTF file: the scene."),
    click.option("--variant", metavar="NAME", help="Of a glTF file: the material variant."),
    click.option("--animation", metavar="NAME", help="Of a glTF file: the animation."),
    click.option(
        "-D", "--define", "defines", multiple=True, metavar="NAME=VALUE", help="Of a Mitsuba file: a variable."
    ),
    click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Set any key of the scene."),
)


def together(*options: Decorator) -> Decorator:
    return lambda command: functools.reduce(lambda inner, option: option(inner), reversed(options), command)


scene_options = together(*_OPTIONS)
background_option = click.option(
    "--background", type=Parsed(loose_value), metavar="COLOR|FILE", help="Show this behind."
)
picture_options = together(
    click.option("--aov", multiple=True, metavar="A,B", help="Passes such as depth, normal or object_id."),
    click.option("--denoise", is_flag=True, default=None, help="Remove noise with Open Image Denoise."),
    click.option("--crop", type=Parsed(parse_crop), metavar="L,T,R,B", help="Render only these columns and rows."),
    click.option("--mask", metavar="FILE", help="Render only where this picture is light."),
    background_option,
    click.option("--lines", metavar="over|alone", help="Draw silhouettes and creases."),
)
device_option = click.option(
    "--device", type=click.Choice(DEVICES, case_sensitive=False), default="auto", show_default=True
)
device_options = together(
    device_option,
    click.option("--threads", type=click.IntRange(min=1), metavar="N", help="CPU threads.  [default: all cores]"),
)
long_run_options = together(
    click.option(
        "--preview",
        is_flag=False,
        flag_value="",
        metavar="[FILE]",
        help="Keep a small picture up to date.  [default: the first output's name with .preview.png]",
    ),
    click.option("--checkpoint", type=float, metavar="S", help="Save the render's state every so many seconds."),
    click.option("--resume", is_flag=True, help="Go on from the checkpoint, if there is one."),
    click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Start so many local Dask workers."),
    click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address."),
    click.option("--split", type=click.IntRange(min=1), metavar="N", help="Share out each picture's samples."),
    click.option("--tls-ca-file", metavar="FILE", help="Of the scheduler, as Dask takes it; so are the next two."),
    click.option("--tls-cert", metavar="FILE"),
    click.option("--tls-key", metavar="FILE"),
)
bit_depth_option = click.option(
    "--bit-depth", type=click.Choice([8, 16]), default=8, show_default=True, help="Of PNG files."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the outcome as one JSON object on stdout.")
outcome_options = together(
    json_option,
    click.option("-q", "--quiet", is_flag=True, help="Hide progress."),
    click.option("--strict", is_flag=True, help="Make warnings errors."),
)


def output_option(source: str) -> Decorator:
    text = f"Write .png, .jpg, .exr, .hdr, .pfm or .npy; may be repeated.  [default: the {source}'s name with .png]"
    return click.option("-o", "--output", "outputs", multiple=True, metavar="FILE", type=FILE, help=text)


def load_with(source: Path, options: dict[str, Any], *, lenient: bool = False) -> "Scene":
    """`options` are those that `scene_options` adds, and any more of a command's own that stand for a key."""
    from raytrace.formats.choices import Choices
    from raytrace.formats.load import load_scene
    from raytrace.formats.request import Parts

    parts = Parts(options["scene"], options["variant"], options["animation"], defines_of(options))
    return load_scene(source, overrides_of(options), Choices(options["camera"], options["env"], parts), lenient=lenient)


def pairs_of(texts: Sequence[str], option: str) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not NAME=VALUE", param_hint=option)
    return dict(text.split("=", 1) for text in texts)


def defines_of(options: dict[str, Any]) -> dict[str, str]:
    return pairs_of(options["defines"], "--define")


def overrides_of(options: dict[str, Any]) -> dict[str, object]:
    """`--set` in order, and then the named options."""
    from raytrace.formats.overrides import parse_assignment

    overrides: dict[str, object] = {}
    options = options | {"aov": [name for each in options.get("aov", ()) for name in parse_names(each)] or None}
    named = [(key, options[name]) for name, key in OPTION_KEYS.items() if options.get(name) is not None]
    for key, value in [*map(parse_assignment, options["assignments"]), *named]:
        overrides.pop(key, None)
        overrides[key] = value
    return overrides


def cluster_keywords(options: dict[str, Any]) -> dict[str, Any]:
    """Of `render` and `batch`."""
    tls = {name: path for name in ("ca_file", "cert", "key") if (path := options[f"tls_{name}"])}
    return {name: options[name] for name in ("workers", "scheduler", "split")} | {"tls": tls or None}
