"""Directional lights, with or without a disk."""

from raytrace.kernels import warps
from raytrace.kernels.language import Ref, Vec3, f32, func, ti
from raytrace.kernels.lights.layout import SunLight
from raytrace.kernels.vectors import PI, length_squared


@func
def sample(scene: Ref, light: Ref, u: Ref, result: Ref) -> None:
    """In the light's own space."""
    sun = SunLight(scene.records, light.address)
    result.direction, result.light = -warps.cone(u, sun.spread), sun.luminance
    result.has_size = sun.spread > 0.0
    result.pdf = 1.0 / ti.select(result.has_size, 2 * PI * sun.spread, 1.0)


@func
def density(scene: Ref, light: Ref, direction: Ref) -> f32:
    """0 off the disk. Half the squared chord is 1 - cosine, without the cancellation."""
    spread = SunLight(scene.records, light.address).spread
    return ti.select(0.5 * length_squared(direction + Vec3(0.0, 0.0, 1.0)) <= spread, 1.0 / (2 * PI * spread), 0.0)
