"""From the coefficients of a dense medium to the `color` and `radius` of a subsurface material."""

import numpy as np

from raytrace.scene.transforms import Doubles
from raytrace.scene.values import SMALLEST


def mean_free_path(absorption: Doubles, reduced_scattering: Doubles) -> Doubles:
    return 1 / (absorption.clip(0) + reduced_scattering.clip(0)).clip(SMALLEST)


def deep_color(absorption: Doubles, reduced_scattering: Doubles, ior: float) -> Doubles:
    """The share of the light that enters a deep body and comes out again."""
    # Van de Hulst's fit, for a surface that reflects nothing.
    similarity = np.sqrt(absorption.clip(0) * mean_free_path(absorption, reduced_scattering))
    bare = (1 - similarity) * (1 - 0.139 * similarity) / (1 + 1.17 * similarity)
    # Refraction sends light in more steeply than diffuse light, whose mean cosine is 2/3, and less of it comes back.
    cosine = 2 / 3 * (ior**2 - (ior**2 - 1) ** 1.5 / ior if ior > 1 else 1)
    first = bare * (1 + 4 / 3 * similarity) / (1 + 2 * cosine * similarity)
    # The native walk leaves at its first try, so the colour must hold the losses of the light that is turned back.
    turned = _inner_reflectance(ior)
    return first * (1 - turned) / (1 - turned * bare)


def reduced_path(path: Doubles, color: Doubles, anisotropy: float, ior: float) -> Doubles:
    """The mean free path of the isotropic medium that looks like one of this colour, path and anisotropy."""
    albedos = 1 - np.linspace(1, 0, 256) ** 2
    albedo = np.interp(color, deep_color(1 - albedos, albedos, ior), albedos)
    return path * (1 + albedo * anisotropy / (1 - anisotropy))


def _inner_reflectance(ior: float) -> float:
    """Of diffuse light, by the fit that Jensen and others 2001 use."""
    return min(0.668 + 0.0636 * ior + 0.71 / ior - 1.44 / ior**2, 0.95) if ior > 1 else 0.0
