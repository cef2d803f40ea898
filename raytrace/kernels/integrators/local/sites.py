"""Where the lighting equation is evaluated for a hit."""

from raytrace.kernels.bsdf.layout import FLAT_SHADED, GOURAUD_SHADED
from raytrace.kernels.geometry.layout import Instance, Polygon
from raytrace.kernels.geometry.motion import RIGID, pose_at, stretch_at
from raytrace.kernels.geometry.triangles import normals_now, triangle_at, triangle_now
from raytrace.kernels.language import Expr, Ref, Vec3, f32, func, i32, macro, struct, ti
from raytrace.kernels.shading import mapped_normal
from raytrace.kernels.vectors import (
    apply,
    apply_transposed,
    clamp,
    cross,
    dot,
    from_rows,
    length_squared,
    nonzero,
    normalize,
    sign,
)


@struct
class Site:
    position: Vec3
    normal: Vec3
    """On the front."""
    weight: f32
    """Of its colour in the hit's."""


@macro
def site_count(material: Expr) -> Expr:
    return ti.select(material.flags & GOURAUD_SHADED != 0, 3, 1)


@func
def _corner(scene: Ref, hit: Ref, time: f32, point: Vec3, number: i32) -> Site:
    """In the mesh's own space."""
    along = RIGID
    if ti.static(scene.deforms):
        _, along = stretch_at(scene, hit.instance, time)
    a, b, c, normal, _area = triangle_now(scene, hit.slot, along)
    own = ti.cast(ti.Vector([0, 1, 2]) == number, f32)
    position, second, third = (
        apply_transposed(from_rows(a, b, c), own),
        apply_transposed(from_rows(b, c, a), own),
        apply_transposed(from_rows(c, a, b), own),
    )
    inward = cross(normal, third - second)
    if triangle_at(scene, hit.slot).part >= 0:
        n_a, n_b, n_c = normals_now(scene, hit.slot, along)
        smooth = apply_transposed(from_rows(n_a, n_b, n_c), own)
        # All three turn over together, as the interpolated normal does.
        side = sign(dot(n_a + n_b + n_c, normal))
        normal = ti.select(length_squared(smooth) > 1e-8, smooth * side, normal)
    weight = dot(inward, point - second) / nonzero(dot(inward, position - second))
    return Site(position, normal, clamp(weight, 0.0, 1.0))


@func
def site_at(scene: Ref, hit: Ref, surface: Ref, material: Ref, time: f32, number: i32) -> Site:
    site = Site(surface.position, mapped_normal(surface, material), 1.0)
    if material.flags & (FLAT_SHADED | GOURAUD_SHADED):
        pose = pose_at(scene, hit.instance, time)
        if material.flags & FLAT_SHADED:
            polygon = Polygon(scene.records, Instance(scene.records, hit.instance).polygons + hit.slot * Polygon.SIZE)
            site.position, site.normal = polygon.centre, polygon.normal
        else:
            site = _corner(scene, hit, time, apply(pose.inverse, surface.position - pose.translation), number)
        site.position = apply(pose.linear, site.position) + pose.translation
        site.normal = normalize(apply_transposed(pose.inverse, site.normal))
    return site
