"""Glowing triangles and shapes.

A shape is sampled in its own space, a sphere by the cone that it fills and the others by area. One Jacobian then
carries the density to the world, which makes it exact for stretched, mirrored and moving objects.
"""

from raytrace.kernels import warps
from raytrace.kernels.bsdf.layout import EMITS_BACK, FLIPPED, Material
from raytrace.kernels.geometry.layout import CYLINDER, DISK, SPHERE, Instance
from raytrace.kernels.geometry.motion import pose_at
from raytrace.kernels.geometry.shapes import shape_area, shape_uv
from raytrace.kernels.geometry.triangles import interpolate, triangle_vertices
from raytrace.kernels.language import Expr, Ref, Vec3, bind, f32, func, i32, macro, ti
from raytrace.kernels.lights.layout import BallLight, SurfaceLight, TriangleLight
from raytrace.kernels.vectors import (
    PI,
    TINY,
    apply,
    apply_transposed,
    basis,
    determinant,
    direction_and_length,
    dot,
    fmax,
    fmin,
    length,
    length_squared,
    normalize,
    root,
    square,
)

OUTSIDE = 1.001
"""Nearer than this squared distance from its centre, a sphere is sampled by area."""


@macro
def _spread(sine_squared: Expr) -> Expr:
    """1 - cosine of the cone that a sphere fills."""
    sine_squared = bind(sine_squared)
    return sine_squared / (1.0 + root(1.0 - sine_squared))


@macro
def area_density(distance_squared: Expr, area: Expr, cosine: Expr) -> Expr:
    """In solid angle, of a point that is uniform over an area."""
    return distance_squared / fmax(area * ti.abs(cosine), TINY)


@func
def shape_density(shape: i32, pose: Ref, origin: Ref, point: Ref, normal: Ref) -> f32:
    """In the world's solid angle. The origin and the shape's point and normal are in the shape's space."""
    step = point - origin
    heading = normalize(step)
    pdf = area_density(length_squared(step), shape_area(shape), dot(normal, heading))
    if shape == SPHERE and length_squared(origin) > OUTSIDE:
        pdf = 1.0 / (2 * PI * _spread(1.0 / length_squared(origin)))
    stretch = length(apply(pose.linear, heading))
    return pdf * ti.abs(stretch * stretch * stretch * determinant(pose.inverse))


@func
def _on_shape(shape: i32, origin: Ref, u: Ref) -> tuple[Vec3, Vec3]:
    point, normal = Vec3(0.0), Vec3(0.0, 0.0, 1.0)
    if shape == DISK:
        point = Vec3(warps.disk(u), 0.0)
    elif shape == CYLINDER:
        x, z = warps.circle(u.y)
        point, normal = Vec3(x, 2.0 * u.x - 1.0, z), Vec3(x, 0.0, z)
    else:
        distance_squared = length_squared(origin)
        point = warps.cone(u, ti.select(distance_squared > OUTSIDE, _spread(1.0 / distance_squared), 2.0))
        if distance_squared > OUTSIDE:
            # From the direction in the cone to the point that it meets, by the law of sines.
            reach = length_squared(point.xy) * distance_squared
            depth = root(1.0 - reach)
            aside = point.xy * (ti.sqrt(distance_squared) * point.z - depth)
            along = reach / ti.sqrt(distance_squared) + point.z * depth
            point = apply_transposed(basis(normalize(origin)), Vec3(aside, along))
        normal = point
    return point, normal


@func
def _aim(scene: Ref, emitter: Ref, cosine: f32, pdf: f32, result: Ref) -> None:
    """Completes a sample whose direction and distance are set."""
    flags = Material(scene.records, emitter.material).flags
    if ti.select(flags & EMITS_BACK != 0, ti.abs(cosine), ti.select(flags & FLIPPED != 0, -cosine, cosine)) > 1e-7:
        result.pdf, result.has_size = pdf, True
        result.clearance = result.distance * (1.0 - 1e-4) - fmin(emitter.slack / ti.abs(cosine), 0.5 * result.distance)


@func
def sample_shape(scene: Ref, light: Ref, time: f32, receiver: Ref, u: Ref, result: Ref) -> None:
    """Without the material."""
    emitter, shape = SurfaceLight(scene.records, light.address), Instance(scene.records, light.frame).shape
    pose = pose_at(scene, light.frame, time)
    origin = apply(pose.inverse, receiver - pose.translation)
    point, normal = _on_shape(shape, origin, u)
    if Material(scene.records, emitter.material).glow_binding_count > 0:
        result.uv = shape_uv(shape, point)
    step = apply(pose.linear, point - origin)
    result.direction, result.distance = normalize(step), length(step)
    cosine = -dot(normal, normalize(point - origin))
    _aim(scene, emitter, cosine, shape_density(shape, pose, origin, point, normal), result)


@macro
def is_outside_ball(scene: Expr, light: Expr, receiver: Expr) -> Expr:
    ball = BallLight(scene.records, light.address)
    return length_squared(ball.centre - receiver) > 1.01 * OUTSIDE * square(ball.radius)


@func
def sample_ball(scene: Ref, light: Ref, receiver: Ref, u: Ref, result: Ref) -> None:
    """What `sample_shape` gives, without the moves between spaces."""
    ball = BallLight(scene.records, light.address)
    to_centre = ball.centre - receiver
    squared = length_squared(to_centre)
    sine_squared, distance = square(ball.radius) / squared, ti.sqrt(squared)
    spread = _spread(sine_squared)
    local = warps.cone(u, spread)
    result.direction = apply_transposed(basis(to_centre * (1.0 / distance)), local)
    cosine = root(1.0 - length_squared(local.xy) / sine_squared)
    result.distance = distance * local.z - ball.radius * cosine
    _aim(scene, ball, cosine, 1.0 / (2 * PI * spread), result)


@func
def sample_triangle(scene: Ref, light: Ref, time: f32, receiver: Ref, u: Ref, result: Ref) -> None:
    """Without the material."""
    emitter, weights = TriangleLight(scene.records, light.address), warps.triangle(u)
    offset, normal, area = apply_transposed(emitter.edges, weights.yz), emitter.normal, emitter.area
    step = (emitter.corner - receiver) + offset
    if scene.general and light.frame != scene.settings.world:
        pose = pose_at(scene, light.frame, time)
        step = apply(pose.linear, emitter.corner + offset) + (pose.translation - receiver)
        normal, stretch = direction_and_length(apply_transposed(pose.inverse, normal))
        area *= stretch * ti.abs(determinant(pose.linear))
    if Material(scene.records, emitter.material).glow_binding_count > 0:
        corners = triangle_vertices(scene, emitter.slot)
        result.uv = interpolate(weights, corners[0].uv, corners[1].uv, corners[2].uv)
    squared = length_squared(step) + 1e-37
    result.distance = ti.sqrt(squared)
    # The root and the quotient do not wait for each other.
    nearness = result.distance * (1.0 / squared)
    result.direction, cosine = step * nearness, -dot(normal, step) * nearness
    _aim(scene, emitter, cosine, area_density(squared, area, cosine), result)
