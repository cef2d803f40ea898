"""The generated pages, and the help texts that are typed because `--help` cannot wait for the scene's classes."""

import importlib
from pathlib import Path
from typing import get_args

import pytest

from raytrace.cli.main import raytrace
from raytrace.cli.options import Word
from raytrace.scene.camera import Camera
from raytrace.scene.settings import ImageSettings


@pytest.mark.parametrize("script", ["command_reference", "api_reference"])
def test_the_page_is_current(script, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "docs")
    generator = importlib.import_module(script)
    page = generator.PAGE.read_text(encoding="utf-8")
    assert page == generator.updated(page), f"run `.venv/bin/python docs/{script}.py`"


def test_options_offer_the_words_that_the_scene_takes():
    options = [each for command in raytrace.commands.values() for each in command.params]
    offered = {each.name: each.type.choices for each in options if isinstance(each.type, Word)}
    fields = Camera.model_fields | ImageSettings.model_fields
    assert offered == {name: get_args(fields[name].annotation) for name in ("stereo", "lines", "tonemap", "halftone")}
