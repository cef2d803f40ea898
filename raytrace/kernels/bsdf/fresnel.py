"""The share of light that a smooth interface reflects."""

from raytrace.kernels.language import Expr, bind, macro, ti
from raytrace.kernels.vectors import TINY, fmax, root, square


@macro
def schlick_weight(cosine: Expr) -> Expr:
    rest = bind(fmax(1.0 - cosine, 0.0))
    return square(rest * rest) * rest


@macro
def refracted_cosine(cosine: Expr, eta: Expr) -> Expr:
    """0 under total internal reflection. `eta` is the far side's index over the near side's."""
    return root(1.0 - (1.0 - square(cosine)) / square(eta))


@macro
def dielectric_fresnel(cosine: Expr, eta: Expr) -> Expr:
    cosine, eta = bind(fmax(cosine, 1e-7)), bind(eta)
    far = bind(refracted_cosine(cosine, eta))
    across, along = (cosine - eta * far) / (cosine + eta * far), (eta * cosine - far) / (eta * cosine + far)
    return ti.select(eta == 1.0, 0.0, 0.5 * (square(across) + square(along)))


@macro
def head_on_fresnel(eta: Expr, k: Expr) -> Expr:
    eta, k = bind(eta), bind(k)
    return (square(eta - 1.0) + k * k) / (square(eta + 1.0) + k * k)


@macro
def conductor_fresnel(cosine: Expr, eta: Expr, k: Expr) -> Expr:
    """Exact, for the complex index eta + ik (Born and Wolf)."""
    cosine, eta, k = bind(cosine), bind(eta), bind(k)
    cos2 = bind(cosine * cosine)
    sin2 = bind(1.0 - cos2)
    real = bind(eta * eta - k * k - sin2)
    modulus = bind(ti.sqrt(real * real + square(2.0 * eta * k)))
    linear = bind(2.0 * cosine * root(0.5 * (modulus + real)))
    across = (modulus + cos2 - linear) / (modulus + cos2 + linear + TINY)
    even = bind(cos2 * modulus + sin2 * sin2)
    return across * even / (even + linear * sin2 + TINY)
