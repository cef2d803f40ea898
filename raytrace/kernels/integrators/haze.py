"""Linear and exponential fog, which lie between the camera and the first thing that scatters."""

from raytrace.kernels.camera import view_axis
from raytrace.kernels.language import Ref, Vec3, f32, func, ti
from raytrace.kernels.spectral import shaped
from raytrace.kernels.vectors import clamp, dot, fmin


@func
def veil(scene: Ref, work: Ref, path: Ref, ray: Ref, distance: f32, passed: Vec3) -> f32:
    """Adds the fog before a surface, and returns the share of its own light that is left.

    What has `passed` straight through it gets the fog of whatever it meets later.
    """
    settings, clarity = scene.settings, 1.0
    if settings.has_haze and path.bounces == 0:
        depth = fmin(distance, 1e20) * dot(ray.direction, view_axis(scene, ray, path.time))
        clarity = ti.exp(-settings.haze_density * depth)
        if settings.haze_end > 0.0:
            clarity = clamp((settings.haze_end - depth) / settings.haze_length, 0.0, 1.0)
        color = shaped(scene, work, settings.haze_color, settings.haze_spectrum)
        path.light += path.throughput * (1.0 - passed) * color * (1.0 - clarity)
    return clarity
