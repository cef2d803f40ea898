"""Walks the eight-wide BVH. Triangles in world space, placed meshes and exact shapes all hang from one tree."""

from raytrace.kernels.geometry.layout import (
    LINK_SHIFT,
    MESH,
    NO_LINK,
    NOWHERE,
    OF_GLASS,
    ON_TOP,
    TO_INSTANCE,
    TO_LEAF,
    TO_NODE,
    TO_WORLD,
    Instance,
)
from raytrace.kernels.geometry.leaves import intersect_leaf, shear_ray
from raytrace.kernels.geometry.motion import RIGID, pose_at, stretch_at
from raytrace.kernels.geometry.nodes import enter_node, slab_ray
from raytrace.kernels.geometry.ray import HEAD_START, ROUNDING, Hit
from raytrace.kernels.geometry.shapes import intersect_shape
from raytrace.kernels.language import Ref, f32, func, ti
from raytrace.kernels.vectors import FAR, apply, as_bits


@func
def trace(scene: Ref, work: Ref, ray: Ref, time: f32, any_hit: Ref) -> Hit:
    """The nearest hit; with `any_hit`, the instance and slot of the first one found."""
    hit = Hit(0, 0, ray.far, 0.0)
    work.links[0], work.distances[0] = NO_LINK, 0
    top, link, along = 1, scene.settings.root, RIGID
    instance, origin, direction = scene.settings.world, ray.origin, ray.direction
    while link != NO_LINK:
        # One turn for each stay in world space or in a mesh's own.
        slabs, sheared = slab_ray(origin, direction), shear_ray(origin, direction)
        while True:
            while link & 3 == TO_NODE and link != NOWHERE:
                link = enter_node(scene, work, top, link, slabs, hit.distance, any_hit)
            if link & 3 == TO_LEAF:
                intersect_leaf(scene, work, link, sheared, ray, instance, along, hit, any_hit)
            elif scene.general and link & 3 == TO_INSTANCE:
                placed = Instance(scene.records, link >> LINK_SHIFT)
                pose = pose_at(scene, placed.address, time)
                start, heading = apply(pose.inverse, ray.origin - pose.translation), apply(pose.inverse, ray.direction)
                if placed.shape == MESH:
                    work.links[top], work.distances[top] = TO_WORLD, 0
                    top += 1
                    link, instance, origin, direction = placed.root, placed.address, start, heading
                    if ti.static(scene.deforms):
                        link, along = stretch_at(scene, placed.address, time)
                    break
                # An opaque shape must come before the way out of a medium that stands on it.
                lag = ti.select(scene.media and placed.rank & OF_GLASS == 0, 0.5, 2.0)
                share = ti.select(placed.rank & ON_TOP != 0 and not any_hit, -HEAD_START - 1.0, lag) * ROUNDING
                t = intersect_shape(placed.shape, start, heading, ray.near * (1.0 - share))
                if t < FAR and t + t * share < hit.distance:
                    hit = Hit(placed.address, 0, t + t * share, t * share)
            elif link == NO_LINK:
                break
            elif scene.general and link == TO_WORLD:
                link, instance, origin, direction = NOWHERE, scene.settings.world, ray.origin, ray.direction
                along = RIGID
                break
            top -= 1
            if ti.static(any_hit):
                top = ti.select(hit.instance != 0, 0, top)
            else:
                while work.distances[top] - 256 > as_bits(hit.distance):
                    top -= 1
            link = work.links[top]
    return hit
