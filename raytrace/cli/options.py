"""Options that several commands share. Those that change a scene become overrides of its keys."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.shell_completion import CompletionItem

from raytrace.formats.shorthands import OPTION_KEYS, parse_crop, parse_names, parse_size
from raytrace.rendering import DEVICES

if TYPE_CHECKING:
    from raytrace import Scene

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(path_type=Path, readable=False)
FILE_OR_TEXT = click.Path(readable=False)
"""Stays as it was typed, and a shell completes it as a file."""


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


class Word(click.ParamType):
    """One of a scene key's choices. The scene checks it, so that the message is the one that `--set` gives."""

    name = "WORD"

    def __init__(self, *choices: str) -> None:
        self.choices = choices

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return f"[{'|'.join(self.choices)}]"

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
        return [CompletionItem(choice) for choice in self.choices if choice.startswith(incomplete)]


def loose_value(text: str) -> object:
    """As `--set` takes it. What is not TOML stays text, and is reported under its key."""
    from raytrace.formats.assignments import parse_value

    with contextlib.suppress(ValueError):
        return parse_value(text) if text else text
    return text


def together(*options: Decorator) -> Decorator:
    return lambda command: functools.reduce(lambda inner, option: option(inner), reversed(options), command)


def flag(*names: str, help: str) -> Decorator:
    """None unless it is given, so that a file's own setting stands."""
    return click.option(*names, is_flag=True, default=None, help=help)


scene_options = together(
    click.option(
        "--spp", type=int, metavar="N", help="Samples for each pixel, at most. Guiding may move paths between pixels."
    ),
    click.option("--size", type=Parsed(parse_size), metavar="WxH", help="Width and height in pixels."),
    click.option("--seed", type=int, metavar="N", help="Another seed gives independent noise."),
    click.option("--max-bounces", type=int, metavar="N", help="Scattering events: 0 emitters only, 1 direct light."),
    click.option("--time", type=float, metavar="T", help="The frame's time in seconds."),
    click.option(
        "--time-limit",
        type=float,
        metavar="S",
        help="Stop after this many seconds of rendering alone. Every pixel gets at least one sample.",
    ),
    click.option("--noise-target", type=float, metavar="X", help="Sample adaptively until the noise is this low."),
    flag("--transparent", help="Keep the environment's light, but not its look."),
    click.option("--clamp", type=float, metavar="X", help="Cut fireflies: the most indirect light in one sample."),
    click.option(
        "--stereo", type=Word("none", "side_by_side", "anaglyph", "left", "right"), help="Render for two eyes."
    ),
    click.option("--camera", metavar="NAME", help="Look through one of the scene's cameras, by name or number from 0."),
    click.option(
        "--env",
        type=FILE_OR_TEXT,
        metavar="PROBE",
        help="A probe file, `sky` or `studio`. One light called `environment` replaces the scene's environment lights.",
    ),
    click.option("--scene", metavar="NAME", help="Of a glTF file: the scene, by name or number."),
    click.option("--variant", metavar="NAME", help="Of a glTF file: the material variant, likewise."),
    click.option("--animation", metavar="NAME", help="Of a glTF file: the animation, likewise."),
    click.option(
        "-D", "--define", "defines", multiple=True, metavar="NAME=VALUE", help="Of a Mitsuba file: a variable."
    ),
    click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Set any key of the scene. The other options win over it.",
    ),
)


def background_option(text: str) -> Decorator:
    return click.option(
        "--background",
        type=Parsed(loose_value),
        metavar="COLOR|FILE",
        shell_complete=FILE.shell_complete,
        help=text,
    )


