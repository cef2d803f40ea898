"""Renders the manual's pictures from the example scenes, or from those named as arguments."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import raytrace
from raytrace.image.write import write_image

DOCS = Path(__file__).parent
SCENES = DOCS.parent / "scenes"
HEIGHTS = {"disney_chart": 390, "reflection_models": 360, "luminaires": 320, "shading": 420, "metamers": 180}
HEIGHTS |= {"jewels": 450}
HEIGHTS |= dict.fromkeys(("beam", "wax", "gem"), 300)
VARIANTS = {
    "jewels": {"": {"image.denoise": True}},
    "local_and_global": {"_local": {"render.integrator": "local", "image.exposure": -1.65}},
    "metamers": {"_rgb": {"render.spectral": False}},
}

paths = [Path(word) for word in sys.argv[1:]] or sorted(set(SCENES.glob("*.toml")) - {SCENES / "still_life.toml"})
for path in paths:
    for suffix, changes in ({"": {}} | VARIANTS.get(path.stem, {})).items():
        scene = raytrace.load(path, changes)
        (width, height), spp = scene.description.image.size, 2 * scene.description.render.spp
        rows = HEIGHTS.get(path.stem, 240)
        result = raytrace.render(scene, size=(round(width * rows / height), rows), spp=spp)
        # A record would hold the date, and the path of the checkout.
        replace(result, record={}).save(DOCS / "pictures" / f"{path.stem}{suffix}.jpg")


def passes_sheet() -> None:
    names = "albedo", "normal", "depth", "object_id", "direct", "indirect"
    found = raytrace.render(raytrace.load(SCENES / "cornell.toml"), size=(150, 150), passes=names).passes
    palette = np.random.default_rng(1).random((found["object_id"].max() + 1, 3))
    found["normal"], found["object_id"] = (0.5 + 0.5 * found["normal"]) ** 2.2, palette[found["object_id"]]
    found["depth"] = np.dstack([(2.7 / found["depth"]) ** 4] * 3)
    write_image(DOCS / "pictures" / "passes.jpg", np.hstack(list(found.values())), None)


if any(path.stem == "cornell" for path in paths):
    passes_sheet()
