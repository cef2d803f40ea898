"""The exact shapes, each of radius 1: a sphere, a disk in XY, and an open cylinder from y = -1 to 1."""

from raytrace.kernels.geometry.layout import CYLINDER, DISK, SPHERE
from raytrace.kernels.language import Expr, Ref, Vec2, Vec3, f32, func, i32, macro, ti, vector
from raytrace.kernels.vectors import FAR, PI, TINY, dot, fmax, fmin, length, length_squared, nonzero, normalize, sign


@macro
def _round_axes(shape: Expr) -> Expr:
    return vector([1.0, ti.select(shape == CYLINDER, 0.0, 1.0), 1.0])


@func
def intersect_shape(shape: i32, origin: Ref, direction: Ref, near: f32) -> f32:
    """The first distance past `near`, or FAR."""
    distance = FAR
    if shape == DISK:
        t = -origin.z / nonzero(direction.z)
        if t > near and t < FAR and length_squared(origin.xy + t * direction.xy) <= 1.0:
            distance = t
    else:
        # Haines et al. 2019: the discriminant from the closest approach stays precise for far origins.
        o, d = origin * _round_axes(shape), direction * _round_axes(shape)
        scale = 1.0 / fmax(length_squared(d), TINY)
        middle = -dot(o, d) * scale
        inside = 1.0 - length_squared(o + middle * d)
        if inside >= 0.0:
            outer = nonzero(middle + sign(middle) * ti.sqrt(inside * scale))
            inner = (length_squared(o) - 1.0) * scale / outer
            first, second = fmin(inner, outer), fmax(inner, outer)
            if second > near and (shape == SPHERE or ti.abs(origin.y + second * direction.y) <= 1.0):
                distance = second
            if first > near and (shape == SPHERE or ti.abs(origin.y + first * direction.y) <= 1.0):
                distance = first
    return distance


@func
def snap_to_shape(shape: i32, near_point: Ref) -> tuple[Vec3, Vec3]:
    """The point on the shape, and its outward normal."""
    point, normal = Vec3(near_point.x, near_point.y, 0.0), Vec3(0.0, 0.0, 1.0)
    if shape != DISK:
        normal = normalize(near_point * _round_axes(shape))
        point = Vec3(normal.x, ti.select(shape == SPHERE, normal.y, near_point.y), normal.z)
    return point, normal


@macro
def shape_area(shape: Expr) -> Expr:
    return ti.select(shape == DISK, PI, 4 * PI)


@func
def shape_uv(shape: i32, point: Ref) -> Vec2:
    """U is a half at +Z and grows towards +X, so a picture reads the right way round from outside."""
    uv = 0.5 + 0.5 * point.xy
    if shape != DISK:
        uv.x = 0.5 + ti.atan2(point.x, nonzero(point.z)) * (0.5 / PI)
        if shape == SPHERE:
            uv.y = 0.5 + ti.atan2(point.y, length(point.xz)) * (1 / PI)
    return uv


@func
def shape_tangents(shape: i32, point: Ref) -> tuple[Vec3, Vec3]:
    """The derivatives of position by U and V."""
    along_u, along_v = Vec3(2.0, 0.0, 0.0), Vec3(0.0, 2.0, 0.0)
    if shape != DISK:
        along_u = 2 * PI * Vec3(point.z, 0.0, -point.x)
        if shape == SPHERE:
            along_v = PI * normalize(Vec3(0.0, 1.0, 0.0) - point.y * point)
    return along_u, along_v
