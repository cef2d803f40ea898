"""Renders the manual's pictures from the example scenes, or from those named as arguments."""

import sys
from pathlib import Path

import raytrace

DOCS = Path(__file__).parent
HEIGHTS = {"disney_chart": 390, "reflection_models": 360, "luminaires": 320, "shading": 420, "metamers": 180}
HEIGHTS |= dict.fromkeys(("beam", "wax", "gem"), 300)
VARIANTS = {
    "local_and_global": {"_local": {"render.integrator": "local", "image.exposure": -1.65}},
    "metamers": {"_rgb": {"render.spectral": False}},
}

for path in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted((DOCS.parent / "scenes").glob("*.toml")):
    for suffix, changes in ({"": {}} | VARIANTS.get(path.stem, {})).items():
        scene = raytrace.load(path, changes)
        (width, height), spp = scene.description.image.size, 2 * scene.description.render.spp
        rows = HEIGHTS.get(path.stem, 240)
        result = raytrace.render(scene, size=(round(width * rows / height), rows), spp=spp)
        result.save(DOCS / "pictures" / f"{path.stem}{suffix}.jpg")
