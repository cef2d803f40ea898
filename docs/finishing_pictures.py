"""Makes the contact sheets of finishing.md."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

import raytrace
from raytrace.image.write import write_image

DOCS = Path(__file__).parent
CORNELL = DOCS.parent / "scenes" / "cornell.toml"
SIDE, CAPTION, GAP = 160, 18, 4
Tiles = dict[str, Image.Image]


def developed(source: Path, **settings: Any) -> Image.Image:
    raytrace.develop(source, **settings).save(output := source.with_suffix(".png"))
    with Image.open(output) as picture:
        return picture.convert("RGB")


def rendered(path: Path, spp: int, side: int = SIDE, **overrides: Any) -> Path:
    scene = raytrace.load(CORNELL, overrides)
    raytrace.render(scene, spp=spp, size=(side, side), passes=["albedo", "normal"]).save(path)
    return path


def save_sheet(name: str, *rows: Tiles) -> None:
    heights = [max(tile.height for tile in row.values()) + CAPTION for row in rows]
    width = max(sum(tile.width + GAP for tile in row.values()) for row in rows) - GAP
    sheet, top = Image.new("RGB", (width, sum(heights)), "white"), 0
    for row, height in zip(rows, heights, strict=True):
        left = 0
        for caption, tile in row.items():
            ImageDraw.Draw(sheet).text((left + 2, top + 2), caption, "black", font_size=12)
            sheet.paste(tile, (left, top + CAPTION))
            left += tile.width + GAP
        top += height
    sheet.save(DOCS / "pictures" / name, optimize=True)


def edges(path: Path) -> Tiles:
    """A tilted square and a disc with one sample at each pixel's centre."""
    y, x = np.mgrid[-20:20, -20:20] + 0.5
    square = np.maximum(abs(x + 0.17 * y), abs(y - 0.17 * x)) < 15
    write_image(path, np.where((square & (np.hypot(x, y) > 9))[..., None], [0.7, 0.4, 0.1], 0.05), None)
    tiles = {"jagged, enlarged": developed(path), "fxaa": developed(path, fxaa=True)}
    return {caption: tile.resize((SIDE, SIDE), Image.Resampling.NEAREST) for caption, tile in tiles.items()}


def bands(path: Path) -> Tiles:
    """A glow that spans six codes."""
    radius = np.hypot(*np.mgrid[:SIDE, :SIDE] - SIDE / 2) / SIDE
    write_image(path, np.dstack([0.0165 - 0.006 * radius] * 3), None)
    tiles = {"banding, contrast x 24": developed(path), "dither": developed(path, dither=True)}
    return {caption: tile.point(lambda code: 24 * (code - 26)) for caption, tile in tiles.items()}


def main(folder: Path) -> None:
    noisy = rendered(folder / "noisy.exr", 4, **{"render.path_reuse": False})
    clean = rendered(folder / "clean.exr", 128, **{"image.denoise": True})
    warm = rendered(folder / "warm.exr", 32, **{"lights.lamp.color": {"kelvin": 2700}, "image.denoise": True})
    maps = "soft", "clamp", "reinhard", "filmic", "neutral"
    save_sheet(
        "finishing_tones.png",
        {f"{name}, exposure 2": developed(clean, tonemap=name, exposure=2) for name in maps},
        {
            "4 spp": developed(noisy),
            "denoise": developed(noisy, denoise=True),
            "auto_exposure": developed(clean, auto_exposure=True),
            "a lamp of 2700 K": developed(warm),
            "white_balance 2700": developed(warm, white_balance=2700),
        },
    )
    large = rendered(folder / "large.exr", 32, 240, **{"image.denoise": True})
    save_sheet(
        "finishing_screens.png",
        edges(folder / "edges.exr") | bands(folder / "bands.exr"),
        {
            "bayer, 3 levels": developed(large, halftone="bayer", halftone_levels=3),
            "dots, monochrome": developed(large, halftone="dots", monochrome=True, exposure=1),
            "false_color": developed(large, false_color=True),
        },
    )


with tempfile.TemporaryDirectory() as scratch:
    main(Path(scratch))
