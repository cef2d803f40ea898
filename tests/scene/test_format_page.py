import runpy
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "scene-format.md").read_text(encoding="utf-8")


def test_the_reference_is_current():
    updated = runpy.run_path(str(DOCS / "scene_reference.py"))["updated"]
    assert PAGE == updated(PAGE), "run docs/scene_reference.py"
