"""One light sample for a whole stretch of a ray, whether or not the path scatters on it.

The light is chosen first. The point is then drawn either evenly in its angle from the light (Kulla and Fajardo 2012)
or by how much light gets through to the ray's start, and only where a spot light's cone covers the ray.
"""

from raytrace.kernels.geometry.motion import pose_at
from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.guiding.layout import guide_of
from raytrace.kernels.language import Ref, Vec2, Vec3, f32, func, struct, ti, zeroed
from raytrace.kernels.lights.layout import (
    SHAPE_LIGHT,
    SPOT_LIGHT,
    SUN_LIGHT,
    TRIANGLE_LIGHT,
    Light,
    SpotLight,
    TriangleLight,
)
from raytrace.kernels.lights.lighting import choose_light, mis_weight, sample_from
from raytrace.kernels.lights.sample import LightSample
from raytrace.kernels.media import phase
from raytrace.kernels.media.bodies import span_of
from raytrace.kernels.media.flight import choose_color
from raytrace.kernels.vectors import (
    PI,
    TINY,
    apply,
    apply_transposed,
    clamp,
    dot,
    fmax,
    fmin,
    length,
    length_squared,
    mix,
    normalize,
    square,
    total,
)

_MOST_BY_ANGLE = 0.8
_LEAST_ANGLE, _LEAST_THICKNESS = 1e-3, 1e-2
"""Below these, float32 cannot tell either way of drawing from an even one."""


@struct
class Passing:
    """How a ray passes a light."""

    along: f32
    """The distance to its nearest point."""
    aside: f32
    """And from there to the light, whose size blurs it."""
    span: Vec2
    """The part of it that can be lit."""


@func
def _within_cone(scene: Ref, light: Ref, axis: Vec3, across: Vec3, ray: Ref, passing: Ref) -> None:
    """The cosine to the axis is a sinusoid in the angle along the ray, so the cone is one interval of it."""
    rim, leaning = 1.0 - 1e-6 - SpotLight(scene.records, light.address).outer, Vec2(0.0)
    leaning.x, leaning.y = dot(axis, normalize(across)), dot(axis, ray.direction)
    if rim > 0.0:
        half = ti.acos(fmin(rim / fmax(length(leaning), TINY), 1.0))
        angles = ti.atan2(leaning.y, leaning.x + TINY) + Vec2(-half, half)
        ends = passing.along + passing.aside * ti.tan(clamp(angles, -1.5707, 1.5707))
        ends = ti.select(Vec2(-angles.x, angles.y) > 1.5707, Vec2(-1e15, 1e15), ends)
        ends.y = ti.select(angles.x > 0.5 * PI or angles.y < -0.5 * PI, ends.x, ends.y)
        passing.span = clamp(ends, passing.span.x, passing.span.y)


@func
def _passing(scene: Ref, light: Ref, ray: Ref, time: f32, span: Vec2) -> Passing:
    pose, centre, size = pose_at(scene, light.frame, time), Vec3(0.0), Vec3(0.0)
    if light.kind == TRIANGLE_LIGHT:
        triangle = TriangleLight(scene.records, light.address)
        size = apply_transposed(triangle.edges, Vec2(1 / 3))
        centre = triangle.corner + size
    elif light.kind <= SHAPE_LIGHT:
        size.x = 1.0
    step = apply(pose.linear, centre) + pose.translation - ray.origin
    along = dot(step, ray.direction)
    across = along * ray.direction - step
    aside = ti.sqrt(length_squared(across) + length_squared(apply(pose.linear, size)) + square(1e-6 * along) + 1e-18)
    passing = Passing(along, aside, span)
    if light.kind == SPOT_LIGHT:
        _within_cone(scene, light, normalize(apply(pose.linear, Vec3(0.0, 0.0, 1.0))), across, ray, passing)
    return passing


@func
def _draw_distance(passing: Ref, is_near: Ref, extinction: Ref, chances: Ref, u: f32) -> tuple[f32, f32]:
    """With its density."""
    start, end = passing.span
    angles = ti.atan2(passing.span - passing.along, passing.aside)
    gap = length(Vec2(passing.aside, clamp(passing.along, start, end) - passing.along))
    by_angle = _MOST_BY_ANGLE / (1.0 + dot(chances, extinction) * gap)
    by_angle = ti.select(is_near and angles.y - angles.x > _LEAST_ANGLE, by_angle, 0.0)
    rates = fmax(extinction, _LEAST_THICKNESS / (end - start))
    distance = 0.0
    if u < by_angle:
        distance = passing.along + passing.aside * ti.tan(
            clamp(mix(angles.x, angles.y, u / by_angle), -1.570796, 1.570796)
        )
    else:
        rate, share = choose_color(chances, rates, (u - by_angle) / (1.0 - by_angle))
        distance = start - ti.log(1.0 - share * (1.0 - ti.exp(-rate * (end - start)))) / rate
    distance = clamp(distance, start, end)
    by_depth = dot(chances, rates * ti.exp(-rates * (distance - start)) / (1.0 - ti.exp(-rates * (end - start))))
    sweep = fmax(angles.y - angles.x, _LEAST_ANGLE) * (square(passing.aside) + square(distance - passing.along))
    return distance, (1.0 - by_angle) * by_depth + by_angle * passing.aside / sweep


@func
def sample_along(scene: Ref, work: Ref, path: Ref, ray: Ref, far: f32, u: Ref, shadow: Ref) -> None:
    """There must be clusters of lights. Call it before the path has been dimmed for this stretch."""
    medium, span = path.bodies.inner, span_of(scene, path.bodies, ray, far)
    extinction, sample, choice = medium.absorption + medium.scattering, zeroed(LightSample), u.xyz
    light = Light(scene.records, choose_light(scene, guide_of(scene).open_air, choice, sample))
    passing = _passing(scene, light, ray, path.time, span)
    weights = path.throughput * path.trader.untint * medium.scattering / fmax(extinction, TINY)
    if passing.span.y - passing.span.x > 1e-12 and total(weights) > 0.0:
        is_near, chances = light.kind < SUN_LIGHT, weights / total(weights)
        distance, density = _draw_distance(passing, is_near, extinction, chances, u.w)
        point, links = ray.origin + ray.direction * distance, work.links_to_lights
        work.links_to_lights = medium.links_to_lights
        sample_from(scene, work, light, point, path.time, choice, sample)
        work.links_to_lights = links
        if sample.pdf * density > TINY:
            turning = phase.density(medium.anisotropy, ray.direction, sample.direction)
            share = ti.select(sample.has_size, mis_weight(sample.pdf, turning), 1.0)
            scattered = medium.scattering * ti.exp(-extinction * (distance - span.x)) / density
            shadow.light = path.throughput * scattered * sample.light * (turning * share / sample.pdf)
            shadow.ray, shadow.bodies = Ray(point, sample.direction, 0.0, sample.clearance, True, 0.0), path.bodies
