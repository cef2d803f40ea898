"""A point light whose intensity is a table of two angles."""

from raytrace.kernels import warps
from raytrace.kernels.language import Ref, Vec2, f32, func, ti
from raytrace.kernels.lights.layout import GoniometricLight
from raytrace.kernels.records import real_at
from raytrace.kernels.search import find_interval
from raytrace.kernels.vectors import apply, fmax, length, mix


@func
def share(scene: Ref, light: Ref, pose: Ref, to_light: Ref) -> f32:
    """Of its greatest intensity."""
    lamp = GoniometricLight(scene.records, light.address)
    way = apply(lamp.axes, apply(pose.inverse, -to_light))
    down, around, result = ti.atan2(length(way.xy), way.z), warps.turn_of(way.xy), 0.0
    # A hair of slack, so that the ends of a table that covers the whole sphere stay lit.
    if (
        real_at(scene.records, lamp.vertical) - 1e-6
        <= down
        <= real_at(scene.records, lamp.vertical + lamp.steps.x) + 1e-6
    ):
        column, further_down, _ = find_interval(scene.records, lamp.vertical, 1, lamp.steps.x, down)
        row, further_around, _ = find_interval(scene.records, lamp.horizontal, 1, lamp.steps.y, around)
        first = lamp.shares + row * (lamp.steps.x + 1) + column
        second = first + lamp.steps.x + 1
        upper = Vec2(real_at(scene.records, first), real_at(scene.records, second))
        lower = Vec2(real_at(scene.records, first + 1), real_at(scene.records, second + 1))
        both = mix(upper, lower, further_down)
        result = fmax(mix(both.x, both.y, further_around), 0.0)
    return result
