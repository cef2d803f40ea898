"""A random walk that is kept as a check on the path tracer: it finds light only by running into it.

It has no light samples, no weights between strategies, no guiding and no reuse. Keep it that way.
"""

from raytrace.kernels.bsdf.layout import HIDDEN_BACK, Material
from raytrace.kernels.bsdf.response import respond
from raytrace.kernels.camera import camera_ray
from raytrace.kernels.geometry.ray import beyond
from raytrace.kernels.geometry.surface import material_of, surface_at
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.guiding.layout import guide_of
from raytrace.kernels.integrators.dispersion import disperse
from raytrace.kernels.integrators.mattes import strip
from raytrace.kernels.integrators.travel import (
    add_light,
    arrive,
    bounces_of,
    depart,
    leave_scene,
    look_through,
    set_out,
    stops_at,
)
from raytrace.kernels.language import Ref, Vec3, Vec4, f32, func, i32, ti, zeroed
from raytrace.kernels.lights.lighting import background
from raytrace.kernels.lights.reception import reaches
from raytrace.kernels.materials import fetch_material
from raytrace.kernels.media.flight import Flight, land, take_off
from raytrace.kernels.media.start import was_inside
from raytrace.kernels.sampler import draw
from raytrace.kernels.shading import emits_from, is_front, shading_frame
from raytrace.kernels.spectral import as_rgb, lift_material
from raytrace.kernels.vectors import apply, dot, fmax, is_finite, largest, sign

_FAINT = 0.01
"""Half of the paths that are fainter than this end at each bounce, or a closed room would keep them for ever."""


@func
def _end_if_faint(path: Ref, u: f32) -> None:
    if largest(path.throughput) < _FAINT:
        path.throughput *= ti.select(u < 0.5, 2.0, 0.0)


@func
def _visit(scene: Ref, work: Ref, path: Ref, ray: Ref, hit: Ref, sampler: Ref) -> None:
    stored = Material(scene.records, material_of(scene, hit))
    surface = surface_at(scene, ray, hit, path.time, stored.flags)
    path.steps += 1
    choices, u = draw(scene, work, sampler, path.steps)
    choice = choices.w
    fetch_material(scene, work, stored.address, surface, choice)
    if ti.static(scene.mattes):
        strip(scene, work, path.bounces == 0)
    material, facing = Material(work.material, 0), -sign(dot(ray.direction, surface.normal))
    from_front = is_front(material, facing)
    frame = shading_frame(scene, surface, material, facing, -ray.direction)
    wo = apply(frame, -ray.direction)
    if ti.static(scene.spectral):
        lift_material(scene, work, surface)
    start, ray.near = ray.near, beyond(hit)
    if was_inside(scene, work, path.bodies, surface, material, from_front):
        ray.near = start
    elif from_front or path.bounces > 0 or material.flags & HIDDEN_BACK == 0:
        arrive(scene, work, path, ray, hit, material, hit.distance - start, from_front, wo.z)
        if emits_from(material, from_front) and reaches(scene, work, material.source):
            light = path.throughput * material.emission * (material.opacity * path.clarity)
            add_light(scene, work, path, light, bounces_of(path))
        if stops_at(scene, work, path, surface, material, choice, from_front, wo.z):
            wo.z = fmax(wo.z, 1e-6)
            if ti.static(scene.spectral):
                disperse(scene, work, path, material, from_front, wo.z, u)
            no_light, horizon = Vec3(0.0), apply(frame, surface.smooth_normal) * facing
            response = respond(scene, material, wo, no_light, horizon, from_front, 0, u)
            depart(scene, work, path, ray, surface, material, frame, facing, from_front, response)
            _end_if_faint(path, u.w)


@func
def walk(scene: Ref, work: Ref, sampler: Ref, column: i32, row: i32) -> Vec4:
    """Premultiplied luminance, and coverage."""
    ray, time = camera_ray(scene, work, sampler, column, row)
    path, flight = set_out(scene, work, sampler, ray, time), zeroed(Flight)
    while is_finite(path.throughput) and largest(path.throughput) > 0.0:
        if ti.static(scene.media):
            take_off(scene, work, path, ray, sampler, flight)
        hit, scatters = trace(scene, work, ray, path.time, False), False
        if ti.static(scene.media):
            scatters = land(scene, work, path, ray, hit, flight)
        if scatters:
            _end_if_faint(path, flight.u.w)
        elif hit.instance != 0:
            _visit(scene, work, path, ray, hit, sampler)
        else:
            if path.bounces == 0 and scene.settings.transparent:
                look_through(scene, path, ray)
            else:
                leave_scene(scene, work, path, ray)
                sky = background(scene, work, ray.direction, guide_of(scene).cells, path.time, 0.0, 0.0)
                add_light(scene, work, path, path.throughput * sky, bounces_of(path))
            path.throughput = Vec3(0.0)
    # What is left is zero, or else not finite, and then the sample is dropped.
    return Vec4(as_rgb(scene, work.band, path.light + path.throughput), path.coverage)
