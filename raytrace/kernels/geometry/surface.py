"""What a hit looks like from close by."""

from raytrace.kernels.bsdf.layout import HAS_BUMP_MAP, NEEDS_TANGENTS, NEEDS_UV, TANGENTS_OF_SECOND_UV
from raytrace.kernels.geometry.layout import DISK, FULL, MESH, PART_BITS, Instance
from raytrace.kernels.geometry.motion import RIGID, pose_at, stretch_at
from raytrace.kernels.geometry.ray import ROUNDING
from raytrace.kernels.geometry.shapes import shape_area, shape_tangents, shape_uv, snap_to_shape
from raytrace.kernels.geometry.triangles import interpolate, normals_now, triangle_at, triangle_now, triangle_vertices
from raytrace.kernels.language import Bool, Ref, Vec2, Vec3, Vec4, f32, func, i32, struct, ti, zeroed
from raytrace.kernels.vectors import (
    TINY,
    apply,
    apply_transposed,
    clamp,
    cross,
    determinant,
    dot,
    fmax,
    fmin,
    from_rows,
    largest,
    length,
    length_squared,
    normalize,
    sign,
)


@struct
class Surface:
    is_triangle: Bool
    position: Vec3
    normal: Vec3
    """The true one, on the front."""
    smooth_normal: Vec3
    """On the front too."""
    uv: Vec2
    second_uv: Vec2
    color: Vec4
    along_u: Vec3
    """The derivative of position; zero where UVs collapse or the material has no use for it."""
    along_v: Vec3
    slack: f32
    """How far from the surface a ray must start, lest rounding put it on the wrong side."""
    bulge: Vec3
    """From the flat triangle out to the curved surface that its normals imply, on the side that was hit."""
    area: f32
    """Of the whole triangle or shape, if all of it were stretched as this point is."""


@func
def owner_of(scene: Ref, hit: Ref) -> i32:
    """The word that holds the address of its material. Each part of each object has its own."""
    instance = Instance(scene.records, hit.instance)
    part = 0
    if not scene.general or instance.shape == MESH:
        part = triangle_at(scene, hit.slot).part & PART_BITS
    return instance.materials + part


@func
def material_of(scene: Ref, hit: Ref) -> i32:
    return scene.records[owner_of(scene, hit)]


@func
def _mapping(scene: Ref, slot: i32, weights: Ref, ab: Ref, ac: Ref, flags: i32, surface: Ref) -> None:
    """UVs, colour and tangents."""
    corners = triangle_vertices(scene, slot)
    uvs, tangent = from_rows(corners[0].uv, corners[1].uv, corners[2].uv), Vec4(0.0)
    surface.uv = apply_transposed(uvs, weights)
    surface.second_uv, surface.color = surface.uv, Vec4(1.0)
    if triangle_at(scene, slot).part & FULL:
        seconds = from_rows(corners[0].second_uv, corners[1].second_uv, corners[2].second_uv)
        surface.second_uv = apply_transposed(seconds, weights)
        surface.color = interpolate(weights, corners[0].color, corners[1].color, corners[2].color)
        tangent = interpolate(weights, corners[0].tangent, corners[1].tangent, corners[2].tangent)
        if flags & TANGENTS_OF_SECOND_UV:
            uvs = seconds
    if flags & NEEDS_TANGENTS:
        step_b, step_c = (apply_transposed(uvs, Vec3(-1.0, 1.0, 0.0)), apply_transposed(uvs, Vec3(-1.0, 0.0, 1.0)))
        uv_area = step_b.x * step_c.y - step_b.y * step_c.x
        # A bump map needs true derivatives, and the mesh's own tangents are only directions.
        if length_squared(tangent.xyz) > 1e-8 and flags & HAS_BUMP_MAP == 0:
            normal = interpolate(weights, corners[0].normal, corners[1].normal, corners[2].normal)
            normal = ti.select(length_squared(normal) > 1e-8, normal, surface.normal)
            surface.along_u, surface.along_v = tangent.xyz, cross(normal, tangent.xyz) * sign(tangent.w)
        elif ti.abs(uv_area) > 1e-6 * length(step_b) * length(step_c) + 1e-20:
            surface.along_u = (step_c.y * ab - step_b.y * ac) / uv_area
            surface.along_v = (step_b.x * ac - step_c.x * ab) / uv_area


