"""Half vectors that follow a power of their cosine: Blinn 1977, and stretched, Ashikhmin and Shirley 2000."""

from raytrace.kernels import warps
from raytrace.kernels.language import Ref, Vec2, Vec3, f32, func, ti
from raytrace.kernels.vectors import PI, TINY, dot, fmax, length_squared, root


@func
def shape(halfway: Ref, exponents: Vec2) -> f32:
    sine_squared = length_squared(halfway.xy)
    exponent = dot(exponents, halfway.xy * halfway.xy) / (sine_squared + TINY)
    return ti.pow(fmax(1.0 - sine_squared, TINY), 0.5 * exponent)


@func
def scale(exponents: Vec2) -> f32:
    """Makes the shape a density of half vectors."""
    return ti.sqrt((exponents.x + 1.0) * (exponents.y + 1.0)) * (0.5 / PI)


@func
def sample_normal(exponents: Vec2, u: Ref) -> Vec3:
    heading = warps.circle(u.y) / ti.sqrt(exponents + 1.0)
    heading /= ti.sqrt(length_squared(heading))
    squared = ti.pow(1.0 - u.x, 2.0 / (dot(exponents, heading * heading) + 1.0))
    return Vec3(heading * root(1.0 - squared), ti.sqrt(squared))
