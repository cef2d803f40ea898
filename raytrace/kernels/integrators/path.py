"""The path tracer. `direct` is the same walk, ended after its first rough bounce."""

from raytrace.kernels.bsdf.layout import HIDDEN_BACK, SEE_THROUGH, Material
from raytrace.kernels.bsdf.response import sketch_towards
from raytrace.kernels.bsdf.sketch import Sketch
from raytrace.kernels.camera import camera_ray
from raytrace.kernels.geometry.ray import Hit, Ray, beyond
from raytrace.kernels.geometry.surface import material_of, surface_at
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.guiding.cells import cell_at, is_guided
from raytrace.kernels.guiding.layout import guide_of
from raytrace.kernels.guiding.lessons import hand_in, note_escape, note_light
from raytrace.kernels.guiding.portals import portal_density
from raytrace.kernels.integrators.dispersion import disperse
from raytrace.kernels.integrators.mattes import is_absent, strip
from raytrace.kernels.integrators.scattering import scatter
from raytrace.kernels.integrators.state import Shadow
from raytrace.kernels.integrators.travel import (
    add_light,
    arrive,
    bounces_of,
    leave_scene,
    look_through,
    set_out,
    stops_at,
)
from raytrace.kernels.integrators.volumes import cross_medium
from raytrace.kernels.language import Bool, Ref, Vec2, Vec3, Vec4, func, i32, ti, zeroed
from raytrace.kernels.lights.lighting import background, emitter_pdf, mis_weight
from raytrace.kernels.lights.reception import reaches
from raytrace.kernels.materials import fetch_material
from raytrace.kernels.media.bodies import Bodies, transmittance
from raytrace.kernels.media.flight import Flight, take_off
from raytrace.kernels.media.start import was_inside
from raytrace.kernels.reuse.offers import NOT_TRADING, SEEKING, close_trade, note_found
from raytrace.kernels.sampler import draw
from raytrace.kernels.shading import emits_from, is_front, shading_frame
from raytrace.kernels.spectral import as_rgb, lift_material
from raytrace.kernels.vectors import apply, as_bits, dot, fmax, is_finite, largest, mean, sign, smallest


@func
def _add(scene: Ref, work: Ref, path: Ref, light: Vec3, is_sampled: Bool) -> None:
    add_light(scene, work, path, light, ti.select(is_sampled, path.shadow_bounces, bounces_of(path)))
    note_found(path, light, is_sampled)


@func
def _gather(scene: Ref, work: Ref, path: Ref, hit: Ref, surface: Ref, material: Ref, from_front: Bool) -> None:
    """Adds what the surface emits."""
    if emits_from(material, from_front) and reaches(scene, work, material.source):
        share = 1.0
        if path.pdf > 0.0:
            share = mis_weight(path.pdf, emitter_pdf(scene, work, hit, surface, path.vertex, path.cell, path.time))
        _add(scene, work, path, path.throughput * material.emission * (material.opacity * share * path.clarity), False)


@func
def _sketch_in_rgb(scene: Ref, path: Ref, material: Ref, wo: Vec3, from_front: Bool) -> None:
    path.trader.rgb_sketch = zeroed(Sketch)
    is_grey = largest(path.throughput) == smallest(path.throughput)
    if path.trader.far_step == SEEKING and path.bounces == 0 and is_grey and not path.is_waiting:
        path.trader.rgb_sketch = sketch_towards(scene, material, Vec3(wo.xy, fmax(wo.z, 1e-6)), from_front)


@func
def _visit(scene: Ref, work: Ref, path: Ref, ray: Ref, hit: Ref, shadow: Ref, sampler: Ref) -> None:
    """Takes a path or a shadow ray through a hit, and leaves `ray` as the next to trace."""
    stored = Material(scene.records, material_of(scene, hit))
    surface = surface_at(scene, ray, hit, path.time, stored.flags)
    # Early, so that the processor has other work while it waits for each level of the tree.
    facing = -sign(dot(ray.direction, surface.normal))
    if is_guided(scene):
        path.next_cell = cell_at(scene, surface.position, surface.normal * facing)
    path.steps += ti.select(path.is_waiting, 0, 1)
    # A shadow ray takes no step, and tells its hits apart by their distance.
    u_light, u = draw(scene, work, sampler, ti.select(path.is_waiting, as_bits(hit.distance), path.steps))
    choice = u_light.w
    if ti.static(scene.general):
        fetch_material(scene, work, stored.address, surface, choice)
    if ti.static(scene.mattes):
        strip(scene, work, path.bounces == 0)
    material = Material(work.material, 0) if ti.static(scene.general) else stored
    from_front = is_front(material, facing)
    frame = shading_frame(scene, surface, material, facing, -ray.direction)
    wo = apply(frame, -ray.direction)
    if ti.static(scene.spectral):
        _sketch_in_rgb(scene, path, material, wo, from_front)
        lift_material(scene, work, surface)
    start, ray.near = ray.near, beyond(hit)
    if was_inside(scene, work, path.bodies, surface, material, from_front):
        ray.near = start
    elif from_front or path.bounces > 0 or path.is_waiting or material.flags & HIDDEN_BACK == 0:
        if not path.is_waiting:
            arrive(scene, work, path, ray, hit, material, hit.distance - start, from_front, wo.z)
            _gather(scene, work, path, hit, surface, material, from_front)
        if stops_at(scene, work, path, surface, material, choice, from_front, wo.z):
            u_light.w = choice
            if ti.static(scene.spectral):
                disperse(scene, work, path, material, from_front, wo.z, u)
            scatter(scene, work, path, ray, shadow, surface, material, frame, from_front, u_light, u)


