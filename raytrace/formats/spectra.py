"""Files of sampled spectra."""

import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.formats.text import read_text
from raytrace.scene.problems import shown

_DECIMAL_COMMA = re.compile(r"\d[ \t]+-?\d+,\d")


def _are_pairs(numbers: list[float]) -> bool:
    """With rising wavelengths, as decimals that were split at their commas would not give."""
    return len(numbers) % 2 == 0 and bool((np.diff(numbers[::2]) > 0).all())


def read_spectrum(path: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The wavelengths and values of an .spd file: pairs of numbers, with `#` before a comment."""
    numbers: list[float] = []
    for row, line in enumerate(read_text(path).split("\n"), 1):
        line = line.partition("#")[0]
        for word in line.replace(",", " ").split():
            try:
                numbers.append(float(word))
            except ValueError:
                numbers.append(math.nan)
            if not abs(numbers[-1]) < 1e30:
                raise InputError(path, f"line {row}", f"expected a number, not {shown(word)}")
        if _DECIMAL_COMMA.search(line) and "." not in line and not _are_pairs(numbers):
            raise InputError(path, f"line {row}", "commas part numbers in this format; write decimals with points")
    if not numbers or len(numbers) % 2:
        raise InputError(path, None, f"holds {len(numbers)} numbers, and not pairs of a wavelength and a value")
    return np.array(numbers[::2]), np.array(numbers[1::2])
