"""The path tracer's way through a medium, from the start of a ray to its hit."""

from raytrace.kernels.guiding.layout import guide_of
from raytrace.kernels.integrators.scattering import ROULETTE_AFTER, survival
from raytrace.kernels.integrators.travel import bounces_of
from raytrace.kernels.language import Bool, Ref, func, ti
from raytrace.kernels.media.bodies import transmittance
from raytrace.kernels.media.flight import land
from raytrace.kernels.media.in_scattering import sample_along
from raytrace.kernels.vectors import FAR, fmin

_WALK_GRACE = 5.0
"""A walk plays roulette only once its throughput is below 1 over this, since its way out is worth waiting for."""


@func
def _after_scattering(scene: Ref, work: Ref, path: Ref, u: Ref) -> None:
    chance = fmin(survival(path) * _WALK_GRACE, 1.0)
    if not path.bodies.inner.is_walk:
        path.cell, work.has_weighed = guide_of(scene).open_air, False
        path.bounces_left = ti.select(scene.settings.direct_only != 0, 0, path.bounces_left)
        chance = ti.select(path.bounces > ROULETTE_AFTER, survival(path), 1.0)
    path.throughput *= ti.select(u.w < chance, 1.0 / chance, 0.0)


@func
def cross_medium(scene: Ref, work: Ref, path: Ref, ray: Ref, hit: Ref, shadow: Ref, flight: Ref) -> Bool:
    """Whether it takes this turn of the loop, which has room for one shadow ray. The hit is then held for the next."""
    far, takes_turn = ti.select(hit.instance != 0, hit.distance, FAR), False
    if path.is_waiting:
        path.waiting_light *= transmittance(scene, path.bodies, ray, fmin(far, ray.far))
    elif flight.is_held:
        hit, flight.is_held = flight.hit, False
    else:
        takes_turn = flight.is_drawn
        if takes_turn and not path.bodies.inner.is_walk and scene.settings.cluster_count > 0:
            path.pupil.is_noted, path.shadow_bounces = False, bounces_of(path) + 1
            sample_along(scene, work, path, ray, far, flight.u_light, shadow)
        if land(scene, work, path, ray, hit, flight):
            _after_scattering(scene, work, path, flight.u)
        else:
            flight.hit, flight.is_held = hit, takes_turn
    return takes_turn
