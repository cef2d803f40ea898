"""The phase function of Henyey and Greenstein 1941. Its value is its density."""

from raytrace.kernels import warps
from raytrace.kernels.language import Ref, Vec3, f32, func, ti
from raytrace.kernels.vectors import PI, apply_transposed, basis, clamp, length_squared, normalize, root


@func
def density(anisotropy: f32, heading: Ref, onward: Ref) -> f32:
    # 1 + g² - 2 g cos, without the cancellation.
    spread = length_squared(onward - anisotropy * heading) + 1e-20
    return (1.0 - anisotropy * anisotropy) / (4 * PI * spread * ti.sqrt(spread))


@func
def sample(anisotropy: f32, heading: Ref, u: Ref) -> Vec3:
    """The usual inverse, rearranged so that it does not divide by g."""
    g, even = anisotropy, 2.0 * u.x - 1.0
    scale = 1.0 / (1.0 + g * even)
    cosine = clamp(0.5 * (g + (even + g) * scale * (1.0 + (1.0 - g * g) * scale)), -1.0, 1.0)
    return normalize(apply_transposed(basis(heading), Vec3(warps.circle(u.y) * root(1.0 - cosine * cosine), cosine)))
