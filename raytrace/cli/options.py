"""Options that several commands share. Those that change a scene become overrides of its keys."""

import contextlib
import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from raytrace.errors import InputError
from raytrace.rendering import DEVICES

if TYPE_CHECKING:
    from raytrace import Scene

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(path_type=Path, readable=False)


class Size(click.ParamType):
    name = "WxH"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[int]:
        match = re.fullmatch(r"\s*([0-9]{1,12})\s*[xX×]\s*([0-9]{1,12})\s*", value)
        if not match:
            self.fail(f"{value!r} is not a width and a height such as 640x480", param, ctx)
        return [int(side) for side in match.groups()]


class Crop(click.ParamType):
    name = "LEFT,TOP,RIGHT,BOTTOM"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[int]:
        text, number = "".join(value.split()), "([0-9]{1,12})"
        if match := re.fullmatch(",".join([number] * 4), text):
            return [int(edge) for edge in match.groups()]
        if not (match := re.fullmatch(rf"{number}[xX×]{number}\+{number}\+{number}", text)):
            self.fail(f"{value!r} is not left,top,right,bottom in pixels, nor WxH+LEFT+TOP", param, ctx)
        width, height, left, top = map(int, match.groups())
        return [left, top, left + width, top + height]


class Value(click.ParamType):
    """As `--set` takes it. What is not TOML stays text, and is reported under its key."""

    name = "VALUE"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        from raytrace.formats.assignments import parse_assignment

        with contextlib.suppress(InputError):
            return parse_assignment(f"key={value}")[1]
        return value


_KEYS = {
    "spp": "render.spp",
    "size": "image.size",
    "seed": "render.seed",
    "max_bounces": "render.max_bounces",
    "time": "render.time",
    "time_limit": "render.time_limit",
    "noise_target": "render.noise_target",
    "transparent": "image.transparent",
    "passes": "image.passes",
    "denoise": "image.denoise",
    "crop": "image.crop",
    "mask": "image.mask",
    "background": "image.background",
    "lines": "image.lines",
    "stereo": "camera.stereo",
    "clamp": "render.clamp",
}

_OPTIONS = (
    click.option("--spp", type=int, metavar="N", help="Samples for each pixel, at most."),
    click.option("--size", type=Size(), metavar="WxH", help="Width and height in pixels."),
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
background_option = click.option("--background", type=Value(), metavar="COLOR|FILE", help="Show this behind.")
picture_options = together(
    click.option("--aov", "passes", multiple=True, metavar="A,B", help="Passes such as depth, normal or object_id."),
    click.option("--denoise", is_flag=True, default=None, help="Remove noise with Open Image Denoise."),
    click.option("--crop", type=Crop(), metavar="L,T,R,B", help="Render only these columns and rows."),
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

    for text in options["defines"]:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not NAME=VALUE", param_hint="--define")
    defines = dict(text.split("=", 1) for text in options["defines"])
    parts = Parts(options["scene"], options["variant"], options["animation"], defines)
    return load_scene(source, _overrides(options), Choices(options["camera"], options["env"], parts), lenient=lenient)


def _overrides(options: dict[str, Any]) -> dict[str, object]:
    """`--set` in order, and then the named options."""
    from raytrace.formats.overrides import parse_assignment

    overrides: dict[str, object] = {}
    options = options | {
        "passes": [name.strip() for each in options.get("passes", ()) for name in each.split(",")] or None
    }
    named = [(key, options[name]) for name, key in _KEYS.items() if options.get(name) is not None]
    for key, value in [*map(parse_assignment, options["assignments"]), *named]:
        overrides.pop(key, None)
        overrides[key] = value
    return overrides
