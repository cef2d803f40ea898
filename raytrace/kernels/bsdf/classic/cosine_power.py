"""A power of the cosine about an axis: Phong's lobe, and each of Lafortune's."""

from raytrace.kernels import warps
from raytrace.kernels.language import Ref, Vec3, f32, func, ti
from raytrace.kernels.vectors import PI, TINY, apply_transposed, basis, cross, dot, fmax, length_squared, root


@func
def shape(axis: Ref, direction: Ref, exponent: f32) -> f32:
    """From the sine, which float32 holds far better than the cosine near the axis."""
    squared = fmax(1.0 - length_squared(cross(axis, direction)), TINY)
    return ti.select(dot(axis, direction) > 0.0, ti.pow(squared, 0.5 * exponent), 0.0)


@func
def density_of(shape: f32, exponent: f32) -> f32:
    return shape * (exponent + 1.0) * (0.5 / PI)


@func
def sample(axis: Ref, exponent: f32, u: Ref) -> Vec3:
    """It may lie below the surface."""
    squared = ti.pow(1.0 - u.x, 2.0 / (exponent + 1.0))
    return apply_transposed(basis(axis), Vec3(warps.circle(u.y) * root(1.0 - squared), ti.sqrt(squared)))
