"""The qualitative model of Oren and Nayar 1994, as a factor on Lambert's lobe."""

from raytrace.kernels.language import Ref, Vec2, f32, func
from raytrace.kernels.vectors import PI, dot, fmax, square


@func
def coefficients(degrees: f32) -> Vec2:
    """A and B."""
    variance = square(degrees * (PI / 180))
    return Vec2(1.0 - 0.5 * variance / (variance + 0.33), 0.45 * variance / (variance + 0.09))


@func
def factor(degrees: f32, wo: Ref, wi: Ref) -> f32:
    """The two sines of the paper cancel those in the cosine of the azimuth."""
    a, b = coefficients(degrees)
    return a + b * fmax(dot(wo.xy, wi.xy), 0.0) / fmax(wo.z, wi.z)
