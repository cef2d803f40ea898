"""Renders the manual's pictures from the example scenes, or from those named as arguments."""

import sys
from pathlib import Path

import raytrace

DOCS = Path(__file__).parent
HEIGHTS = {"disney_chart": 390, "reflection_models": 360, "luminaires": 320}

for path in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted((DOCS.parent / "scenes").glob("*.toml")):
    scene = raytrace.load(path)
    width, height = scene.description.image.size
    rows = HEIGHTS.get(path.stem, 240)
    result = raytrace.render(scene, size=(round(width * rows / height), rows), spp=2 * scene.description.render.spp)
    result.save(DOCS / "pictures" / f"{path.stem}.jpg")
