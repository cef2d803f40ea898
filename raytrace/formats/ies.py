"""IES photometric files (LM-63), of every edition."""

import re
from pathlib import Path

import numpy as np

from raytrace.errors import InputError, Warn, printable
from raytrace.formats.ies_numbers import Numbers
from raytrace.formats.ies_resampling import as_type_c
from raytrace.formats.text import read_text
from raytrace.scene.photometry import Photometry
from raytrace.scene.transforms import Doubles

_TILT = re.compile(r"^[^\S\n]*TILT[^\S\n]*=(.*)", re.IGNORECASE | re.MULTILINE)
_EDITION = re.compile(r"^[^\S\n]*IES(?:NA)?\W{0,9}LM\W?63\W{0,3}(\d{4}|\d\d)", re.IGNORECASE | re.MULTILINE)
_TYPES = {1.0: "C", 2.0: "B", 3.0: "A"}
_ANGLE_RANGES = {"C": ((0, 180), (-360, 360)), "B": ((-180, 180), (-90, 90)), "A": ((-90, 90), (-180, 180))}
"""Vertical, then horizontal. They are wider than the standard's, as real files are."""
_NOISE_SHARE_OF_PEAK = 0.01
_MOST_CANDELA = 1e20
_NOTABLE_FLUX_MISS = 0.005


def read_ies(path: Path, warn: Warn) -> Photometry:
    # Ctrl-Z ends a DOS text file, whatever follows it.
    text = read_text(path).partition("\x1a")[0]
    if not (tilt := _TILT.search(text)):
        last_line = text.rstrip().count("\n") + 1
        raise InputError(path, f"line {last_line}", "the file ends with no 'TILT=' line, which every IES file has")
    numbers = Numbers(path, text[tilt.end() :], first_line=text.count("\n", 0, tilt.end()) + 1)
    _skip_tilt(numbers, tilt[1].strip(), warn)

    # Candela are absolute already, whether the lumens are a rating or -1.
    numbers.one("number of lamps")
    numbers.one("lumens per lamp")
    if (multiplier := numbers.one("candela multiplier")) <= 0:
        raise numbers.error(numbers.taken - 1, f"the candela multiplier must be positive, not {multiplier:g}")
    vertical_count, horizontal_count = numbers.count("vertical angles", 2), numbers.count("horizontal angles", 1)
    if not (kind := _TYPES.get(code := numbers.one("photometric type"))):
        raise numbers.error(numbers.taken - 1, f"the photometric type must be 1 (C), 2 (B) or 3 (A), not {code:g}")
    for unused in ("units type", "width", "length", "height"):
        numbers.one(unused)
    multiplier *= _ballast_factors(numbers, text[: tilt.start()], warn)
    numbers.one("input watts")

    vertical_range, horizontal_range = _ANGLE_RANGES[kind]
    vertical = numbers.rising(vertical_count, f"vertical angles of type {kind}", *vertical_range)
    horizontal = numbers.rising(horizontal_count, f"horizontal angles of type {kind}", *horizontal_range)
    last_angle = numbers.taken - 1
    candela = _candela(numbers, horizontal_count, vertical_count, multiplier, warn)
    if _TILT.search(text, tilt.end()):
        warn(f"{path}: the file holds more than one luminaire; the first is read")
    try:
        if kind == "C":
            return _type_c(path, vertical, horizontal, candela, warn)
        return _type_a_or_b(path, kind, vertical, horizontal, candela, warn)
    except ValueError as error:
        raise numbers.error(last_angle, str(error)) from None


def _skip_tilt(numbers: Numbers, tilt: str, warn: Warn) -> None:
    """Tilt data say how a lamp's output changes when the luminaire is not mounted as it was measured."""
    keyword = tilt.rstrip(", \t").upper()
    if keyword == "INCLUDE":
        numbers.one("lamp-to-luminaire geometry")
        count = numbers.count("tilt angles", 0)
        numbers.many(count, "tilt angles")
        factors = numbers.many(count, "tilt factors")
        if (factors != 1).any():
            warn(
                f"{numbers.path}: the tilt factors ({factors.min():g} to {factors.max():g}) are not applied; "
                "the lamp is as bright as it was measured, however it is aimed"
            )
    elif keyword != "NONE":
        warn(
            f"{numbers.path}: the tilt file '{printable(tilt)}' is not read; "
            "the lamp is as bright as it was measured, however it is aimed"
        )


