"""Rays against a node of eight boxes."""

from collections.abc import Callable

from raytrace.kernels.geometry.layout import LINK_SHIFT, MOST_LEAVES, NODE_ROWS, NOWHERE
from raytrace.kernels.lanes import has_vectors, lane_mask, nearest_lane
from raytrace.kernels.language import Expr, Ref, Vec3, bind, f32, func, i32, item, macro, struct, ti
from raytrace.kernels.layout import WIDTH
from raytrace.kernels.vectors import as_bits, as_float, fmax, highest_bit, parts, sign

_LINKS_ROW = 6
_MISSED = 0x7FFFFFFF


@struct
class SlabRay:
    origin: Vec3
    reciprocal: Vec3
    rows: ti.math.ivec3
    """Those of the sides that it meets first."""


@func
def slab_ray(origin: Ref, direction: Ref) -> SlabRay:
    rows = ((as_bits(direction) >> 31) & 1) + ti.math.ivec3(0, 2, 4)
    return SlabRay(origin, sign(direction) / fmax(ti.abs(direction), 1e-20), rows)


def _entry(read: Callable[[Expr], Expr], ray: SlabRay, far: Expr) -> tuple[Expr, Expr]:
    """The bits of the distance into a box, and whether the ray meets it.

    Floats that are not negative order as their bits do, and integer min and max need no care for NaN.
    """
    enter, leave = 0, as_bits(far)
    for at, scale, row in zip(parts(ray.origin), parts(ray.reciprocal), parts(ray.rows), strict=True):
        enter = ti.max(enter, as_bits((as_float(read(row)) - at) * scale))
        leave = ti.min(leave, as_bits((as_float(read(row ^ 1)) - at) * scale))
    enter = bind(enter)
    # Eight units in the last place cover the rounding of both distances (Ize 2013).
    return enter, enter - 8 <= leave


@macro
def _all_entries(scene: Expr, row: Expr, ray: SlabRay, far: Expr) -> tuple[Expr, Expr]:
    return _entry(lambda offset: item(scene.nodes, row + offset), ray, far)


@macro
def _one_entry(scene: Expr, row: Expr, lane: Expr, ray: SlabRay, far: Expr) -> tuple[Expr, Expr]:
    return _entry(lambda offset: item(item(scene.nodes, row + offset), lane), ray, far)


@func
def _push(work: Ref, top: Ref, bottom: Ref, link: i32, distance: i32, any_hit: Ref) -> None:
    """Keeps what lies above `bottom` in order, the nearest on top. Any order will do for any hit."""
    place = top
    if ti.static(not any_hit):
        while place > bottom and work.distances[place - 1] < distance:
            work.links[place], work.distances[place] = work.links[place - 1], work.distances[place - 1]
            place -= 1
        work.distances[place] = distance
    work.links[place] = link
    top += 1


@func
def enter_node(scene: Ref, work: Ref, top: Ref, link: i32, ray: Ref, far: f32, any_hit: Ref) -> i32:
    """Returns the child to visit next, or NOWHERE, and pushes the others that the ray meets."""
    row, bottom, child = ((link >> LINK_SHIFT) & MOST_LEAVES) * NODE_ROWS, top, NOWHERE
    if ti.static(has_vectors()):
        distances, met = _all_entries(scene, row, ray, far)
        mask = lane_mask(scene, met)
        if ti.static(any_hit):
            if mask != 0:
                first = highest_bit(mask)
                child, mask = scene.nodes[row + _LINKS_ROW][first], mask ^ (1 << first)
        else:
            nearest = nearest_lane(scene, ti.select(met, distances, _MISSED))
            if mask != 0:
                child, mask = scene.nodes[row + _LINKS_ROW][nearest], mask ^ (1 << nearest)
        while mask != 0:
            lane = highest_bit(mask)
            mask ^= 1 << lane
            _push(
                work,
                top,
                bottom,
                scene.nodes[row + _LINKS_ROW][lane],
                0 if ti.static(any_hit) else distances[lane],
                any_hit,
            )
    else:
        for lane in range(WIDTH):
            distance, met = _one_entry(scene, row, lane, ray, far)
            if met:
                _push(work, top, bottom, scene.nodes[row + _LINKS_ROW][lane], distance, any_hit)
        if top > bottom:
            top -= 1
            child = work.links[top]
    return child
