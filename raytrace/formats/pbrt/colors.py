"""Every way to write a constant colour, as linear Rec. 709."""

from typing import Literal

import numpy as np

from raytrace.formats.pbrt.context import Context, named_at
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.spectra import read_spectrum
from raytrace.image.primaries import CIE_XYZ, REC709, to_rec709
from raytrace.scene.blackbody import LUMINANCE, planck
from raytrace.scene.metals import METALS
from raytrace.scene.problems import closest, shown
from raytrace.scene.spectra import emission_rgb, index_rgb, reflectance_rgb
from raytrace.scene.transforms import Doubles

Role = Literal["reflectance", "emission", "index"]

COLOR_SPACES = {
    "srgb": REC709,
    "rec2020": (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, 0.3127, 0.3290),
    "dci-p3": (0.680, 0.320, 0.265, 0.690, 0.150, 0.060, 0.3127, 0.3290),
    "aces2065-1": (0.7347, 0.2653, 0.0, 1.0, 0.0001, -0.0770, 0.32168, 0.33767),
}
METAL_NAMES = {"Ag": "silver", "Al": "aluminium", "Au": "gold", "Cu": "copper", "CuZn": "brass"}
GLASSES = {
    "glass-BK7": (1.5168, 64.17),
    "glass-BAF10": (1.6700, 47.11),
    "glass-FK51A": (1.4866, 84.47),
    "glass-LASF9": (1.8503, 32.17),
    "glass-F5": (1.6727, 32.21),
    "glass-F10": (1.7283, 28.41),
    "glass-F11": (1.7847, 25.76),
}
"""The index at 588 nm and the Abbe number. pbrt's F5, F10 and F11 are Schott's SF5, SF10 and SF11."""
_INDICES: dict[str, float | tuple[float, ...]] = {name: ior for name, (ior, _) in GLASSES.items()}
_INDICES |= {"metal-MgO-eta": 1.74, "metal-MgO-k": 0.0, "metal-TiO2-eta": 2.65, "metal-TiO2-k": 0.0}
_INDICES |= {
    f"metal-{symbol}-{part}": METALS[name][index]
    for symbol, name in METAL_NAMES.items()
    for index, part in enumerate(("eta", "k"))
}
_FLUORESCENT_X = (0.3131, 0.3721, 0.4091, 0.4402, 0.3138, 0.3779, 0.3129, 0.3459, 0.3742, 0.3461, 0.3805, 0.4370)
_FLUORESCENT_Y = (0.3373, 0.3753, 0.3943, 0.4033, 0.3453, 0.3884, 0.3293, 0.3588, 0.3728, 0.3599, 0.3771, 0.4044)
_CHROMATICITIES = {f"stdillum-F{n}": xy for n, xy in enumerate(zip(_FLUORESCENT_X, _FLUORESCENT_Y, strict=True), 1)}
_CHROMATICITIES |= {"stdillum-A": (0.4476, 0.4074), "stdillum-D50": (0.3457, 0.3585), "stdillum-D65": (0.3127, 0.329)}
_CHROMATICITIES |= {"illum-acesD60": (0.3217, 0.3377)}
_CONVERTERS = {"reflectance": reflectance_rgb, "emission": emission_rgb, "index": index_rgb}
_TYPES = ("rgb", "spectrum", "blackbody", "xyz", "float", "integer")
_WIEN = 2.8977721e6
"""Nanometre kelvins."""


def color(context: Context, entity: Entity, name: str, default: float, role: Role = "reflectance") -> Doubles:
    if name not in entity:
        return np.full(3, float(default))
    kind = entity.take(name, _TYPES).type
    if kind in ("float", "integer"):
        return entity.numbers(name, 1).repeat(3)
    if kind in ("rgb", "xyz"):
        primaries = CIE_XYZ if kind == "xyz" else COLOR_SPACES[entity.color_space]
        numbers = entity.numbers(name, 3, _TYPES)
        return numbers if primaries is REC709 or role == "index" else _converted(numbers, primaries)
    if kind == "blackbody":
        rgb = _blackbody(context, entity, name)
    elif spectrum := spectrum_name(entity, name):
        rgb = _named(context, entity, name, spectrum, role)
    else:
        rgb = _sampled(context, entity.rows(name, 2, _TYPES).T, role)
    luminance = rgb @ LUMINANCE
    return rgb / luminance if role == "emission" and context.version == 4 and luminance > 0 else rgb


def spectrum_name(entity: Entity, name: str) -> str | None:
    """Of a built-in spectrum or a file, if the parameter is one."""
    parameter = entity.parameters.get(name)
    is_named = parameter and parameter.type == "spectrum" and not isinstance(parameter.value, bytes)
    return entity.texts(name, 1, _TYPES)[0] if is_named else None


def _converted(numbers: Doubles, primaries: tuple[float, ...]) -> Doubles:
    return to_rec709(numbers.astype(np.float32), primaries).astype(float).clip(0)


def _sampled(context: Context, samples: Doubles, role: Role) -> Doubles:
    samples = samples[:, np.argsort(samples[0], kind="stable")]
    if context.version == 3:  # It holds the first and last values beyond the samples.
        samples = np.column_stack([(0, samples[1, 0]), samples, (max(1000, samples[0, -1]), samples[1, -1])])
    return np.array(_CONVERTERS[role](*samples))


def _named(context: Context, entity: Entity, name: str, spectrum: str, role: Role) -> Doubles:
    if spectrum in _INDICES:
        return np.ones(3) * _INDICES[spectrum]
    if spectrum in _CHROMATICITIES:
        x, y = _CHROMATICITIES[spectrum]
        return _converted(np.array([x, y, 1 - x - y]) / y, CIE_XYZ)
    if "." not in spectrum and not context.file(entity, name, needed=False):
        hint = f"; did you mean {shown(match)}?" if (match := closest(spectrum, [*_INDICES, *_CHROMATICITIES])) else ""
        raise entity.error(name, f"names {shown(spectrum)}, which is neither a known spectrum nor a file{hint}")
    if (path := context.file(entity, name)) is None:
        return np.ones(3)
    with named_at(entity.parameters[name].place):
        return _sampled(context, np.array(read_spectrum(path)), role)


def _blackbody(context: Context, entity: Entity, name: str) -> Doubles:
    """With a peak of 1, times the second number that version 3 takes."""
    kelvin, *scale = entity.rows(name, 1, _TYPES).ravel().tolist()
    if len(scale) > 1 or not 100 <= kelvin <= 1e9:
        raise entity.error(name, "must be a temperature of at least 100 kelvin, and in version 3 a scale")
    nanometres = list(range(360, 831, 5))
    powers = [planck(nm, kelvin) / planck(_WIEN / kelvin, kelvin) for nm in nanometres]
    return np.array(emission_rgb(nanometres, powers)) * (scale[0] if scale and context.version == 3 else 1)