def _ballast_factors(numbers: Numbers, header: str, warn: Warn) -> float:
    """The second field was a factor until 1991, reserved in 1995 and 2002, and a code like 1.10000 from 2019."""
    ballast = _factor(numbers, "ballast factor", warn)
    year = edition[1][-2:] if (edition := _EDITION.search(header)) else "86"
    if year in ("86", "91"):
        return ballast * _factor(numbers, "ballast-lamp factor", warn)
    reserved = numbers.one("field after the ballast factor")
    if year in ("95", "02") and reserved not in (0, 1):
        warn(f"{numbers.path}: this edition has no ballast-lamp factor, so the {reserved:g} in its place is ignored")
    return ballast


def _factor(numbers: Numbers, name: str, warn: Warn) -> float:
    if (factor := numbers.one(name)) < 0:
        raise numbers.error(numbers.taken - 1, f"the {name} must be positive, not {factor:g}")
    if not factor:
        warn(f"{numbers.path}: the {name} is 0, which is taken to mean unknown; 1 is used")
    return factor or 1.0


def _candela(numbers: Numbers, rows: int, columns: int, multiplier: float, warn: Warn) -> Doubles:
    start = numbers.taken
    values = numbers.many(rows * columns, "candela values")
    # A wrong count or a stray number shifts the whole table, and only its end gives that away.
    if numbers.another_follows():
        cause = f"there are more numbers than {columns} vertical and {rows} horizontal angles call for"
        raise numbers.error(numbers.taken, cause)
    peak = max(float(values.max()), 0.0)
    if not max(peak, 1.0) * multiplier <= _MOST_CANDELA:
        cause = f"{peak:g} candela times a multiplier of {multiplier:g} is too bright to be meant"
        raise numbers.error(start + int(values.argmax()), cause)
    if len(bad := np.flatnonzero(values < -_NOISE_SHARE_OF_PEAK * peak)):
        raise numbers.error(start + int(bad[0]), f"candela cannot be negative, but one value is {values[bad[0]]:g}")
    if values.min() < 0:
        warn(f"{numbers.path}: slightly negative candela (down to {values.min():g}) are taken as noise and set to 0")
    if not peak:
        warn(f"{numbers.path}: every candela value is 0, so the luminaire is dark")
    return values.clip(0).reshape(rows, columns) * multiplier


def _type_c(path: Path, vertical: Doubles, horizontal: Doubles, candela: Doubles, warn: Warn) -> Photometry:
    first, last = horizontal[0], horizontal[-1]
    if last - first == 360:
        # The same plane, measured twice.
        candela[[0, -1]] = (candela[0] + candela[-1]) / 2
    photometry = Photometry.from_table(vertical, horizontal, candela)
    is_symmetric = len(horizontal) == 1 or (first, last) in ((0, 90), (0, 180), (90, 270), (-90, 90))
    if not is_symmetric and 360 - (last - first) > 1.5 * np.diff(horizontal).max():
        warn(
            f"{path}: horizontal angles of {first:g} to {last:g} are neither a full turn nor a symmetry; "
            "the rest of the turn is interpolated between those two planes"
        )
    return photometry


def _type_a_or_b(
    path: Path, kind: str, vertical: Doubles, horizontal: Doubles, candela: Doubles, warn: Warn
) -> Photometry:
    if len(horizontal) < 2:
        raise ValueError(f"type {kind} needs two or more horizontal angles")
    if horizontal[0] == 0:
        horizontal, candela = _mirrored(horizontal, candela)
    if vertical[0] == 0 and kind == "B":
        warn(f"{path}: the vertical angles of type B begin at 0; the lower half is taken to mirror the upper")
        vertical, by_vertical = _mirrored(vertical, candela.T)
        candela = by_vertical.T
    photometry, miss = as_type_c(vertical, horizontal, candela, type_a=kind == "A")
    if miss > _NOTABLE_FLUX_MISS:
        if not photometry.candela.any():
            raise ValueError(f"the beam of type {kind} is too thin to be resampled as type C")
        warn(f"{path}: resampling type {kind} loses fine detail; the flux was {miss:.1%} off, and is scaled to match")
    return photometry


def _mirrored(angles: Doubles, rows: Doubles) -> tuple[Doubles, Doubles]:
    return np.concatenate([-angles[:0:-1], angles]), np.concatenate([rows[:0:-1], rows])
