"""Rewrites the generated regions of python-api.md from the annotations and docstrings of what `raytrace` exports.

Run it with `.venv/bin/python docs/api_reference.py`.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
from regions import filled, linked, table

import raytrace
from raytrace.image.saved import Saved
from raytrace.scene.meanings import field_docstrings

PAGE = Path(__file__).with_name("python-api.md")
_PUBLIC = {name: getattr(raytrace, name) for name in raytrace.__all__} | {"Saved": Saved}
_ERRORS = [name for name, each in _PUBLIC.items() if inspect.isclass(each) and issubclass(each, Exception)]
_INTERNAL = {"Scene": ("description", "assets", "source", "load_seconds", "origin")}
"""The package's own modules read these. Any other attribute without an underscore needs a docstring."""
_MORE = {
    "load.source": "scene-format.md",
    "load.camera": "command-line.md#raytrace-render",
    "render.checkpoint": "long-renders.md#checkpoints",
    "render.workers": "long-renders.md#clusters",
    "render.device": "command-line.md#devices",
    "Result.alpha": "compositing.md",
    "Result.samples": "light-transport.md#guiding",
    "Result.noise": "noise.md",
    "Result.passes": "passes.md",
    "Result.record": "merging.md#the-record",
    "Result.save": "finishing.md",
    "batch.output": "batches.md#names",
    "batch.settings": "batches.md#jobs",
    "batch.zipped": "command-line.md#raytrace-batch",
    "Job.parameters": "batches.md#what-it-writes",
    "develop.settings": "finishing.md",
    "merge.sources": "merging.md#merging",
    "converge.tolerance": "command-line.md#raytrace-converge",
    "Verdict.to_dict": "convergence.md#reports",
    "Comparison.ssim": "command-line.md#raytrace-compare",
}
"""The page that says more."""
_WIDTH = 100


def updated(page: str) -> str:
    return filled(page, _PUBLIC.keys() - set(_ERRORS) | {"errors"}, _blocks)


def _blocks(name: str) -> Iterator[str]:
    if name == "errors":
        yield table(["Error", "Meaning"], [(f"`{each}`", _line(_PUBLIC[each].__doc__)) for each in _ERRORS])
    elif inspect.isclass(_PUBLIC[name]):
        yield inspect.cleandoc(_PUBLIC[name].__doc__)
        yield table(["Attribute", "Type", "Meaning"], _attributes(_PUBLIC[name]))
    else:
        yield from _function(_PUBLIC[name])


def _function(function: Callable[..., Any]) -> Iterator[str]:
    signature, name = inspect.signature(function), function.__name__
    # Lines break only between parameters.
    parameters = ", ".join(each.replace(" ", "\0") for each in _parameters(signature))
    head, tail = f"def {name}(", f") -> {_type(signature.return_annotation)}"
    if len(head + parameters + tail) > _WIDTH:
        lines = textwrap.fill(
            parameters, _WIDTH, initial_indent="    ", subsequent_indent="    ", break_long_words=False
        )
        parameters = f"\n{lines}\n"
    yield f"```pyi\n{head}{parameters}{tail}\n```".replace("\0", " ")
    about, _, arguments = inspect.cleandoc(function.__doc__ or "").partition("\n\nArgs:\n")
    yield about
    if arguments:
        entries = [_line(each).split(": ", 1) for each in re.split(r"\n(?=    \S)", arguments)]
        groups = [(names.split(", "), meaning) for names, meaning in entries]
        if odd := {each for names, _ in groups for each in names} ^ signature.parameters.keys():
            raise ValueError(f"the docstring of {name} and its signature differ in {', '.join(sorted(odd))}")
        rows = [(", ".join(_name(name, each) for each in names), meaning) for names, meaning in groups]
        yield table(["Argument", "Meaning"], rows)


def _parameters(signature: inspect.Signature) -> Iterator[str]:
    is_starred = False
    for name, each in signature.parameters.items():
        if each.kind is each.KEYWORD_ONLY and not is_starred:
            is_starred = True
            yield "*"
        if name != "self":
            default = "" if each.default is each.empty else f" = {each.default!r}"
            yield f"{'**' * (each.kind is each.VAR_KEYWORD)}{name}: {_type(each.annotation)}{default}"


def _attributes(owner: type) -> Iterator[tuple[str, str, str]]:
    """Those that it does not inherit."""
    annotations, notes = inspect.get_annotations(owner), field_docstrings(owner)
    for name in dict.fromkeys([*annotations, *vars(owner)]):
        is_inherited = any(hasattr(base, name) for base in owner.__bases__)
        if name.startswith("_") or is_inherited or name in _INTERNAL.get(owner.__name__, ()):
            continue
        if name in annotations:
            call, kind, note = "", annotations[name], notes.get(name)
        else:
            member = vars(owner)[name]
            signature = inspect.signature(member.fget if isinstance(member, property) else member)
            call = "" if isinstance(member, property) else f"({', '.join(_parameters(signature))})"
            kind, note = signature.return_annotation, member.__doc__
        if not note:
            raise ValueError(f"{owner.__name__}.{name} needs a docstring, or else an underscore")
        yield _name(owner.__name__, name, call), f"`{_type(kind)}`", _line(note)


def _name(owner: str, name: str, call: str = "") -> str:
    return linked(f"`{name}{call}`", _MORE.get(f"{owner}.{name}"))


def _line(text: str) -> str:
    return " ".join(text.split())


def _type(annotation: Any) -> str:
    """Spelt alike by every version of Python and NumPy."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if isinstance(annotation, list):
        return f"[{', '.join(map(_type, annotation))}]"
    if origin in (Union, UnionType):
        members = [each for each in arguments if each is not str or PathLike[str] not in arguments]
        return " | ".join(map(_type, members))
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, arguments))}]"
    if origin is PathLike:
        return "File"
    if origin is np.ndarray:
        return f"NDArray[{_type(get_args(arguments[1])[0])}]"
    if origin:
        return f"{origin.__name__}[{', '.join(map(_type, arguments))}]"
    return "None" if annotation in (None, NoneType) else "..." if annotation is ... else annotation.__name__


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
