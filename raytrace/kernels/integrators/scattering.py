"""One scattering event of a path: a light sample, the next direction, and roulette."""

from raytrace.kernels.bsdf.layout import CONDUCTOR, MIRROR, SHORT, TAKES_LIGHT
from raytrace.kernels.bsdf.response import respond
from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.geometry.surface import leave_from
from raytrace.kernels.guiding.cells import is_guided
from raytrace.kernels.guiding.layout import IDLE, Cell, guide_of
from raytrace.kernels.guiding.lessons import note_choices, note_stop
from raytrace.kernels.guiding.portals import portal_density
from raytrace.kernels.integrators.travel import bounces_of, depart
from raytrace.kernels.language import Bool, Ref, Vec2, Vec3, f32, func, i32, ti, zeroed
from raytrace.kernels.lights.lighting import choices, may_find_light, sample_light
from raytrace.kernels.lights.prospects import weigh_clusters
from raytrace.kernels.lights.sample import LightSample
from raytrace.kernels.media.bodies import cross_surface
from raytrace.kernels.reuse.offers import SEEKING, leave_near_point, note_point
from raytrace.kernels.vectors import FAR, apply, clamp, dot, fmax, fmin, largest, last_row, mean, sign

ROULETTE_AFTER = 3
"""Scattering events that a path is granted where nothing has been learned."""
LEAST_CHANCE, LEAST_FIRST_CHANCE = 0.1, 0.5
"""Of a learned roulette, in case the cell has missed something."""


@func
def survival(path: Ref) -> f32:
    """Its chance in roulette, where nothing has been learned."""
    return fmin(largest(path.throughput * path.trader.untint) / path.compression, 1.0)


@func
def _aim_shadow(shadow: Ref, surface: Ref, outward: Ref, light: Ref, crosses: Bool) -> None:
    origin = leave_from(surface, outward, light.direction, crosses)
    # Aimed anew from where it starts, which leaves its direction a hair off unit length.
    direction = light.direction - (origin - surface.position) * (1.0 / light.distance)
    shadow.ray = Ray(origin, direction, 0.0, light.clearance, False, 0.0)


@func
def _consult_guide(scene: Ref, work: Ref, path: Ref, surface: Ref, material: Ref, outward: Ref) -> tuple[i32, f32, f32]:
    """The cell if it steers, the chance to sample a light, and the chance to go on, or 0 if none has been learned."""
    guide, number = guide_of(scene), path.next_cell
    cell = Cell(scene.guide, guide.cells + number * Cell.SIZE)
    # A highlight can be bright whatever the colour beneath it.
    reflected = ti.select(material.flags & SHORT != 0, material.color, 0.25 + 0.75 * material.color)
    weight = mean(path.throughput * path.trader.untint * reflected) * (path.pupil.importance * guide.typical_light)
    if path.pupil.mode != IDLE:
        note_stop(scene, work, path.pupil, number, surface.position, outward, weight, weight * cell.expected)
    path.cell = cell.address
    least = ti.select(path.bounces == 0, LEAST_FIRST_CHANCE, LEAST_CHANCE)
    light_chance, chance = clamp(weight * Vec2(cell.light_worth, cell.scatter_worth), Vec2(LEAST_CHANCE, least), 1.0)
    is_learned = cell.scatter_worth > 0.0
    return cell.address * cell.steers, ti.select(is_learned, light_chance, 1.0), ti.select(is_learned, chance, 0.0)


@func
def scatter(
    scene: Ref,
    work: Ref,
    path: Ref,
    ray: Ref,
    shadow: Ref,
    surface: Ref,
    material: Ref,
    frame: Ref,
    from_front: Bool,
    u_light: Ref,
    u: Ref,
) -> None:
    """Replaces `ray` with the next stretch of the path."""
    facing = -sign(dot(ray.direction, surface.normal))
    outward = surface.normal * facing
    wo = apply(frame, -ray.direction)
    wo.z = fmax(wo.z, 1e-6)
    light, steering, light_chance, chance = zeroed(LightSample), 0, 1.0, 0.0
    path.pupil.is_noted = False
    if material.flags & TAKES_LIGHT:
        if is_guided(scene):
            steering, light_chance, chance = _consult_guide(scene, work, path, surface, material, outward)
        work.has_weighed = False
        if scene.general and scene.settings.prospects != 0 and (chance == 0.0 or MIRROR <= material.kind <= CONDUCTOR):
            weigh_clusters(scene, work, path.cell, surface.position, last_row(frame), -ray.direction, material)
        if choices(scene) > 0 and u_light.w < light_chance:
            light = sample_light(scene, work, path.cell, surface.position, path.time, u_light.xyz)
    to_light = apply(frame, light.direction)
    horizon = Vec3(0.0)
    if scene.general and material.flags & SHORT == 0:
        horizon = apply(frame, surface.smooth_normal) * facing
    response = respond(scene, material, wo, to_light, horizon, from_front, steering, u)
    if not scene.motion and (path.trader.far_step == path.steps or path.trader.far_step == SEEKING):
        note_point(scene, path, ray, surface, material.flags, outward, frame, light, response)

    by_portal = 0.0
    if light.distance == FAR and light.has_size and largest(response.value) > 0.0:
        by_portal = fmin(portal_density(scene, path.cell, surface.position, light.direction), 1e18)
        light.pdf = ti.select(light.is_portal, by_portal, light.pdf)
    if fmin(light.pdf, largest(response.value)) > 0.0:
        # The power heuristic over the light's density, in one quotient.
        own, other = fmin(light.pdf, 1e18), fmin(ti.select(light.has_size, response.light_pdf, 0.0), 1e18)
        if light.is_portal:
            path.portal_pdfs, other, by_portal = Vec2(own, other), 0.0, 0.0
        shadow.is_portal = light.is_portal
        shadow.light = (
            path.throughput
            * response.value
            * light.light
            * (own / ((own * own + other * other + by_portal * by_portal) * light_chance + 1e-37))
        )
        _aim_shadow(shadow, surface, outward, light, scene.general and to_light.z < 0.0)
        shadow.bodies, path.shadow_bounces = path.bodies, bounces_of(path) + 1
        if scene.general and to_light.z < 0.0 and response.compression > 0.0:
            cross_surface(scene, work, shadow.bodies, surface, material, from_front)
        if scene.general and not scene.media and shadow.bodies.depth > 0:
            shadow.light *= ti.exp(-shadow.bodies.inner.absorption * fmin(light.distance, 1e20))

    depart(scene, work, path, ray, surface, material, frame, facing, from_front, response)
    path.vertex, path.pdf = surface.position, response.pdf
    is_rough = response.pdf > 0.0 and not (scene.media and path.bodies.inner.is_walk)
    path.bounces_left = ti.select(scene.settings.direct_only != 0 and is_rough, 0, path.bounces_left)
    if chance > 0.0 or path.bounces > ROULETTE_AFTER:
        chance = ti.select(chance > 0.0, chance, survival(path))
        path.throughput *= ti.select(u.w < chance, 1.0 / chance, 0.0)
    else:
        chance = 1.0
    if path.bounces_left == 0:
        path.throughput = ti.select(may_find_light(scene, ray.origin, ray.direction), path.throughput, 0.0)
    if not scene.motion and path.trader.far_step == path.steps + 1:
        leave_near_point(path, response.pdf * chance)
    if path.pupil.is_noted:
        note_choices(work, path.pupil, light, light_chance, response, chance, mean(path.light))