@func
def _on_triangle(scene: Ref, hit: Ref, point: Ref, heading: Ref, time: Ref, flags: i32, surface: Ref) -> None:
    triangle, along = triangle_at(scene, hit.slot), RIGID
    if ti.static(scene.deforms):
        _, along = stretch_at(scene, hit.instance, time)
    a, b, c, surface.normal, surface.area = triangle_now(scene, hit.slot, along)
    ab, ac = b - a, c - a
    aside = cross(surface.normal * (0.5 / surface.area), point - a)
    extent, raw_b, raw_c = ti.abs(ab) + ti.abs(ac), dot(aside, ac), -dot(aside, ab)
    # Kept off the very edge, where rounding could put it behind the next wall.
    inset = fmin(1.2e-7 + 4e-7 * largest(ti.abs(point)) * (1.0 / largest(extent)), 0.25)
    weight_b = clamp(raw_b, inset, 1.0 - 2.0 * inset)
    weight_c = clamp(raw_c, inset, 1.0 - inset - weight_b)
    weights = Vec3(1.0 - weight_b - weight_c, weight_b, weight_c)
    # From the point and not the corners, which on a huge floor are far too coarse.
    surface.position = point - surface.normal * dot(surface.normal, point - a)
    if weight_b != raw_b or weight_c != raw_c:
        surface.position = a + weight_b * ab + weight_c * ac
    surface.slack = ROUNDING * (dot(ti.abs(surface.normal), ti.abs(a) + extent) + 1e-3 * largest(extent))
    surface.is_triangle = True

    surface.smooth_normal = surface.normal
    if triangle.part >= 0:
        n_a, n_b, n_c = normals_now(scene, hit.slot, along)
        smooth = interpolate(weights, n_a, n_b, n_c)
        if length_squared(smooth) > 1e-8:
            facing = sign(dot(smooth, surface.normal))
            surface.smooth_normal = normalize(smooth) * facing
            # Hanika 2021: rise to the tangent plane of each corner that lies above.
            side, here = -facing * sign(dot(heading, surface.normal)), surface.position
            depths = Vec3(dot(a - here, n_a), dot(b - here, n_b), dot(c - here, n_c))
            surface.bulge = interpolate(weights * fmax(depths * side, 0.0) * side, n_a, n_b, n_c)
    if scene.general and flags & NEEDS_UV:
        _mapping(scene, hit.slot, weights, ab, ac, flags, surface)


@func
def _move_to_world(surface: Ref, pose: Ref) -> None:
    """Normals go by the inverse transpose, so a mirrored object keeps its outside out."""
    normal = apply_transposed(pose.inverse, surface.normal)
    thickness = 1.0 / fmax(length(normal), TINY)
    surface.normal = normal * thickness
    surface.area *= ti.abs(determinant(pose.linear)) / thickness
    surface.smooth_normal = normalize(apply_transposed(pose.inverse, surface.smooth_normal))
    reach = apply(ti.abs(pose.linear), ti.abs(surface.position)) + ti.abs(pose.translation)
    surface.slack = surface.slack * thickness + ROUNDING * dot(ti.abs(surface.normal), reach)
    surface.position = apply(pose.linear, surface.position) + pose.translation
    surface.along_u, surface.along_v = apply(pose.linear, surface.along_u), apply(pose.linear, surface.along_v)
    surface.bulge = apply(pose.linear, surface.bulge)


@func
def surface_at(scene: Ref, ray: Ref, hit: Ref, time: Ref, flags: i32) -> Surface:
    """`flags` are those of its material."""
    surface, t = zeroed(Surface), hit.distance - hit.handicap
    origin, heading = ray.origin, ray.direction
    is_placed = scene.general and hit.instance != scene.settings.world
    if is_placed:
        pose = pose_at(scene, hit.instance, time)
        origin, heading = apply(pose.inverse, origin - pose.translation), apply(pose.inverse, heading)
    point = origin + t * heading
    shape = Instance(scene.records, hit.instance).shape
    if not scene.general or shape == MESH:
        _on_triangle(scene, hit, point, heading, time, flags, surface)
    else:
        surface.position, surface.normal = snap_to_shape(shape, point)
        surface.smooth_normal, surface.area = surface.normal, shape_area(shape)
        surface.slack = ti.select(shape == DISK, 1e-3 * ROUNDING, 0.25 * ROUNDING)
        if flags & NEEDS_UV:
            surface.uv = shape_uv(shape, surface.position)
            surface.second_uv, surface.color = surface.uv, Vec4(1.0)
        if flags & NEEDS_TANGENTS:
            surface.along_u, surface.along_v = shape_tangents(shape, surface.position)
    if is_placed:
        _move_to_world(surface, pose_at(scene, hit.instance, time))
    return surface


@func
def leave_from(surface: Ref, outward: Ref, direction: Ref, crosses: Bool) -> Vec3:
    """Where a ray starts. `outward` is the true normal on the side that was hit.

    A reflected ray always starts on that side. If a shading normal sends it below the true horizon, it starts from
    the bulge, which smooths the terminator; where that is not enough, it meets the surface again, so that no light
    leaks through this mesh and none is lost. Another object within the bulge is missed.
    """
    lift = ti.select(crosses, 0.0, clamp(1.0 - 20.0 * dot(outward, direction), 0.0, 1.0))
    return surface.position + outward * ti.select(crosses, -surface.slack, surface.slack) + lift * surface.bulge
