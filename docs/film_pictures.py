"""Renders the pictures that have labels: of the tutorial, cameras, compositing, merging and batches."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

import raytrace

DOCS = Path(__file__).parent
STILL_LIFE, CORNELL = (DOCS.parent / "scenes" / f"{name}.toml" for name in ("still_life", "cornell"))
WIDTH, HEIGHT = 240, 180
SCRATCH = Path((_folder := tempfile.TemporaryDirectory()).name)


def rendered(changes: dict[str, Any], scene: Path = STILL_LIFE) -> raytrace.Result:
    return raytrace.render(raytrace.load(scene, {"image.size": [WIDTH, HEIGHT]} | changes))


def shown(result: Any) -> Image.Image:
    """Over a chequerboard."""
    result.save(SCRATCH / "tile.png")
    picture = Image.open(SCRATCH / "tile.png").convert("RGBA")
    squares = (np.indices(picture.size[::-1]) // 10).sum(0) % 2
    return Image.alpha_composite(Image.fromarray(np.uint8(215 + 30 * squares)).convert("RGBA"), picture)


def sheet(name: str, *rows: dict[str, Image.Image]) -> None:
    page = Image.new(
        "RGB", (max(sum(tile.width + 4 for tile in row.values()) for row in rows), len(rows) * (HEIGHT + 22)), "white"
    )
    for number, row in enumerate(rows):
        left, top = 2, number * (HEIGHT + 22)
        for label, tile in row.items():
            page.paste(tile, (left, top + (HEIGHT - tile.height) // 2))
            ImageDraw.Draw(page).text((left, top + HEIGHT + 3), label, "black", font_size=13)
            left += tile.width + 4
    page.save(DOCS / "pictures" / f"{name}.jpg", quality=88, subsampling=0)


def compositing() -> None:
    y, x = np.indices((HEIGHT, WIDTH))
    Image.fromarray(np.hypot(x - 130, y - 100) < 70).save(SCRATCH / "mask.png")
    boards = np.random.default_rng(2).uniform(0.85, 1.05, 99)[((x - 330) * 260 // (y + 170) // 34) % 99]
    Image.fromarray(np.uint8(boards[..., None] * [214, 176, 128])).save(SCRATCH / "plate.png")
    grey, solid = {"image.background": "#c8d2c8"}, {"objects.floor.shadow_catcher": False}
    first = {
        "Shadow catcher": {},
        "The ball as a holdout": solid | {"objects.ball.holdout": True},
        "Background colour": grey,
        "Plate": {"image.background": SCRATCH / "plate.png"},
    }
    second = {
        "Crop": grey | {"image.crop": [90, 60, 210, 170]},
        "Mask": solid | {"image.mask": SCRATCH / "mask.png"},
        "Lines alone": {"image.lines": "alone", "image.transparent": False},
        "Lines over the render": grey | {"image.lines": "over"},
    }
    sheet(
        "compositing", *({label: shown(rendered(changes)) for label, changes in row.items()} for row in (first, second))
    )


def cameras() -> None:
    grey = {"image.background": "#d0d0d0"}
    result = rendered(grey | {"camera.intrinsics": [300, 420, 100, 80]})
    calibrated, [camera] = shown(result), result.record["cameras"]
    x, y, z = np.array(camera["intrinsics"]) @ np.array(camera["extrinsics"])[:3] @ [0.15, 1.15, -0.6, 1]
    ImageDraw.Draw(calibrated).circle((x / z, y / z), 2, "blue")
    inside = {"camera.type": "panorama", "camera.position": [0, 1.2, 0.6], "image.size": [2 * HEIGHT, HEIGHT]}
    rendered(inside, CORNELL).save(SCRATCH / "probe.exr")
    probe = {"lights.sky.file": SCRATCH / "probe.exr", "lights.sky.luminance": 3, "lights.sun.illuminance": 0}
    pair = grey | {"camera.eye_distance": 0.4}
    sheet(
        "cameras",
        {
            "fx < fy, and a projected point": calibrated,
            "Panorama": shown(rendered(inside, CORNELL)),
            "Lit by it": shown(rendered(grey | probe)),
        },
        {
            "Side by side": shown(
                rendered(pair | {"camera.stereo": "side_by_side", "image.size": [2 * WIDTH, HEIGHT]})
            ),
            "Anaglyph": shown(rendered(pair | {"camera.stereo": "anaglyph"})),
        },
    )


def accumulation() -> None:
    few = {"render.spp": 4, "image.size": [HEIGHT, HEIGHT]}
    results = [rendered(few | {"render.seed": seed}, CORNELL) for seed in range(16)]
    files = [result.save(SCRATCH / f"{number}.exr").files[0] for number, result in enumerate(results)]
    shiny = few | {
        "materials.white": {"type": "metal", "color": 0.8, "roughness": 0.25},
        "render.spp": 32,
        "render.path_reuse": False,
    }
    tiles = {"4 samples": shown(results[0]), "16 such renders merged": shown(raytrace.merge(files))}
    tiles |= {
        "Fireflies": shown(rendered(shiny, CORNELL)),
        "--clamp 1": shown(rendered(shiny | {"render.clamp": 1}, CORNELL)),
    }
    sheet("accumulation", tiles)


def tutorial() -> None:
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    (ball := SCRATCH / "ball.toml").write_text(page.split("```toml")[1].split("```")[0])
    metal = {"materials.paint.metallic": 1, "camera.f_stop": 0.7, "image.tonemap": "filmic", "image.exposure": 0.5}
    tiles = {"ball.png": {}, "metal.png": metal, "turn/02.png": {"camera.position": [3.46, 1.2, 2]}}
    sheet("tutorial", {label: shown(rendered(changes, ball)) for label, changes in tiles.items()})


def contact_sheet() -> None:
    settings = {"size": [160, 120], "spp": 32, "background": "#d0d0d0"}
    options: dict[str, Any] = {"sweep": {"materials.brass.roughness": "0.1:0.5:0.2"}, "orbit": 4, "settings": settings}
    raytrace.batch(STILL_LIFE, SCRATCH / "{index}.png", sheet=DOCS / "pictures" / "contact_sheet.jpg", **options).run()


if __name__ == "__main__":
    compositing()
    cameras()
    accumulation()
    contact_sheet()
    tutorial()
