"""The shading frame at a hit, and how much light passes straight through it."""

from raytrace.kernels import warps
from raytrace.kernels.bsdf import dielectric
from raytrace.kernels.bsdf.layout import (
    BOUNDARY,
    EMITS,
    EMITS_BACK,
    FLIPPED,
    GLASS,
    HAS_BUMP_MAP,
    HAS_NORMAL_MAP,
    LAMBERT,
    NEEDS_TANGENTS,
    THIN,
)
from raytrace.kernels.bsdf.recipes import is_smooth
from raytrace.kernels.language import Expr, Mat3, Ref, Vec2, Vec3, f32, func, macro, ti
from raytrace.kernels.vectors import (
    basis,
    cross,
    dot,
    fmax,
    fmin,
    from_rows,
    length_squared,
    nonzero,
    normalize,
    reflect,
    sign,
)


@macro
def is_front(material: Expr, facing: Expr) -> Expr:
    """`facing` is positive if the true normal faces the ray."""
    return (facing > 0.0) != (material.flags & FLIPPED != 0)


@macro
def emits_from(material: Expr, from_front: Expr) -> Expr:
    return material.flags & ti.select(from_front, EMITS, EMITS_BACK) != 0


@func
def glass_share(material: Ref) -> f32:
    share = ti.select(material.kind == GLASS, 1.0, (1.0 - material.metallic) * material.transmission)
    return ti.select(material.kind == LAMBERT, 0.0, share)


@func
def mapped_normal(surface: Ref, material: Ref) -> Vec3:
    """Where UVs collapse there are no tangents, and the maps have no effect."""
    normal = surface.smooth_normal
    if material.flags & HAS_BUMP_MAP:
        # The surface gradient of Mikkelsen 2010.
        heights = material.heights
        slopes = Vec2(heights.y - heights.x, heights.w - heights.z) * material.slope_from_heights
        across_v, across_u = cross(surface.along_v, normal), cross(normal, surface.along_u)
        gradient = (slopes.x * across_v + slopes.y * across_u) / nonzero(dot(surface.along_u, across_v))
        normal = normalize(normal - gradient)
    if material.flags & HAS_NORMAL_MAP:
        tangent = normalize(surface.along_u - normal * dot(normal, surface.along_u))
        bitangent = cross(normal, tangent)
        bitangent *= sign(dot(bitangent, surface.along_v))
        local = 2.0 * material.normal - 1.0
        normal = normalize(
            (tangent * local.x + bitangent * local.y) * material.normal_strength + normal * fmax(local.z, 1e-3)
        )
    return normal


@func
def shading_frame(scene: Ref, surface: Ref, material: Ref, facing: Ref, to_viewer: Ref) -> Mat3:
    """local_from_world: its rows are the tangent, the bitangent, and the shading normal on the viewer's side."""
    normal = surface.smooth_normal
    if scene.general and material.flags & (HAS_NORMAL_MAP | HAS_BUMP_MAP):
        normal = mapped_normal(surface, material)
    normal *= facing
    if scene.general and material.kind != LAMBERT:
        outward = surface.normal * facing
        # Bend the normal until its mirror direction clears the true surface (Keller et al. 2017).
        mirrored = reflect(to_viewer, normal)
        shortfall = fmin(0.5 * dot(to_viewer, outward), 0.01) - dot(mirrored, outward)
        if shortfall > 0.0:
            normal = normalize(to_viewer + normalize(mirrored + shortfall * outward))
    frame = basis(normal)
    if scene.general and material.flags & NEEDS_TANGENTS:
        bitangent = cross(normal, normalize(surface.along_u))
        if length_squared(bitangent) > 1e-8:
            bitangent = normalize(bitangent)
            tangent = cross(bitangent, normal)
            cos, sin = warps.circle(material.anisotropic_rotation)
            sin *= sign(dot(bitangent, surface.along_v))
            frame = from_rows(tangent * cos + bitangent * sin, bitangent * cos - tangent * sin, normal)
    return frame


@func
def passage(material: Ref, cosine: f32) -> tuple[Vec3, f32]:
    """The light that goes straight on, through holes, smooth panes and boundaries, and the share left to scatter.

    Shadow rays take the first part too, so a window lets sampled light in.
    """
    clear, solid = Vec3(1.0 - material.opacity), material.opacity
    if material.kind == GLASS and material.flags & THIN and is_smooth(material):
        reflected = dielectric.reflectance(material.ior, True, cosine)
        clear += material.color * (solid * (1.0 - reflected))
        solid *= reflected
    elif material.flags & BOUNDARY:
        clear, solid = clear + material.color * solid, 0.0
    return clear, solid
