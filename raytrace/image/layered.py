"""Reads a saved render back: its light, its alpha and its passes."""

import contextlib
import json
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.checks import clean_floats
from raytrace.image.exr_read import exr_contents
from raytrace.image.hdr_read import decode_hdr
from raytrace.image.passes import CHANNELS, NAMES_ATTRIBUTE, Names, Passes
from raytrace.image.pfm import pfm_values
from raytrace.image.read import file_bytes, format_of


@dataclass(frozen=True, eq=False)
class Layered:
    rgb: NDArray[np.float32]
    """Premultiplied and finite. A spectral render's negative values are kept."""
    alpha: NDArray[np.float32] | None
    """None if the picture is opaque."""
    passes: Passes
    names: Names
    strays: tuple[str, ...]
    """Channels that belong to no pass."""


def read_layered(path: Path, wanted: Collection[str], warn: Warn) -> Layered:
    """A pass that is `wanted` may be absent, but not there in part."""
    data = file_bytes(path)
    kind = format_of(data, path)
    if kind == "EXR":
        pixels, others, header = exr_contents(data, path, warn)
    elif kind in ("HDR", "PFM"):
        pixels, others, header = (decode_hdr if kind == "HDR" else pfm_values)(data, path, warn), {}, {}
    else:
        raise InputError(path, None, f"is a {kind} file; only the linear light of an EXR, HDR or PFM can be developed")
    if not np.isfinite(pixels).all():
        pixels = clean_floats(pixels, path, warn)
    colour = pixels[..., :3] if pixels.shape[2] > 2 else pixels[..., :1].repeat(3, -1)
    alpha = pixels[..., -1].clip(0, 1) if pixels.shape[2] in (2, 4) and pixels[..., -1].min() < 1 else None
    passes = {}
    for name, letters in CHANNELS.items():
        channels = [f"{name}.{letter}" for letter in letters]
        missing = [channel for channel in channels if channel not in others]
        if not missing:
            passes[name] = np.dstack([others.pop(channel) for channel in channels])
        elif name in wanted and missing != channels:
            raise InputError(path, name, f"the layer lacks {' and '.join(missing)}")
    return Layered(np.ascontiguousarray(colour), alpha, passes, _names(header), tuple(sorted(others)))


def _names(header: dict[str, Any]) -> Names:
    with contextlib.suppress(KeyError, TypeError, ValueError):
        return json.loads(header[NAMES_ATTRIBUTE])
    return {}
