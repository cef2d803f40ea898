"""The mean of a parameter that may vary through space."""

import math
import struct
from pathlib import Path

import numpy as np

from raytrace.errors import InputError
from raytrace.formats.mitsuba.colors import COLOR_TAGS, SPECTRUM_TYPES, color_of
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.inputs import note_file
from raytrace.scene.transforms import Doubles

_HEADER = struct.Struct("<4s5i24x")
_ENCODINGS = {1: ("<f4", 1.0), 2: ("<f2", 1.0), 3: ("u1", 255.0)}
"""A value's type, and the value that stands for 1."""


class UnknownVolumeError(Exception):
    """Its mean is not cheap to know."""


def mean_of(plugin: Element, name: str, default: Doubles, context: Context) -> Doubles:
    if (volume := plugin.child(name, *COLOR_TAGS)) is None:
        return default
    if volume.tag != "volume" or volume.type in ("constvolume", *SPECTRUM_TYPES):
        return color_of(plugin, name, float(default.mean()), context)
    volume.ignore()
    if volume.type == "volcache" and len(inner := volume.nested("volume")) == 1:
        volume = inner[0]
        volume.ignore()
    if volume.type != "gridvolume":
        raise UnknownVolumeError(volume.label)
    context.warn(volume, "a medium cannot vary; the mean of its grid fills the shapes that hold it")
    return _grid_mean(path) if (path := context.file_of(volume)) else default


def _grid_mean(path: Path) -> Doubles:
    note_file(path)
    try:
        with path.open("rb") as file:
            mark, encoding, *counts = _HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size, b"\0"))
        if mark != b"VOL\3":
            raise InputError(path, "header", "it is not a Mitsuba volume of version 3")
        if encoding not in _ENCODINGS or counts[3] not in (1, 3):
            raise UnknownVolumeError(f"a grid of encoding {encoding} with {counts[3]} channels")
        kind, unit = _ENCODINGS[encoding]
        if min(counts) < 1 or path.stat().st_size < _HEADER.size + math.prod(counts) * np.dtype(kind).itemsize:
            raise InputError(path, "header", f"it does not hold the {' x '.join(map(str, counts))} values that it says")
        values = np.memmap(path, kind, "r", _HEADER.size, (math.prod(counts[:3]), counts[3]))
    except OSError as error:
        raise InputError(path, None, f"cannot be read: {error.strerror}") from None
    with np.errstate(all="ignore"):
        mean = values.mean(0, dtype=float) / unit * np.ones(3)
    if not np.isfinite(mean).all():
        raise InputError(path, "data", "it has a value that is not finite")
    return np.asarray(mean)
