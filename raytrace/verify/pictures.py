"""What may be given wherever a picture is asked for."""

from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from raytrace.errors import Warn
from raytrace.image.measured import Measured, measured, read_measured
from raytrace.rendering.result import Result

PictureSource = str | PathLike[str] | Result | NDArray[Any]


def picture_from(source: PictureSource, role: str, warn: Warn) -> Measured:
    """`role` names one that has no file."""
    if isinstance(source, str | PathLike):
        return read_measured(Path(source), warn)
    return measured(source.rgb if isinstance(source, Result) else source, role)
