"""How each pass is stored: as a layer of an EXR, or in a file of its own beside a PNG or NPY."""

import io
import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.png_write import encode_png
from raytrace.image.srgb import linear_to_srgb

Passes = Mapping[str, NDArray[Any]]
Names = Mapping[str, Mapping[int, str]]

CHANNELS = {"depth": ["Z"], "distance": ["Z"], "object_id": ["id"], "material_id": ["id"], "samples": ["count"]}
CHANNELS |= dict.fromkeys(("position", "normal"), list("XYZ")) | {"uv": list("UV"), "flow": list("XY")}
CHANNELS |= dict.fromkeys(("albedo", "direct", "indirect", "variance"), list("RGB")) | {"lines": ["Y"]}
LAYERS = CHANNELS | {"foreground": list("RGBA"), "ink": list("RGB")}
"""With those that `Layered.flattened` adds."""
LIGHT = ("direct", "indirect")
"""A PNG shows these as it does the picture."""
NAMES_ATTRIBUTE = "raytrace/names"
_MOST = 2**16 - 1


def _kitti(flow: NDArray[np.float32]) -> NDArray[np.float32]:
    codes = flow * 64 + 2**15
    is_valid = ((codes >= 0) & (codes <= _MOST)).all(-1, keepdims=True)
    return np.concatenate([np.where(is_valid, codes, 2**15), is_valid], -1)


_PNG_CODES: dict[str, Callable[[NDArray[Any]], NDArray[Any]]] = {
    "normal": lambda values: (0.5 + 0.5 * values.clip(-1, 1)) * _MOST,
    "albedo": lambda values: linear_to_srgb(values.clip(0, 1)) * _MOST,
    "uv": lambda values: np.pad(values % 1 * _MOST, ((0, 0), (0, 0), (0, 1))),
    "flow": _kitti,
    "lines": lambda cover: cover * _MOST,
}
_PNG_CODES |= dict.fromkeys(("depth", "distance"), lambda metres: np.where(np.isfinite(metres), metres * 1000, 0))
_PNG_CODES |= dict.fromkeys(("object_id", "material_id", "samples"), np.asarray)


def check_outputs(outputs: Iterable[Path], names: Collection[str]) -> None:
    """Each pass must end up somewhere."""
    suffixes = {output.suffix.lower() for output in outputs}
    if not suffixes & {".exr", ".npy"}:
        for name in names:
            if ".png" not in suffixes:
                raise InputError(None, "image.passes", "need an output that is .exr, .npy or .png")
            if name not in _PNG_CODES and name not in LIGHT:
                raise InputError(None, "image.passes", f"{name} does not fit in a PNG; add an .exr or .npy output")


def beside(path: Path, name: str, suffix: str | None = None) -> Path:
    return path.with_name(f"{path.stem}.{name}{suffix or path.suffix}")


def exr_channels(passes: Passes) -> dict[str, NDArray[Any]]:
    """Whole numbers are floats too, which every compositor reads. They are exact up to 16 million."""
    return {
        f"{name}.{channel}": np.ascontiguousarray(np.atleast_3d(values)[..., index], np.float32)
        for name, values in passes.items()
        for index, channel in enumerate(LAYERS[name])
    }


def encode_npy(values: NDArray[Any]) -> bytes:
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def encode_names(names: Names) -> str:
    return json.dumps(names, indent=1)


def side_files(
    path: Path, passes: Passes, names: Names, notes: Mapping[str, str], warn: Warn
) -> Iterator[tuple[Path, bytes]]:
    """Those that go with a PNG or an NPY, but for a PNG's `LIGHT`."""
    for name, values in passes.items():
        if path.suffix.lower() == ".npy":
            yield beside(path, name), encode_npy(values)
        elif name in _PNG_CODES:
            codes = np.rint(_PNG_CODES[name](values))
            if beyond := np.count_nonzero(codes > _MOST):
                warn(f"{beside(path, name)}: {beyond:,} pixels are beyond what a PNG holds; use .exr or .npy")
            yield (
                beside(path, name),
                encode_png(np.atleast_3d(codes.clip(0, _MOST).astype(np.uint16)), name == "albedo", notes),
            )
    if names:
        yield beside(path, "names", ".json"), encode_names(names).encode()
