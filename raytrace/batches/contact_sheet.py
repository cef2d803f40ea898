"""A batch's pictures on one page, each with its parameters."""

import io
import math
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from raytrace.batches.jobs import Job, scene_name
from raytrace.batches.thumbnails import shown_output
from raytrace.errors import RaytraceError, printable
from raytrace.formats.assignments import parse_key
from raytrace.image.atomic import write_atomically
from raytrace.image.font import label_font

MOST_TILES = 300
_TILE, _GAP, _LINE, _MOST_LINES, _LEAST_WIDTH = 224, 8, 14, 6, 160


def labels_of(job: Job) -> list[str]:
    words = [parse_key(key)[-1] for key in job.parameters]
    names = [word if words.count(word) == 1 else key for word, key in zip(words, job.parameters, strict=True)]
    return [job._row.name or scene_name(job._row), *map("{}={}".format, names, map(_short, job.parameters.values()))]


def _short(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"[{', '.join(map(_short, value.values() if isinstance(value, dict) else value))}]"
    return f"{value:.4g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)


def _picture(job: Job) -> Any:
    try:
        return shown_output(job.outputs, (_TILE, _TILE))
    except (RaytraceError, OSError, ValueError):
        return None


def _fitted(text: str, width: int, font: Any) -> str:
    """Cut in the middle, since both a name and the end of its value tell."""
    text = printable(text if len(text) < 80 else f"{text[:40]}…{text[-39:]}")
    while font.getlength(text) > width:
        text = f"{text[: len(text) // 2 - 1]}…{text[len(text) // 2 + 1 :]}"
    return text


def write_sheet(path: Path, jobs: Sequence[Job], failed: Collection[int]) -> None:
    from PIL import Image, ImageDraw

    count = min(len(jobs), MOST_TILES)
    some = [jobs[number * len(jobs) // count] for number in range(count)]
    pictures, font = [None if job.index in failed else _picture(job) for job in some], label_font(11)
    sizes = [each.size for each in pictures if each] or [(_LEAST_WIDTH, 2 * _LINE)]
    width, height = max(_LEAST_WIDTH, *(each[0] for each in sizes)), max(2 * _LINE, *(each[1] for each in sizes))
    labels = [[f"{job.index}  {first}", *rest][:_MOST_LINES] for job in some for first, *rest in [labels_of(job)]]
    cell = width + _GAP, height + _GAP + _LINE * max(map(len, labels)) + 2
    columns, top = min(count, math.ceil(math.sqrt(1.5 * count * cell[1] / cell[0]))), _GAP + _LINE * (count < len(jobs))
    page = Image.new("RGB", (columns * cell[0] + _GAP, -(-count // columns) * cell[1] + top), "#202020")
    pen = ImageDraw.Draw(page)
    if count < len(jobs):
        pen.text((_GAP, 4), f"{count} of {len(jobs):,} jobs, evenly spaced", "white", font)
    for number, (picture, lines) in enumerate(zip(pictures, labels, strict=True)):
        x, y = _GAP + number % columns * cell[0], top + number // columns * cell[1]
        if picture:
            page.paste(picture, (x, y + height - picture.height))
        else:
            pen.rectangle((x, y, x + width - 1, y + height - 1), "#702020")
            pen.text((x + width // 2, y + height // 2), "failed", "white", font, "mm")
        for row, line in enumerate(lines):
            pen.text((x, y + height + 2 + row * _LINE), _fitted(line, width, font), "#c0c0c0" if row else "white", font)
    page.save(stream := io.BytesIO(), "PNG" if path.suffix.lower() == ".png" else "JPEG", quality=90, subsampling=0)
    write_atomically(path, stream.getbuffer())
