"""The bodies that a path starts in. They are those whose way out it would meet without a way in."""

from raytrace.kernels.bsdf.layout import HOLDS_MEDIUM, Material
from raytrace.kernels.geometry.ray import beyond
from raytrace.kernels.geometry.surface import material_of, surface_at
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.language import Bool, Ref, func, ti, zeroed
from raytrace.kernels.materials import fetch_material
from raytrace.kernels.media.bodies import Bodies, Medium, air, cross_surface, medium_of
from raytrace.kernels.sampler import draw
from raytrace.kernels.shading import is_front
from raytrace.kernels.spectral import lift_material
from raytrace.kernels.vectors import dot


@func
def bodies_at_start(scene: Ref, work: Ref, sampler: Ref, camera_ray: Ref, time: Ref) -> Bodies:
    bodies, ray, entered = zeroed(Bodies), camera_ray, 0
    bodies.inner = air(scene, work)
    while scene.settings.may_start_inside and bodies.depth < 2 and not (scene.mattes and work.is_bare):
        hit = trace(scene, work, ray, time, False)
        if hit.instance == 0:
            break
        stored = Material(scene.records, material_of(scene, hit))
        if stored.flags & HOLDS_MEDIUM:
            surface = surface_at(scene, ray, hit, time, stored.flags)
            entered += ti.select(is_front(stored, -dot(ray.direction, surface.normal)), 1, -1)
            if entered < 0:
                u, _ = draw(scene, work, sampler, -1 - bodies.depth)
                choice = u.x
                fetch_material(scene, work, stored.address, surface, choice)
                if ti.static(scene.spectral):
                    lift_material(scene, work, surface)
                bodies.outer = medium_of(surface, Material(work.material, 0))
                if bodies.depth == 0:
                    bodies.inner, bodies.outer = bodies.outer, zeroed(Medium)
                entered, bodies.depth = 0, bodies.depth + 1
        ray.near = beyond(hit)
    return bodies


@func
def was_inside(scene: Ref, work: Ref, bodies: Ref, surface: Ref, material: Ref, from_front: Bool) -> Bool:
    """Whether a ray has met the way out of a medium that it did not know it was in. If so it must be traced again.

    Rounding can do that to one that leaves a floor on which the body stands, and so can deep nesting.
    """
    result = False
    if ti.static(scene.media):
        result = not from_front and bodies.inner.body == 0 and material.flags & HOLDS_MEDIUM != 0
        if result:
            bodies.depth = ti.max(bodies.depth - 1, 0)
            cross_surface(scene, work, bodies, surface, material, True)
    return result
