"""One light's term of the lighting equation."""

from raytrace.kernels import warps
from raytrace.kernels.bsdf.classic import cosine_power
from raytrace.kernels.bsdf.layout import BLINN_PHONG, PHONG
from raytrace.kernels.bsdf.response import respond
from raytrace.kernels.guiding.layout import guide_of
from raytrace.kernels.language import Bool, Ref, Vec3, Vec4, f32, func, i32, struct, ti, zeroed
from raytrace.kernels.lights.ambient import matte_share
from raytrace.kernels.lights.layout import UNIFORM_LIGHT, DistantLight, LocalLight
from raytrace.kernels.lights.lighting import choose_light, sample_from
from raytrace.kernels.lights.reception import received
from raytrace.kernels.lights.sample import LightSample
from raytrace.kernels.shading import glass_share
from raytrace.kernels.vectors import FAR, PI, apply_transposed, basis, dot, fmax, fmin, normalize, square


@struct
class Term:
    sample: LightSample
    """Its light has been attenuated, and divided by its density."""
    ambient: Vec3
    diffuse: Vec3
    specular: Vec3


@func
def light_at(scene: Ref, work: Ref, site: Ref, number: i32, time: f32, u: Ref) -> Term:
    """The number after the last `LocalLight` stands for all that glow and for probes, of which one point is drawn."""
    term, choice, address = Term(zeroed(LightSample), Vec3(0.0), Vec3(1.0), Vec3(1.0)), u.xyz, 0
    attenuation = Vec3(0.0, 0.0, 1.0)
    if number < scene.settings.local_count:
        own = LocalLight(scene.records, scene.settings.local_lights + number * LocalLight.SIZE)
        term.ambient, term.diffuse, term.specular = own.ambient, own.diffuse, own.specular
        address, attenuation, term.sample.cluster_chance = own.light, own.attenuation, 1.0
    else:
        address = choose_light(scene, guide_of(scene).cells, choice, term.sample)
    light = DistantLight(scene.records, address)
    if light.kind == UNIFORM_LIGHT:
        term.sample.direction = apply_transposed(basis(site.normal), warps.cone(choice, 1.0))
        term.sample.light = received(scene, work, light.luminance, light.source, 0)
        term.sample.pdf, term.sample.distance = 1 / (2 * PI), FAR
    else:
        sample_from(scene, work, light, site.position, time, choice, term.sample)
    scale, distance = ti.select(term.sample.pdf > 0.0, 1.0 / term.sample.pdf, 0.0), term.sample.distance
    if distance < FAR:
        scale *= square(distance) / fmax(dot(attenuation, Vec3(1.0, distance, square(distance))), 1e-30)
    term.sample.light *= scale
    return term


@func
def reflection(scene: Ref, material: Ref, wo: Ref, wi: Ref, from_front: Bool) -> tuple[Vec3, Vec3]:
    """The diffuse and the specular part. A material that is not Phong's or Blinn's gives π times its own BSDF."""
    diffuse, specular = material.color * (matte_share(material) * ti.abs(wi.z)), Vec3(0.0)
    if material.kind == PHONG or material.kind == BLINN_PHONG:
        axis, other = Vec3(-wi.xy, wi.z), wo
        if material.kind == BLINN_PHONG:
            axis, other = Vec3(0.0, 0.0, 1.0), normalize(wo + wi)
        is_lit = ti.select(wi.z > 0.0, 1.0, 0.0)
        diffuse *= is_lit
        specular = material.specular_color * (is_lit * cosine_power.shape(axis, other, material.shininess))
    else:
        seen, horizon, unused = normalize(Vec3(wo.xy, fmax(wo.z, 1e-3))), Vec3(0.0), Vec4(0.5)
        whole = PI * respond(scene, material, seen, wi, horizon, from_front, 0, unused).value
        whole = ti.select(wi.z < 0.0 and glass_share(material) > 0.0, 0.0, whole)
        diffuse = fmin(diffuse, whole)
        specular = whole - diffuse
    return diffuse, specular
