"""Colours as scene files spell them."""

import colorsys
import re
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import WrapValidator

from raytrace.scene import spectra
from raytrace.scene.blackbody import LUMINANCE, blackbody_rgb, planck
from raytrace.scene.problems import KeyProblem, UnknownKey, shown
from raytrace.scene.spectra import Rgb as Rgb
from raytrace.scene.values import LARGEST, NUMBER, NUMBERS, ROWS, Fraction, NonNegative, also_takes, is_number

COLOR_FORMS = ("hsv", "cmyk", "kelvin", "spectrum")
KELVIN_RANGE = (1000, 100_000)
_HEX = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6})", re.IGNORECASE)
_SPELLINGS = '[r, g, b], a grey number, "#rrggbb", { hsv = }, { cmyk = }, { kelvin = } or { spectrum = }'


class Spectral(Rgb):
    """A colour that also has a spectrum."""

    written: dict[str, Any]
    """As a scene file spells it."""
    is_light: bool
    scale = 1.0

    def values(self) -> NDArray[np.float64]:
        """At each wavelength of the grid. Those of a light are relative to white light, so that 1 is white in both."""
        if "kelvin" in self.written:
            powers = np.array([planck(nm, self.written["kelvin"]) for nm in spectra.GRID]) / spectra.daylight()
            return np.asarray(powers * self.scale / (powers @ spectra.daylight_weights() @ LUMINANCE))
        given = spectra.resampled(*np.transpose(self.written["spectrum"])) * self.scale
        return given / spectra.daylight() if self.is_light else given


def scaled(color: Rgb, factor: float) -> Rgb:
    """For rendering. It keeps its spectrum, but can no longer be written."""
    red, green, blue = (factor * channel for channel in color)
    if not isinstance(color, Spectral):
        return red, green, blue
    result = Spectral((red, green, blue))
    result.written, result.is_light, result.scale = color.written, color.is_light, color.scale * factor
    return result


def to_linear_rgb(value: Any) -> Any:
    """Any spelling of a colour as three items, which the caller checks for type and range."""
    if is_number(value):
        return (value,) * 3
    if isinstance(value, list | tuple) and len(value) == 3:
        return value
    if isinstance(value, str) and _HEX.fullmatch(value):
        digits = value[1:] if len(value) == 7 else "".join(2 * digit for digit in value[1:])
        return _decoded(*(byte / 255 for byte in bytes.fromhex(digits)))
    if isinstance(value, dict):
        for name in value:
            if name not in COLOR_FORMS:
                raise UnknownKey(name, COLOR_FORMS)
        if len(value) == 1:
            return _from_table(*next(iter(value.items())))
    raise ValueError(f"{shown(value)} is not a colour; write {_SPELLINGS}")


def _from_table(form: str, value: Any) -> Rgb:
    if form == "kelvin":
        low, high = KELVIN_RANGE
        if not _within(value, low, high):
            raise KeyProblem((form,), f"must be a temperature from {low} to {high}, not {shown(value)}")
        return blackbody_rgb(value)
    items = value if isinstance(value, list | tuple) else ()
    if form == "spectrum":
        return spectra.reflectance_rgb(*np.transpose(_samples(value)))
    if form == "hsv":
        if len(items) != 3 or not _within(items[0], -LARGEST, LARGEST) or not _fractions(items[1:]):
            raise KeyProblem((form,), f"must be [degrees, s, v] with s and v from 0 to 1, not {shown(value)}")
        return _decoded(*colorsys.hsv_to_rgb(items[0] % 360 / 360, items[1], items[2]))
    if len(items) != 4 or not _fractions(items):
        raise KeyProblem((form,), f"must be [c, m, y, k], each from 0 to 1, not {shown(value)}")
    return _decoded(*((1 - ink) * (1 - items[3]) for ink in items[:3]))


def _samples(value: Any, most: float = LARGEST) -> list[list[float]]:
    """Checked, as pairs of a wavelength and a value."""
    pairs = value if isinstance(value, list | tuple) else ()
    if len(pairs) < 2 or not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise KeyProblem(("spectrum",), f"must be a list of two or more [nanometres, value], not {shown(value)}")
    for index, (nm, amount) in enumerate(pairs):
        if not _within(nm, 100, 10_000):
            raise KeyProblem(("spectrum", index, 0), f"must be from 100 to 10000 nanometres, not {shown(nm)}")
        if not _within(amount, 0, most):
            limits = "a number from 0 to 1" if most == 1 else "a number that is not negative"
            raise KeyProblem(("spectrum", index, 1), f"must be {limits}, not {shown(amount)}")
    if any(amount for _, amount in pairs) and not spectra.resampled(*np.transpose(pairs)).any():
        raise KeyProblem(("spectrum",), "has nothing at any whole nanometre from 360 to 830, so it cannot be seen")
    return [list(pair) for pair in pairs]


def _to_glow(value: Any) -> Any:
    rgb = to_linear_rgb(value)
    is_spectrum = isinstance(value, dict) and "spectrum" in value
    return spectra.emission_rgb(*np.transpose(value["spectrum"])) if is_spectrum else rgb


def _to_reflectance(value: Any) -> Any:
    if isinstance(value, dict) and "spectrum" in value:
        _samples(value["spectrum"], most=1)
        return tuple(min(channel, 1.0) for channel in to_linear_rgb(value))
    rgb = to_linear_rgb(value)
    if isinstance(value, dict) and "kelvin" in value:
        return tuple(channel / max(rgb) for channel in rgb)
    if all(_within(channel, 0, 255) and channel % 1 == 0 for channel in rgb) and max(rgb) > 1:
        code = "#" + bytes(map(int, rgb)).hex()
        raise ValueError(f'must be from 0 to 1, not {shown(value)}; for sRGB values from 0 to 255, write "{code}"')
    return rgb


def _within(value: Any, low: float, high: float) -> bool:
    return is_number(value) and low <= value <= high


def _fractions(items: Any) -> bool:
    return all(_within(item, 0, 1) for item in items)


def _decoded(*srgb: float) -> Rgb:
    r, g, b = (value / 12.92 if value <= 0.04045 else min(1.0, ((value + 0.055) / 1.055) ** 2.4) for value in srgb)
    return r, g, b


@also_takes(
    NUMBER,
    {"type": "string", "pattern": "^#([0-9a-fA-F]{3}){1,2}$"},
    {
        "type": "object",
        "properties": {"hsv": NUMBERS, "cmyk": NUMBERS, "kelvin": NUMBER, "spectrum": ROWS},
        "additionalProperties": False,
    },
)
def _validated(to_rgb: Callable[[Any], Any], value: Any, check: Callable[[Any], Rgb]) -> Rgb:
    value, is_light = value.written if isinstance(value, Spectral) else value, to_rgb is _to_glow
    rgb = check(to_rgb(value))
    if not isinstance(value, dict) or not ("spectrum" in value or ("kelvin" in value and is_light)):
        return rgb
    color = Spectral(rgb)
    color.written = {"spectrum": _samples(value["spectrum"])} if "spectrum" in value else dict(value)
    color.is_light = is_light
    return color


Color = Annotated[tuple[NonNegative, NonNegative, NonNegative], WrapValidator(partial(_validated, to_linear_rgb))]
Glow = Annotated[tuple[NonNegative, NonNegative, NonNegative], WrapValidator(partial(_validated, _to_glow))]
"""The colour of a light."""
Reflectance = Annotated[tuple[Fraction, Fraction, Fraction], WrapValidator(partial(_validated, _to_reflectance))]