@func
def _escape(scene: Ref, work: Ref, path: Ref, ray: Ref) -> None:
    """The path, or the shadow ray that it waits for, has met nothing more."""
    carried, pdfs = path.waiting_light, path.portal_pdfs
    if not path.is_waiting:
        leave_scene(scene, work, path, ray)
        carried, pdfs = path.throughput, Vec2(path.pdf, 0.0)
        if path.pdf > 0.0 and scene.settings.background_count > 0:
            pdfs.y = portal_density(scene, path.cell, path.vertex, ray.direction)
            note_escape(scene, path.pupil, path.vertex, ray.direction, mean(carried))
    if path.waits_on_portal or not path.is_waiting:
        carried *= background(scene, work, ray.direction, path.cell, path.time, pdfs.x, pdfs.y)
    _add(scene, work, path, carried, path.is_waiting)
    if path.is_waiting:
        note_light(work, path.pupil, mean(carried))
        path.waiting_light = Vec3(0.0)


@func
def trace_path(scene: Ref, work: Ref, sampler: Ref, pupil: Ref, column: i32, row: i32, trade: i32) -> Vec4:
    """Premultiplied luminance, and coverage.

    A shadow ray first looks for any hit. If that is one which light can pass, the path waits while the shadow ray
    takes its place in the loop and visits its hits in order, so that shading is compiled once. So does a
    clear ray through a portal, to share the lookup of the background.
    """
    ray, time = camera_ray(scene, work, sampler, column, row)
    path = set_out(scene, work, sampler, ray, time)
    next_ray, next_bodies, flight = zeroed(Ray), zeroed(Bodies), zeroed(Flight)
    path.pupil, path.cell, path.trader.address = pupil, guide_of(scene).cells, trade
    path.trader.far_step = ti.select(trade >= 0, SEEKING, NOT_TRADING)
    is_clear = False
    while True:
        hit, shadow, is_in_medium = zeroed(Hit), zeroed(Shadow), False
        if ti.static(scene.media):
            if not path.is_waiting:
                is_clear = flight.is_held
                if not flight.is_held:
                    take_off(scene, work, path, ray, sampler, flight)
        if not is_clear:
            hit = trace(scene, work, ray, path.time, False)
        is_clear = False
        if ti.static(scene.media):
            is_in_medium = cross_medium(scene, work, path, ray, hit, shadow, flight)
        if hit.instance != 0 or is_in_medium:
            if not is_in_medium:
                _visit(scene, work, path, ray, hit, shadow, sampler)
            if largest(shadow.light) > 0.0:
                blocker = trace(scene, work, shadow.ray, path.time, True)
                is_clear = blocker.instance == 0 and shadow.is_portal
                waits = is_clear
                if blocker.instance == 0 and not shadow.is_portal:
                    if ti.static(scene.media):
                        shadow.light *= transmittance(scene, shadow.bodies, shadow.ray, shadow.ray.far)
                    _add(scene, work, path, shadow.light, True)
                    note_light(work, path.pupil, mean(shadow.light))
                elif scene.general and blocker.instance != 0:
                    blocking = Material(scene.records, material_of(scene, blocker))
                    waits = blocking.flags & SEE_THROUGH != 0 or is_absent(scene, work, blocking)
                if waits:
                    next_ray, ray, path.waiting_light, path.is_waiting = ray, shadow.ray, shadow.light, True
                    path.waits_on_portal = shadow.is_portal
                    if ti.static(scene.media):
                        next_bodies, path.bodies = path.bodies, shadow.bodies
        else:
            if path.bounces == 0 and scene.settings.transparent and not path.is_waiting:
                look_through(scene, path, ray)
            else:
                _escape(scene, work, path, ray)
            if not path.is_waiting:
                break
        if path.is_waiting:
            if not largest(path.waiting_light) > 0.0:
                ray, path.is_waiting = next_ray, False
                if ti.static(scene.media):
                    path.bodies = next_bodies
        if not path.is_waiting and largest(path.throughput) == 0.0:
            break
        if not is_finite(path.throughput):
            path.light = path.throughput
            break
    if path.pupil.stops > 0:
        hand_in(scene, work, path.pupil, mean(path.light))
    value = Vec4(as_rgb(scene, work.band, path.light), path.coverage)
    if trade >= 0:
        close_trade(scene, work, path.trader, value)
    return value
