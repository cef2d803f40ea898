"""Point and spot lights."""

from raytrace.kernels.language import Ref, Vec3, func, ti
from raytrace.kernels.lights import goniometric
from raytrace.kernels.lights.layout import (
    GONIOMETRIC_LIGHT,
    LINEAR_FADE,
    QUARTIC_FADE,
    SMOOTH_FADE,
    SPOT_LIGHT,
    SpotLight,
)
from raytrace.kernels.vectors import TINY, apply, clamp, fmax, fmin, largest, length_squared, normalize


@func
def sample(scene: Ref, light: Ref, pose: Ref, point: Ref, result: Ref) -> None:
    bulb = SpotLight(scene.records, light.address)
    to_light = pose.translation - point
    distance_squared = fmax(length_squared(to_light), TINY)
    result.direction, result.distance = normalize(to_light), ti.sqrt(distance_squared)
    # A bulb that was put exactly on a wall still shines.
    result.clearance = result.distance - 4e-6 * (result.distance + largest(ti.abs(pose.translation)))
    result.light, result.pdf = bulb.intensity / distance_squared, 1.0
    if ti.static(scene.classic):
        if light.kind == GONIOMETRIC_LIGHT:
            result.light *= goniometric.share(scene, light, pose, result.direction)
    if light.kind == SPOT_LIGHT:
        drop = 0.5 * length_squared(normalize(apply(pose.inverse, result.direction)) + Vec3(0.0, 0.0, 1.0))
        t = clamp((bulb.outer - drop) / fmax(bulb.outer - bulb.inner, 1e-20), 0.0, 1.0)
        fade = t * t * ti.select(bulb.falloff == SMOOTH_FADE, 3.0 - 2.0 * t, 1.0)
        if bulb.falloff == QUARTIC_FADE:
            fade *= fade
        elif bulb.falloff == LINEAR_FADE and 0.0 < t < 1.0:
            here, outer, inner = ti.asin(ti.sqrt(fmin(0.5 * Vec3(drop, bulb.outer, bulb.inner), 1.0)))
            fade = (outer - here) / fmax(outer - inner, TINY)
        result.light *= fade
        if bulb.exponent > 0.0:
            result.light *= ti.select(drop < 1.0, ti.pow(fmax(1.0 - drop, TINY), bulb.exponent), 0.0)
