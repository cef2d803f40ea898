"""Rewrites the generated regions of command-line.md from the click commands in raytrace/cli.

Run it with `.venv/bin/python docs/command_reference.py`.
"""

import inspect
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import click
from regions import filled, linked, table

from raytrace.cli.main import raytrace
from raytrace.formats.shorthands import OPTION_KEYS

PAGE = Path(__file__).with_name("command-line.md")
_MORE = {
    "spp": "light-transport.md#guiding",
    "noise_target": "noise.md",
    "clamp": "noise.md#fireflies",
    "stereo": "cameras.md#stereo",
    "scene": "gltf.md",
    "defines": "mitsuba.md",
    "assignments": "scene-format.md#overrides",
    "aov": "passes.md",
    "denoise": "finishing.md#denoising",
    "crop": "compositing.md#crops-and-masks",
    "mask": "compositing.md#crops-and-masks",
    "background": "compositing.md#backgrounds",
    "lines": "compositing.md#line-drawings",
    "checkpoint": "long-renders.md#checkpoints",
    "workers": "long-renders.md#clusters",
    "scheduler": "long-renders.md#clusters",
    "device": "#devices",
    "sweep": "batches.md#jobs",
}
"""By an option's parameter, the page that says more."""
_OWN_DEFAULT = re.compile(r"\s*\[default: (.*)\]$")
_LONGEST_LIST = 3


def updated(page: str) -> str:
    contexts = dict(_contexts(click.Context(raytrace, info_name="raytrace")))
    return filled(page, contexts, lambda name: _blocks(contexts[name]))


def _contexts(parent: click.Context) -> Iterator[tuple[str, click.Context]]:
    for name, command in getattr(parent.command, "commands", {}).items():
        context = click.Context(command, parent, name)
        yield context.command_path.removeprefix("raytrace "), context
        yield from _contexts(context)


def _blocks(context: click.Context) -> Iterator[str]:
    command, render = context.command, raytrace.commands["render"]
    yield "    " + " ".join([context.command_path, *command.collect_usage_pieces(context)])
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        yield paragraph.removeprefix("\b\n") if paragraph.startswith("\b") else _coded(paragraph)
    own, renders = _rows(context), {} if command is render else _rows(click.Context(render))
    shared = {name for name, row in own.items() if renders.get(name) == row}
    if rows := [row for name, row in own.items() if name not in shared]:
        yield table(["Option", "Meaning"], rows)
    if shared:
        *some, last = _runs(list(renders), shared)
        yield f"It {'also ' * bool(rows)}takes `render`'s {', '.join(some)}{' and ' * bool(some)}{last}."


def _runs(names: list[str], chosen: set[str]) -> Iterator[str]:
    """A long run of neighbours is given by its ends."""
    for is_chosen, group in itertools.groupby(names, chosen.__contains__):
        if is_chosen:
            run = [f"`{name}`" for name in group]
            yield from [f"{run[0]} to {run[-1]}"] if len(run) > _LONGEST_LIST else run


def _rows(context: click.Context) -> dict[str, tuple[str, str]]:
    """By each option's long name."""
    options = [each for each in context.command.params if isinstance(each, click.Option)]
    return {max(each.opts, key=len): (_spelling(each, context), _meaning(each, context)) for each in options}


def _spelling(option: click.Option, context: click.Context) -> str:
    value = "" if option.is_flag else f" {option.make_metavar(context)}"
    return linked(f"`{', '.join(sorted(option.opts, key=len, reverse=True))}{value}`", _MORE.get(option.name or ""))


def _meaning(option: click.Option, context: click.Context) -> str:
    if not option.help:
        raise ValueError(f"{context.command_path} {option.opts[-1]} has no help")
    own_default, extra = _OWN_DEFAULT.search(option.help), option.get_help_extra(context)
    sentences = [_coded(_OWN_DEFAULT.sub("", option.help))]
    if option.multiple and "repeated" not in option.help:
        sentences.append("May be repeated.")
    if getattr(option.type, "max", None) is not None:
        sentences.append(f"From {option.type.min} to {option.type.max}.")
    if default := own_default[1] if own_default else extra.get("default"):
        sentences.append(f"Default: {default}.")
    key = OPTION_KEYS.get(option.name or "")
    return f"`{key}`: " * bool(key) + " ".join(sentences)


def _coded(text: str) -> str:
    """With options and quoted values as code."""
    return re.sub(r"(`[^`]*`)|(--[a-z-]+|(?<!\w)'[^']*')", lambda found: found[1] or f"`{found[2]}`", text)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
