"""The elliptical Gaussian of Ward 1992, sampled with the density that Walter 2005 corrected."""

from raytrace.kernels import warps
from raytrace.kernels.language import Ref, Vec2, Vec3, f32, func, ti
from raytrace.kernels.vectors import PI, TINY, fmax, length_squared, normalize, root


@func
def evaluate(alpha: Vec2, wo: Ref, wi: Ref, halfway: Ref) -> tuple[f32, f32]:
    """The white lobe, and the density of the half vector."""
    height = fmax(halfway.z, 1e-6)
    bell = ti.exp(-length_squared(halfway.xy / (alpha * height))) / (PI * alpha.x * alpha.y)
    return 0.25 * bell / ti.sqrt(fmax(wo.z * wi.z, TINY)), bell / (height * height * height)


@func
def sample_normal(alpha: Vec2, u: Ref) -> Vec3:
    return normalize(Vec3(warps.circle(u.y) * alpha * root(-ti.log(1.0 - u.x)), 1.0))
