"""How far a path flies before a medium scatters it.

One colour decides, and is chosen by its share of the throughput. That is the balance heuristic over the whole path, so
no colour's weight can outgrow the sum of the three (Chiang, Kutz and Burley 2016).
"""

from raytrace.kernels.geometry.ray import Hit, Ray
from raytrace.kernels.language import Bool, Ref, Vec3, Vec4, f32, func, struct, ti
from raytrace.kernels.media import phase
from raytrace.kernels.media.bodies import span_of, transmittance
from raytrace.kernels.sampler import draw
from raytrace.kernels.vectors import BELOW_ONE, FAR, TINY, dot, fmax, fmin, largest, total

_STEPS_BEFORE_THINNING = 128


@struct
class Flight:
    is_drawn: Bool
    """If not, the medium only dims the ray."""
    u_light: Vec4
    u: Vec4
    chances: Vec3
    """Of each colour to decide."""
    distance: f32
    hit: Hit
    is_held: Bool
    """That hit is yet to be visited."""


@func
def choose_color(chances: Ref, values: Ref, u: f32) -> tuple[f32, f32]:
    """One of the values, and the number fit to be used again."""
    value, before, chance = values.x, 0.0, chances.x
    if u >= chances.x and chances.y + chances.z > 0.0:
        value, before, chance = values.y, chances.x, chances.y
        if u >= chances.x + chances.y and chances.z > 0.0:
            value, before, chance = values.z, chances.x + chances.y, chances.z
    return value, fmin((u - before) / fmax(chance, TINY), BELOW_ONE)


@func
def take_off(scene: Ref, work: Ref, path: Ref, ray: Ref, sampler: Ref, flight: Ref) -> None:
    """Before the ray is traced. A walk's is then short, since no light is sampled along the rest of it."""
    medium = path.bodies.inner
    flight.is_drawn = largest(medium.scattering) > 0.0 and path.bounces_left > 0
    if flight.is_drawn:
        path.steps += 1
        flight.u_light, flight.u = draw(scene, work, sampler, path.steps)
        weights = path.throughput * path.trader.untint
        flight.chances = weights / total(weights)
        rate, u = choose_color(flight.chances, medium.absorption + medium.scattering, flight.u.z)
        flight.distance = ti.select(rate > 1e-20, -ti.log(1.0 - u) / fmax(rate, 1e-20), FAR)
        if medium.is_walk:
            ray.far = ray.near + flight.distance


@func
def _thin_out(path: Ref) -> None:
    """Lengthens the steps of a long walk, and keeps its diffusion length. Cutting it short would darken white."""
    path.walked += 1
    if path.walked % _STEPS_BEFORE_THINNING == 0:
        extinction = 0.5 * (path.bodies.inner.absorption + path.bodies.inner.scattering)
        path.bodies.inner.absorption = fmin(2.0 * path.bodies.inner.absorption, extinction)
        path.bodies.inner.scattering = extinction - path.bodies.inner.absorption


@func
def land(scene: Ref, work: Ref, path: Ref, ray: Ref, hit: Ref, flight: Ref) -> Bool:
    """Whether the medium scatters the path before its hit. If so, `ray` is the next to trace."""
    medium, far, scatters = path.bodies.inner, ti.select(hit.instance != 0, hit.distance, FAR), False
    ray.far = FAR
    if flight.is_drawn:
        start, end = span_of(scene, path.bodies, ray, far)
        extinction, scatters = medium.absorption + medium.scattering, flight.distance < end - start
        passed = ti.exp(-extinction * fmin(flight.distance, end - start))
        density = dot(flight.chances, passed * ti.select(scatters, extinction, 1.0))
        path.throughput *= passed * ti.select(scatters, medium.scattering, 1.0) / fmax(density, TINY)
        if scatters:
            onward = phase.sample(medium.anisotropy, ray.direction, flight.u)
            path.vertex = ray.origin + ray.direction * (start + flight.distance)
            path.pdf = ti.select(medium.is_walk, 0.0, phase.density(medium.anisotropy, ray.direction, onward))
            ray, path.ambient_share = Ray(path.vertex, onward, 0.0, FAR, True, 0.0), 0.0
            if medium.is_walk:
                _thin_out(path)
            else:
                work.links_to_lights = medium.links_to_lights
                path.bounces, path.bounces_left = path.bounces + 1, path.bounces_left - 1
    else:
        path.throughput *= transmittance(scene, path.bodies, ray, far)
    return scatters
