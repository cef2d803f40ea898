"""Constant colours in each of their spellings, as linear RGB."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.spectra import read_spectrum
from raytrace.image.srgb import srgb_to_linear
from raytrace.scene.blackbody import planck
from raytrace.scene.color import Rgb
from raytrace.scene.spectra import emission_rgb, reflectance_rgb
from raytrace.scene.transforms import Doubles

FromSpectrum = Callable[[ArrayLike, ArrayLike], Rgb]
COLOR_TAGS = ("rgb", "srgb", "spectrum", "blackbody", "float", "integer", "texture", "volume")
SPECTRUM_TYPES = ("uniform", "srgb", "srgb_d65", "rawconstant", "d65", "regular", "irregular", "blackbody")

_HEX = re.compile(r"\s*#([0-9a-fA-F]{6})\s*")
_VISIBLE = np.arange(360.0, 831.0, 5.0)
# 2hc², for watts per square metre, steradian and nanometre.
_FIRST_RADIATION_CONSTANT = 1.191043e20


def color_of(
    plugin: Element, name: str, default: float, context: Context, convert: FromSpectrum = reflectance_rgb
) -> Doubles:
    """For a parameter that cannot vary over a surface."""
    element = plugin.child(name, *COLOR_TAGS)
    if element and element.type and element.type not in SPECTRUM_TYPES:
        if element.type == "constvolume":
            return color_of(element, "value", 1.0, context, convert)
        context.warn(element, f"{name} cannot be {element.label}; {default:g} stands in")
        element.ignore()
        element = None
    return constant(element, context, convert) if element else np.full(3, default)


def constant(element: Element, context: Context, convert: FromSpectrum) -> Doubles:
    if element.type:
        return _spectrum_plugin(element, context, convert)
    if element.tag == "blackbody":
        kelvin = element.parse(element.attribute("temperature").strip().rstrip("kK"), 1)[0]
        return _blackbody(element, kelvin) * element.parse(element.attributes.get("scale", "1"), 1)[0]
    if element.tag == "spectrum" and "filename" in element.attributes:
        path = context.locate(element.attributes["filename"], element)
        return np.array(convert(*read_spectrum(path))) if path else np.full(3, 0.5)
    text = element.attribute("value")
    if element.tag == "spectrum" and ":" in text:
        numbers = element.parse(text.replace(":", " "))
        if len(numbers) != 2 * text.count(":"):
            raise element.error("a spectrum is a list of wavelength:value pairs")
        return np.array(convert(numbers[::2], numbers[1::2]))
    if code := _HEX.fullmatch(text):
        values = np.array(list(bytes.fromhex(code[1]))) / 255
    else:
        values = np.array(element.parse(text, 1) if element.tag in ("float", "integer") else element.parse(text, 1, 3))
    if element.tag == "spectrum" and len(values) == 1 and convert is emission_rgb and element.version >= 3:
        return values * emission_rgb([550], [1])  # equal energy, where earlier versions meant daylight
    if element.tag == "srgb":
        values = srgb_to_linear(values.clip(0, 1e6)).astype(float)
    return values * np.ones(3)


def _spectrum_plugin(plugin: Element, context: Context, convert: FromSpectrum) -> Doubles:
    plugin.ignore("unbounded")
    match plugin.type:
        case "uniform" | "rawconstant":
            plugin.ignore("wavelength_min", "wavelength_max")
            triple = plugin.point("value") if any(child.tag == "vector" for child in plugin.children) else None
            return np.array(triple) if triple else color_of(plugin, "value", 1.0, context)
        case "blackbody":
            plugin.ignore("wavelength_min", "wavelength_max")
            return _blackbody(plugin, plugin.number("temperature", 0.0))
        case "regular" | "irregular":
            values = plugin.parse(plugin.text("values"))
            if plugin.type == "irregular":
                return np.array(convert(plugin.parse(plugin.text("wavelengths"), len(values)), values))
            low = plugin.number("wavelength_min", plugin.number("lambda_min", 360.0))
            high = plugin.number("wavelength_max", plugin.number("lambda_max", 830.0))
            return np.array(convert(np.linspace(low, high, len(values)), values))
    return color_of(plugin, "color", 1.0, context) * plugin.number("scale", 1.0)


def _blackbody(element: Element, kelvin: float) -> Doubles:
    if not 100 <= kelvin <= 1e6:
        raise element.error(f"a black body needs a temperature from 100 to 1,000,000 K, not {kelvin:g}")
    return _FIRST_RADIATION_CONSTANT * np.array(emission_rgb(_VISIBLE, [planck(nm, kelvin) for nm in _VISIBLE]))
