"""A saved output as a display shows it."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from raytrace.developing import finishing_of
from raytrace.image.finish import finished_pixels
from raytrace.image.layered import Layered, read_layered, read_record
from raytrace.image.write import DISPLAY_SUFFIXES

if TYPE_CHECKING:
    from PIL.Image import Image

_BACKDROP = (128, 128, 128, 255)


def shown_output(outputs: tuple[Path, ...], most: tuple[int, int] | None = None) -> "Image":
    """Of a job, over grey, and shrunk to fit in `most`."""
    from PIL import Image

    path = next((each for each in outputs if each.suffix.lower() in DISPLAY_SUFFIXES), outputs[0])
    if path.suffix.lower() in DISPLAY_SUFFIXES:
        with Image.open(path) as file:
            picture = file.convert("RGBA")
    else:
        light = _read_npy(path) if path.suffix.lower() == ".npy" else read_layered(path, (), lambda _: None)
        picture = Image.fromarray(finished_pixels(light, finishing_of(light.record, path))).convert("RGBA")
    picture = Image.alpha_composite(Image.new("RGBA", picture.size, _BACKDROP), picture).convert("RGB")
    if most:
        picture.thumbnail(most)
    return picture


def _read_npy(path: Path) -> Layered:
    values = np.load(path, allow_pickle=False)
    return Layered(values[..., :3], values[..., 3] if values.shape[2] > 3 else None, record=read_record(path))
