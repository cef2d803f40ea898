"""Saves a rendered image in the format that its suffix names."""

from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.image.atomic import check_writable, write_atomically
from raytrace.image.compositing import NO_SURROUND
from raytrace.image.display import NO_STEPS, Steps, display_pixels
from raytrace.image.exr_write import encode_exr
from raytrace.image.hdr_write import encode_hdr
from raytrace.image.jpeg_write import encode_jpeg
from raytrace.image.passes import (
    LIGHT,
    NAMES_ATTRIBUTE,
    Names,
    Passes,
    beside,
    encode_names,
    encode_npy,
    exr_channels,
    side_files,
)
from raytrace.image.pfm import encode_pfm
from raytrace.image.png_write import encode_png
from raytrace.image.record import NAME, Record, encode_record, hdr_comments, jpeg_comments, sidecar_of
from raytrace.image.saved import Saved

DISPLAY_SUFFIXES = (".png", ".jpg", ".jpeg")
OUTPUT_SUFFIXES = (".exr", ".hdr", ".pfm", ".npy", *DISPLAY_SUFFIXES)


def check_output(path: Path) -> None:
    """Call before rendering. Raises InputError if the path makes no sense, and OutputError if the system refuses."""
    output_suffix(path)
    check_writable(path)


def write_image(
    path: Path,
    rgb: NDArray[np.float32],
    alpha: NDArray[np.float32] | None,
    *,
    exposure: float = 0.0,
    tonemap: str = "soft",
    bit_depth: int = 8,
    steps: Steps = NO_STEPS,
    passes: Passes | None = None,
    names: Names | None = None,
    record: Record | None = None,
) -> Saved:
    """Write (height, width, 3) linear, premultiplied `rgb` and (height, width) `alpha` atomically.

    `exposure`, `tonemap` and `steps` apply to PNG and JPEG, and `bit_depth` to PNG. Formats without alpha show the
    image over black.
    """
    suffix, passes, names = output_suffix(path), passes or {}, names or {}
    rgb = np.asarray(rgb, np.float32)
    if rgb.ndim != 3 or rgb.shape[2] != 3 or rgb.size == 0:
        raise ValueError(f"rgb must have the shape (height, width, 3), not {rgb.shape}")
    if alpha is not None and alpha.shape != rgb.shape[:2]:
        raise ValueError(f"alpha must have the shape {rgb.shape[:2]}, not {alpha.shape}")
    text = encode_record(record) if record else ""
    notes = {NAME: text} if record else {}
    if suffix == ".exr":
        notes |= {NAMES_ATTRIBUTE: encode_names(names)} if names else {}
        place = (record["crop"][:2], record["size"]) if record and "crop" in record else None
        data = encode_exr(rgb, alpha, exr_channels(passes), notes, place)
    elif suffix == ".hdr":
        data = encode_hdr(rgb, hdr_comments(text))
    elif suffix == ".pfm":
        data = encode_pfm(rgb)
    elif suffix == ".npy":
        data = encode_npy(rgb if alpha is None else np.dstack([rgb, alpha]))
    elif suffix == ".png":
        data = encode_png(display_pixels(rgb, alpha, exposure, tonemap, bit_depth, steps), True, notes)
    else:
        pixels = display_pixels(rgb, alpha, exposure, tonemap, 8, steps, keeps_alpha=False)
        data = encode_jpeg(pixels, jpeg_comments(text))
    write_atomically(path, data)
    files, warnings = [path], list[str]()
    others = side_files(path, passes, names, notes, warnings.append) if suffix in (".png", ".npy") else ()
    for file, content in chain(others, [(sidecar_of(path), text.encode())] * bool(text and suffix in (".pfm", ".npy"))):
        write_atomically(file, content)
        files.append(file)
    for name in (name for name in LIGHT if name in passes and suffix == ".png"):
        files.append(beside(path, name))
        pixels = display_pixels(passes[name], alpha, exposure, tonemap, bit_depth, replace(steps, surround=NO_SURROUND))
        write_atomically(files[-1], encode_png(pixels, True, notes))
    return Saved(tuple(files), tuple(warnings))


def output_suffix(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in OUTPUT_SUFFIXES:
        problem = f"{path.suffix} images cannot be written" if suffix else "the output needs a file name with a suffix"
        raise InputError(path, None, f"{problem}; use one of {', '.join(OUTPUT_SUFFIXES)}")
    return suffix
