"""The medium that a ray is in."""

from raytrace.kernels.language import Bool, Ref, Vec2, Vec3, f32, func, i32, struct, ti, zeroed
from raytrace.kernels.layout import SUBSURFACE, StoredMedium
from raytrace.kernels.spectral import shaped
from raytrace.kernels.vectors import clamp, fmax, fmin, largest, nonzero, polynomial, smallest, square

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


@struct
class Bodies:
    depth: i32
    """The number that a ray has entered and not left. The innermost two are remembered."""
    inner: Medium
    outer: Medium


@func
def _stored(scene: Ref, work: Ref, address: i32) -> Medium:
    medium = zeroed(Medium)
    if address != 0:
        record = StoredMedium(scene.records, address)
        medium.absorption = shaped(scene, work, record.absorption, record.absorption_spectrum)
        medium.scattering = shaped(scene, work, record.scattering, record.scattering_spectrum)
        medium.anisotropy, medium.links_to_lights = record.anisotropy, record.links_to_lights
    return medium


@func
def around_camera(scene: Ref, work: Ref) -> Bodies:
    inner, outer = scene.settings.camera_media
    return Bodies(scene.settings.camera_depth, _stored(scene, work, inner), _stored(scene, work, outer))


@func
def _under_surface(color: Vec3, radius: Vec3) -> Medium:
    """The medium that, if it is deep, gives back this share of diffuse light."""
    back = clamp(color, 0.0, 1.0)
    lost = fmin(square((1.0 - back) * polynomial(_INVERSE_ALBEDO, back)), 1.0)
    return Medium(lost / radius, (1.0 - lost) / radius, 0.0, 0, True)


@func
def cross(scene: Ref, work: Ref, bodies: Ref, surface: Ref, material: Ref, from_front: Bool) -> None:
    """Into the material's body, or out of it."""
    if from_front:
        bodies.outer, bodies.depth = bodies.inner, bodies.depth + 1
        bodies.inner.absorption = material.absorption
        if ti.static(scene.media):
            bodies.inner = Medium(
                material.absorption, material.scattering, material.phase_anisotropy, material.links_to_lights, False
            )
            if material.flags & SUBSURFACE:
                radius = fmax(material.scattering, _LEAST_STEP * surface.slack + 1e-12)
                bodies.inner = _under_surface(material.color, radius)
    else:
        bodies.inner, bodies.outer, bodies.depth = bodies.outer, zeroed(Medium), ti.max(bodies.depth - 1, 0)
        if ti.static(scene.media):
            if bodies.depth == 0:
                bodies.inner = _stored(scene, work, scene.settings.air)


@func
def span_of(scene: Ref, bodies: Ref, ray: Ref, far: f32) -> Vec2:
    """The distances between which the ray is in its medium. The air's ends at its box."""
    start, end = ray.near, fmin(far, 1e15)
    if bodies.depth == 0:
        scale = 1.0 / nonzero(ray.direction, 1e-18)
        low, high = (scene.settings.air_low - ray.origin) * scale, (scene.settings.air_high - ray.origin) * scale
        start, end = fmax(start, largest(fmin(low, high))), fmin(end, smallest(fmax(low, high)))
    return Vec2(fmin(start, 1e15), fmax(fmin(start, 1e15), end))


@func
def transmittance(scene: Ref, bodies: Ref, ray: Ref, far: f32) -> Vec3:
    extinction, result = bodies.inner.absorption + bodies.inner.scattering, Vec3(1.0)
    if largest(extinction) > 0.0:
        start, end = span_of(scene, bodies, ray, far)
        result = ti.exp(-extinction * (end - start))
    return result
