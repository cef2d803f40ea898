"""A render with its alpha, passes and record, and how a saved one is read back."""

import contextlib
import functools
import json
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.image.checks import clean_floats
from raytrace.image.compositing import NO_SURROUND, OPAQUE, Surround, premultiplied
from raytrace.image.exr_read import exr_contents, exr_header
from raytrace.image.hdr_read import decode_hdr
from raytrace.image.passes import LAYERS, NAMES_ATTRIBUTE, Names, Passes
from raytrace.image.pfm import pfm_values
from raytrace.image.read import decode_image
from raytrace.image.record import NAME, Record, decode_record, record_text
from raytrace.image.signatures import format_of
from raytrace.inputs import read_bytes


@dataclass(frozen=True, eq=False)
class Layered:
    rgb: NDArray[np.float32]
    """Premultiplied and finite, without the surround. A spectral render's negative values are kept."""
    alpha: NDArray[np.float32] | None
    """None if the picture is opaque."""
    passes: Passes = field(default_factory=dict)
    names: Names = field(default_factory=dict)
    record: Record | None = None
    surround: Surround = NO_SURROUND
    strays: tuple[str, ...] = ()
    """Channels of its file that belong to no pass."""

    @functools.cached_property
    def composed(self) -> tuple[NDArray[np.float32], NDArray[np.float32] | None]:
        """`rgb` and `alpha` in the surround."""
        if not self.surround:
            return self.rgb, self.alpha
        rgb, alpha = self.surround.around(self.rgb, self.alpha)
        return rgb, alpha if alpha.min() < OPAQUE else None

    @property
    def coverage(self) -> NDArray[np.float32]:
        """The composed alpha, even if it is all 1."""
        return np.ones(self.rgb.shape[:2], np.float32) if self.composed[1] is None else self.composed[1]

    def flattened(self) -> "Layered":
        """As an EXR holds it: composed, with the render's own share as a pass, which alone is tone-mapped later."""
        if not self.surround:
            return self
        own = np.dstack([self.rgb, np.ones_like(self.rgb[..., 0]) if self.alpha is None else self.alpha])
        passes = {**self.passes, "foreground": own} | ({} if self.surround.ink is None else {"ink": self.surround.ink})
        return replace(self, rgb=self.composed[0], alpha=self.composed[1], passes=passes, surround=NO_SURROUND)

    def unflattened(self) -> "Layered":
        if "foreground" not in self.passes:
            return self
        passes = dict(self.passes)
        own, surround = passes.pop("foreground"), Surround(ink=passes.pop("ink", None))
        rgb, alpha = np.ascontiguousarray(own[..., :3]), np.ascontiguousarray(own[..., 3])
        rest = np.dstack([self.rgb, self.coverage]) - np.dstack(surround.around(rgb, alpha))
        return replace(self, rgb=rgb, alpha=alpha, passes=passes, surround=replace(surround, rest=rest))


def read_record(path: Path) -> Record | None:
    data = read_bytes(path)
    kind = "NPY" if data.startswith(b"\x93NUMPY") else format_of(data, path)
    return decode_record(exr_header(data, path).get(NAME) if kind == "EXR" else record_text(data, kind, path), path)


def read_layered(path: Path, wanted: Collection[str], warn: Warn, *, only_light: bool = True) -> Layered:
    """A pass that is `wanted` may be absent, but not there in part. Of a crop of ours, it is the crop alone."""
    data, others, header = read_bytes(path), dict[str, NDArray[np.float32]](), dict[str, Any]()
    kind = format_of(data, path)
    if kind == "EXR":
        pixels, others, header = exr_contents(data, path, warn)
    elif kind in ("HDR", "PFM"):
        pixels = (decode_hdr if kind == "HDR" else pfm_values)(data, path, warn)
    elif only_light:
        raise InputError(path, None, f"is a {kind} file; only the linear light of an EXR, HDR or PFM can be developed")
    else:
        pixels = premultiplied(decode_image(data, path, warn))
    record = decode_record(header.get(NAME) if kind == "EXR" else record_text(data, kind, path), path)
    if record and "crop" in record:
        left, top, right, bottom = record["crop"]
        if kind == "EXR" and list(pixels.shape[1::-1]) == record["size"]:
            pixels = pixels[top:bottom, left:right]
            others = {channel: plane[top:bottom, left:right] for channel, plane in others.items()}
        elif pixels.shape[:2] != (bottom - top, right - left):
            warn(f"{path}: its record is of a picture of another size, and is left out")
            record = None
    if not np.isfinite(pixels).all():
        pixels = clean_floats(pixels, path, warn)
    colour = pixels[..., :3] if pixels.shape[2] > 2 else pixels[..., :1].repeat(3, -1)
    alpha = pixels[..., -1].clip(0, 1) if pixels.shape[2] in (2, 4) and pixels[..., -1].min() < 1 else None
    passes = {}
    for name, letters in LAYERS.items():
        channels = [f"{name}.{letter}" for letter in letters]
        missing = [channel for channel in channels if channel not in others]
        if not missing:
            passes[name] = np.dstack([others.pop(channel) for channel in channels])
        elif name in wanted and missing != channels:
            raise InputError(path, name, f"the layer lacks {' and '.join(missing)}")
    return Layered(
        np.ascontiguousarray(colour), alpha, passes, _names(header), record, strays=tuple(sorted(others))
    ).unflattened()


def _names(header: dict[str, Any]) -> Names:
    with contextlib.suppress(KeyError, TypeError, ValueError):
        return json.loads(header[NAMES_ATTRIBUTE])
    return {}
