"""A material at one point, as a sum of lobes: its value, its density, and directions drawn from it."""

from raytrace.kernels.bsdf import clearcoat, conservation, dielectric, diffuse, facets, sheen, specular
from raytrace.kernels.bsdf.albedo import Albedos, albedos_towards, plastic_coat
from raytrace.kernels.bsdf.clearcoat import Clearcoat
from raytrace.kernels.bsdf.conservation import Conservation
from raytrace.kernels.bsdf.dielectric import Dielectric
from raytrace.kernels.bsdf.facets import Facets
from raytrace.kernels.bsdf.layout import BURLEY, CONSERVING, LAMBERT, PLASTIC
from raytrace.kernels.bsdf.specular import Specular
from raytrace.kernels.guiding.cells import steer, steering_density
from raytrace.kernels.language import Bool, Ref, Vec2, Vec3, f32, func, i32, struct, ti, zeroed
from raytrace.kernels.vectors import dot, mix, normalize, reflect


@struct
class Chances:
    """Of sampling each lobe. They sum to 1, or are all 0 for a black surface."""

    diffuse: f32
    translucent: f32
    coat: f32
    specular: f32
    glass: f32


@struct
class Bsdf:
    kind: i32
    steering: i32
    """The address of the cell that steers the diffuse lobe, or 0."""
    chances: Chances
    specular_is_smooth: Bool
    glass_is_smooth: Bool
    diffuse: Vec3
    least_albedo: Vec3
    """For its `Sketch`."""
    roughness: f32
    aspect: f32
    subsurface: f32
    sheen: Vec3
    sheen_tint: Vec3
    """The sheen as it would be on a surface that is all diffuse."""
    sheen_roughness: f32
    specular: Specular
    glass: Dielectric
    coat: Clearcoat
    coat_row: f32
    """In its table: its gloss, or its roughness."""
    seen: Albedos
    conservation: Conservation


@struct
class Scattered:
    direction: Vec3
    is_diffuse: Bool
    is_smooth: Bool
    """It came from a mirror or lens, which `evaluate` leaves out."""
    weight: Vec3
    """If smooth, the light carried over the chance of this event."""


@func
def evaluate(scene: Ref, bsdf: Ref, wo: Ref, wi: Ref) -> tuple[Vec3, f32]:
    cosine = diffuse.density(wi)
    value = ti.select(wi.z > 0.0, bsdf.diffuse * cosine, 0.0)
    pdf = ti.select(wi.z > 0.0, bsdf.chances.diffuse, bsdf.chances.translucent) * cosine
    if bsdf.steering != 0 and wi.z > 0.0:
        pdf *= steering_density(scene, bsdf.steering, wi)
    lit, under_coat = zeroed(Albedos), 1.0
    if bsdf.kind == CONSERVING:
        lit = albedos_towards(scene, bsdf, wi)
        under_coat = conservation.under_coat(bsdf, lit, wi)
    if wi.z > 0.0:
        halfway = normalize(wo + wi)
        cos_d = dot(wi, halfway)
        if bsdf.kind == PLASTIC:
            value *= plastic_coat(scene, bsdf, wi.z).x
        elif bsdf.kind >= BURLEY:
            shapes = diffuse.burley_shapes(wo, wi, cos_d, bsdf.roughness)
            glow = sheen.shape(bsdf.sheen_roughness, wo, wi, halfway)
            if bsdf.kind == BURLEY:
                value = (bsdf.diffuse * mix(shapes.x, shapes.y, bsdf.subsurface) + bsdf.sheen * glow) * cosine
            else:
                value = conservation.diffuse_reflection(bsdf, lit, shapes, glow) * cosine
        if bsdf.chances.specular > 0.0 and not bsdf.specular_is_smooth:
            white, density = specular.evaluate(bsdf.specular, wo, wi, halfway)
            value += specular.reflectance(bsdf.specular, cos_d) * (white * under_coat)
            pdf += bsdf.chances.specular * density
        if bsdf.chances.coat > 0.0:
            white, density = clearcoat.evaluate(bsdf.coat, wo, wi, halfway)
            value += white
            pdf += bsdf.chances.coat * density
    elif bsdf.chances.translucent > 0.0:
        lost = ti.select(bsdf.kind == LAMBERT, 1.0, bsdf.conservation.glass_loss.y * lit.glass.x)
        if ti.static(scene.media):
            if bsdf.kind == PLASTIC:
                # Only on the way out, where there is no highlight, does the light cross the coat towards `wi`.
                lost = ti.select(bsdf.chances.specular > 0.0, 1.0, plastic_coat(scene, bsdf, -wi.z).x)
        value = bsdf.glass.tint * (lost * dielectric.compression(bsdf.glass) * under_coat * cosine)
    if bsdf.chances.glass > 0.0 and not bsdf.glass_is_smooth:
        color, density = dielectric.evaluate(bsdf.glass, wo, wi)
        value += color * under_coat
        pdf += bsdf.chances.glass * density
    return value, pdf


@func
def sample(scene: Ref, bsdf: Ref, wo: Ref, u: Ref) -> Scattered:
    """`u.xy` give the direction and `u.z` the lobe."""
    result = zeroed(Scattered)
    past_diffuse = u.z - bsdf.chances.diffuse - bsdf.chances.translucent
    past_coat = past_diffuse - bsdf.chances.coat
    if past_diffuse < 0.0:
        point, result.is_diffuse = u.xy, u.z < bsdf.chances.diffuse
        if bsdf.steering != 0 and result.is_diffuse:
            point, _ = steer(scene, bsdf.steering, u)
        result.direction = diffuse.sample(point)
        result.direction.z *= ti.select(result.is_diffuse, 1.0, -1.0)
    else:
        normal = Vec3(0.0, 0.0, 1.0)
        is_glass = past_coat >= bsdf.chances.specular
        if past_coat < 0.0 and not bsdf.coat.is_ggx:
            normal = clearcoat.sample_normal(bsdf.coat, u)
        elif past_coat >= 0.0 and ti.select(is_glass, bsdf.glass_is_smooth, bsdf.specular_is_smooth):
            result.is_smooth = True
        else:
            alpha = ti.select(is_glass, bsdf.glass.facets.alpha, bsdf.specular.facets.alpha)
            chosen = Facets(ti.select(past_coat < 0.0, Vec2(bsdf.coat.alpha), alpha), bsdf.specular.facets.is_beckmann)
            normal = facets.sample_visible_normal(chosen, wo, u)
        under_coat = 1.0 - bsdf.seen.coat.x
        if not is_glass:
            mirrored = reflect(wo, normal)
            result.direction = ti.select(mirrored.z > 0.0, mirrored, 0.0)
            if result.is_smooth:
                result.weight = specular.reflectance(bsdf.specular, wo.z) * (under_coat / bsdf.chances.specular)
        elif bsdf.chances.glass > 0.0:
            choice = (past_coat - bsdf.chances.specular) / bsdf.chances.glass
            result.direction = dielectric.scatter(bsdf.glass, wo, normal, choice)
            tint = ti.select(result.direction.z > 0.0, 1.0, bsdf.glass.tint * dielectric.compression(bsdf.glass))
            result.weight = tint * (bsdf.glass.weight * under_coat / bsdf.chances.glass)
    return result
