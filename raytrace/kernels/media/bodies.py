"""The medium that a ray is in."""

from raytrace.kernels.bsdf.layout import SUBSURFACE
from raytrace.kernels.geometry.ray import box_span
from raytrace.kernels.language import Bool, Ref, Vec2, Vec3, f32, func, i32, struct, ti, zeroed
from raytrace.kernels.layout import Air
from raytrace.kernels.spectral import shaped
from raytrace.kernels.vectors import clamp, fmax, fmin, largest, polynomial, square

_LEAST_STEP = 200.0
"""Of a walk, in the surface's rounding errors. It would start too deep to find its way out."""
_INVERSE_ALBEDO = -0.79856, 2.32756, -2.87904, 2.22106, -1.44141, 1.0
"""Fitted to Chandrasekhar's H-function for isotropic scattering. The colour comes out within 0.1%."""


@struct
class Medium:
    absorption: Vec3
    scattering: Vec3
    anisotropy: f32
    links_to_lights: i32
    is_walk: Bool
    """It lies under a surface, where scattering is no bounce and no light is sampled."""
    body: i32
    """See `Material.body`. It is 0 for the air, and for one that has been forgotten."""
    repeats: i32
    """The other bodies of the same material that the ray is in."""


@struct
class Bodies:
    depth: i32
    """The number that a ray has entered and not left. The innermost two materials are remembered."""
    inner: Medium
    outer: Medium


@func
def air(scene: Ref, work: Ref) -> Medium:
    medium = zeroed(Medium)
    if scene.settings.air != 0:
        record = Air(scene.records, scene.settings.air)
        medium.absorption = shaped(scene, work, record.absorption, record.absorption_spectrum)
        medium.scattering = shaped(scene, work, record.scattering, record.scattering_spectrum)
        medium.anisotropy = record.anisotropy
    return medium


@func
def medium_of(surface: Ref, material: Ref) -> Medium:
    medium = zeroed(Medium)
    medium.absorption, medium.scattering, medium.body = material.absorption, material.scattering, material.body
    medium.anisotropy, medium.links_to_lights = material.phase_anisotropy, material.links_to_lights
    if material.flags & SUBSURFACE:
        # The medium that, if it is deep, gives back its colour's share of diffuse light.
        back, radius = clamp(material.color, 0.0, 1.0), fmax(material.scattering, _LEAST_STEP * surface.slack + 1e-12)
        lost = fmin(square((1.0 - back) * polynomial(_INVERSE_ALBEDO, back)), 1.0)
        medium.absorption, medium.scattering, medium.is_walk = lost / radius, (1.0 - lost) / radius, True
    return medium


@func
def _cross_media(scene: Ref, work: Ref, bodies: Ref, surface: Ref, material: Ref, from_front: Bool) -> None:
    """Bodies may overlap, so the one that is left need not be the last that was entered."""
    if from_front:
        repeats = ti.select(bodies.inner.body == material.body, bodies.inner.repeats + 1, 0)
        if repeats == 0:
            bodies.outer = bodies.inner
        bodies.inner = medium_of(surface, material)
        bodies.inner.repeats = repeats
    elif bodies.depth == 0:
        bodies.inner, bodies.outer = air(scene, work), zeroed(Medium)
    elif bodies.outer.body == material.body and bodies.inner.body != material.body:
        bodies.outer.repeats -= 1
        if bodies.outer.repeats < 0:
            bodies.outer = zeroed(Medium)
    elif bodies.inner.repeats > 0:
        bodies.inner.repeats -= 1
    else:
        bodies.inner, bodies.outer = bodies.outer, zeroed(Medium)


@func
def cross_surface(scene: Ref, work: Ref, bodies: Ref, surface: Ref, material: Ref, from_front: Bool) -> None:
    """Into the material's body, or out of it."""
    bodies.depth = ti.max(bodies.depth + ti.select(from_front, 1, -1), 0)
    if ti.static(scene.media):
        _cross_media(scene, work, bodies, surface, material, from_front)
    elif from_front:
        bodies.outer.absorption, bodies.inner.absorption = bodies.inner.absorption, material.absorption
    else:
        bodies.inner.absorption, bodies.outer.absorption = bodies.outer.absorption, Vec3(0.0)


@func
def span_of(scene: Ref, bodies: Ref, ray: Ref, far: f32) -> Vec2:
    """The distances between which the ray is in its medium. The air's ends at its box."""
    start, end = ray.near, fmin(far, 1e15)
    if bodies.depth == 0:
        enters, leaves = box_span(scene.settings.air_low, scene.settings.air_high, ray.origin, ray.direction)
        start, end = fmax(start, enters), fmin(end, leaves)
    return Vec2(fmin(start, 1e15), fmax(fmin(start, 1e15), end))


@func
def transmittance(scene: Ref, bodies: Ref, ray: Ref, far: f32) -> Vec3:
    extinction, result = bodies.inner.absorption + bodies.inner.scattering, Vec3(1.0)
    if largest(extinction) > 0.0:
        start, end = span_of(scene, bodies, ray, far)
        result = ti.exp(-extinction * (end - start))
    return result