picture_options = together(
    click.option("--aov", multiple=True, metavar="A,B", help="Passes such as `depth`, `normal` or `object_id`."),
    flag("--denoise", help="Remove noise with Open Image Denoise. The other finishing keys go through --set."),
    click.option("--crop", type=Parsed(parse_crop), metavar="L,T,R,B", help="Render only these columns and rows."),
    click.option("--mask", type=FILE_OR_TEXT, metavar="FILE", help="Render only where this picture is light."),
    background_option("Show this colour or plate behind."),
    click.option("--lines", type=Word("none", "over", "alone"), help="Draw silhouettes and creases."),
)
device_option = click.option(
    "--device",
    type=click.Choice(DEVICES, case_sensitive=False),
    default="auto",
    show_default=True,
    help="Where the kernels run.",
)
device_options = together(
    device_option,
    click.option(
        "--threads",
        type=click.IntRange(min=1),
        metavar="N",
        help="CPU threads, up to the number of cores. The picture does not depend on it.  [default: all cores]",
    ),
)


def preview_option(text: str) -> Decorator:
    return click.option("--preview", is_flag=False, flag_value="", type=FILE_OR_TEXT, metavar="[FILE]", help=text)


long_run_options = together(
    click.option("--checkpoint", type=float, metavar="S", help="Save the render's state every so many seconds."),
    click.option("--resume", is_flag=True, help="Go on from the checkpoint, if there is one."),
    click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Start so many local Dask workers."),
    click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address."),
    click.option(
        "--split",
        type=click.IntRange(min=1),
        metavar="N",
        help="Share a picture's samples among workers in so many parts.  [default: one a worker; in a batch, 1]",
    ),
    click.option("--tls-ca-file", type=FILE_OR_TEXT, metavar="FILE", help="For a tls:// scheduler: the authority."),
    click.option("--tls-cert", type=FILE_OR_TEXT, metavar="FILE", help="For it too: this client's certificate."),
    click.option("--tls-key", type=FILE_OR_TEXT, metavar="FILE", help="For it too: this client's private key."),
)
bit_depth_option = click.option(
    "--bit-depth", type=click.Choice([8, 16]), default=8, show_default=True, help="Of PNG files."
)


def json_option(text: str = "Print the outcome as one JSON object on stdout.") -> Decorator:
    return click.option("--json", "as_json", is_flag=True, help=text)


def strict_option(text: str = "Make warnings errors.") -> Decorator:
    return click.option("--strict", is_flag=True, help=text)


quiet_option = click.option("-q", "--quiet", is_flag=True, help="Hide progress, but not warnings or errors.")
strict_writing_option = strict_option("Make warnings errors, and write nothing if there is one.")


def outputs_option(text: str) -> Decorator:
    return click.option("-o", "--output", "outputs", multiple=True, metavar="FILE", type=FILE, help=text)


def load_with(source: Path, options: dict[str, Any], *, lenient: bool = False) -> "Scene":
    """`options` are those that `scene_options` adds, and any more of a command's own that stand for a key."""
    from raytrace.formats.choices import Choices
    from raytrace.formats.load import load_scene
    from raytrace.formats.request import Parts

    check_size(options, source)
    parts = Parts(options["scene"], options["variant"], options["animation"], defines_of(options))
    return load_scene(source, overrides_of(options), Choices(options["camera"], options["env"], parts), lenient=lenient)


def check_size(options: dict[str, Any], source: Path | None) -> None:
    """By itself, so that it need not wait for a large scene to be read or for many jobs to be listed."""
    from raytrace.formats.overrides import parse_overrides
    from raytrace.formats.validation import validate

    if size := options["size"]:
        validate({"image": {"size": size}}, source, parse_overrides({"image.size": size}, source), {})


def pairs_of(texts: Sequence[str], option: str) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not NAME=VALUE", param_hint=option)
    return dict(text.split("=", 1) for text in texts)


def defines_of(options: dict[str, Any]) -> dict[str, str]:
    return pairs_of(options["defines"], "--define")


def overrides_of(options: dict[str, Any]) -> dict[str, object]:
    """`--set` in order, and then the named options."""
    from raytrace.formats.assignments import parse_assignment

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
