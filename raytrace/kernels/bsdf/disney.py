"""The Disney model as lobes."""

from raytrace.kernels.bsdf import clearcoat, conservation, ggx
from raytrace.kernels.bsdf.albedo import albedos_towards
from raytrace.kernels.bsdf.clearcoat import Clearcoat
from raytrace.kernels.bsdf.fresnel import schlick_weight
from raytrace.kernels.bsdf.layout import CONSERVING
from raytrace.kernels.language import Expr, Ref, Vec2, Vec3, func, macro, ti, vector
from raytrace.kernels.vectors import TINY, dot, fmax, fmin, mean, mix, square


@macro
def luminance_of(rgb: Expr) -> Expr:
    """By Burley's round weights."""
    return dot(rgb, vector([0.3, 0.6, 0.1]))


@func
def make_disney(scene: Ref, bsdf: Ref, material: Ref, wo: Ref) -> None:
    base, metal = material.color, material.metallic
    glass = (1.0 - metal) * material.transmission
    opaque = 1.0 - metal - glass
    luminance = material.luminance if ti.static(scene.spectral) else luminance_of(base)
    tint = ti.select(luminance > 0.0, base / fmax(luminance, TINY), 1.0)
    at_edge = material.specular_weight
    head_on = 0.08 * material.specular * mix(1.0, tint, material.specular_tint)
    head_on = fmin(head_on * material.specular_color, 1.0) * at_edge
    bsdf.sheen_tint = material.sheen * material.sheen_color * mix(1.0, tint, material.sheen_tint)
    bsdf.sheen_roughness = material.sheen_roughness
    bsdf.diffuse, bsdf.subsurface = opaque * base, material.subsurface
    dimming = (1.0 - 0.4 * material.subsurface) * (1.0 - 0.1 * material.clearcoat) * ti.select(glass > 0.0, 0.0, 0.95)
    bsdf.least_albedo = bsdf.diffuse * (1.0 - head_on) * (1.0 - 0.5 * fmin(bsdf.sheen_tint, 1.0)) * dimming
    bsdf.specular.head_on, bsdf.specular.at_edge = metal * base + opaque * head_on, Vec3(metal + opaque * at_edge)
    bsdf.aspect = ti.sqrt(1.0 - 0.9 * material.anisotropic)
    bsdf.specular.facets.alpha = fmax(square(bsdf.roughness) * Vec2(1.0 / bsdf.aspect, bsdf.aspect), ggx.SMOOTH)
    bsdf.glass.weight, bsdf.glass.tint = glass, ti.select(bsdf.glass.is_thin, base, ti.sqrt(base))
    if material.clearcoat > 0.0:
        bsdf.coat_row = material.clearcoat_gloss
        alpha_squared = square(mix(0.1, 0.001, bsdf.coat_row))
        bsdf.coat = Clearcoat(0.25 * material.clearcoat, False, 0.25, alpha_squared, ti.log(alpha_squared))
        if material.clearcoat_roughness >= 0.0:
            bsdf.coat_row, bsdf.coat.weight, bsdf.coat.is_ggx = material.clearcoat_roughness, material.clearcoat, True
            bsdf.coat.alpha = fmax(square(bsdf.coat_row), ggx.SMOOTH)

    # Each lobe is chosen by roughly the light that it reflects.
    white, edge, body = 1.0, schlick_weight(wo.z), 1.0
    if material.kind == CONSERVING:
        bsdf.sheen_tint = fmin(bsdf.sheen_tint, 1.0)
        bsdf.seen = albedos_towards(scene, bsdf, wo)
        if bsdf.specular_is_smooth:
            bsdf.seen.specular.x, bsdf.seen.specular.y = 1.0, edge
        if bsdf.glass_is_smooth:
            bsdf.seen.glass.x = 0.0
        bsdf.conservation.head_on, bsdf.conservation.at_edge = head_on, at_edge
        conservation.prepare(bsdf.conservation, bsdf.seen, base, metal, opaque, glass)
        white, edge, body = bsdf.seen.specular.x, bsdf.seen.specular.y, mean(bsdf.conservation.body)
        bsdf.chances.diffuse = mean(bsdf.conservation.microfacet_loss) * fmax(1.0 - bsdf.seen.specular.z, 1e-6)
        bsdf.chances.diffuse += bsdf.conservation.glass_loss.x * bsdf.seen.glass.y
        bsdf.chances.translucent = bsdf.conservation.glass_loss.y * bsdf.seen.glass.w
    else:
        bsdf.glass.facets = bsdf.specular.facets
    bsdf.sheen = opaque * bsdf.sheen_tint
    bsdf.chances.diffuse += body * mean(bsdf.diffuse + 0.1 * bsdf.sheen)
    # The floor covers highlights that are faint on the whole but bright where they fall.
    bsdf.chances.specular = mean(bsdf.specular.head_on) * (white - edge) + (metal + opaque * at_edge) * (edge + 0.03)
    bsdf.chances.glass = glass * (1.0 - 0.99 * bsdf.seen.glass.x)
    bsdf.chances.coat = 2.0 * bsdf.coat.weight * clearcoat.reflectance(wo.z)
    bsdf.chances.diffuse += TINY
    scale = 1.0 / (
        bsdf.chances.diffuse + bsdf.chances.translucent + bsdf.chances.coat + bsdf.chances.specular + bsdf.chances.glass
    )
    bsdf.chances.diffuse *= scale
    bsdf.chances.translucent *= scale
    bsdf.chances.coat *= scale
    bsdf.chances.specular *= scale
    bsdf.chances.glass *= scale
