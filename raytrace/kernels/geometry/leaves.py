"""Rays against a leaf of eight triangles."""

from raytrace.kernels.geometry.layout import (
    LANE_BITS_ROW,
    LEAF_ROWS,
    LEAF_SHIFT,
    LINK_SHIFT,
    MOST_LEAVES,
    OF_GLASS,
    ON_TOP,
)
from raytrace.kernels.geometry.ray import HEAD_START, ROUNDING, Hit
from raytrace.kernels.geometry.triangles import later, triangle_at, triangle_now
from raytrace.kernels.lanes import has_vectors
from raytrace.kernels.language import Expr, Ref, Vec3, bind, f32, func, i32, item, macro, struct, ti
from raytrace.kernels.layout import WIDTH
from raytrace.kernels.records import MOST_WORDS
from raytrace.kernels.vectors import as_bits, clamp, dot, fmax, fmin, highest_bit, mix, parts, total


@struct
class ShearedRay:
    """A ray with its axes rotated so that it runs mostly along the last."""

    axes: ti.math.ivec3
    origin: Vec3
    shear: Vec3
    start: Vec3
    """This and the heading keep their own axes."""
    heading: Vec3


@func
def shear_ray(origin: Vec3, direction: Vec3) -> ShearedRay:
    x, y, z = as_bits(ti.abs(direction))
    # The two bits of each axis are looked up, not selected: the CPU would branch, and guess wrong.
    axes = ti.math.ivec3(0b001001, 0b010010, 0b100100) >> 2 * ti.select(ti.max(x, y) > z, ti.select(x > y, 0, 1), 2)
    axes &= 3
    start = Vec3(origin[axes.x], origin[axes.y], origin[axes.z])
    turned = Vec3(direction[axes.x], direction[axes.y], direction[axes.z])
    return ShearedRay(axes, start, Vec3(turned.x, turned.y, 1.0) * (1.0 / turned.z), origin, direction)


@macro
def _pierces(scene: Expr, rows: Expr, lane: Expr, ray: ShearedRay, along: Expr) -> tuple[Expr, Expr, Expr]:
    """Whether the ray's line passes through one triangle, and the least and greatest depth of its corners."""

    def entry(row: Expr) -> Expr:
        first = item(item(scene.leaves, row), lane)
        return (
            mix(first, item(item(scene.leaves, row + later(along, LEAF_ROWS)), lane), along) if scene.deforms else first
        )

    axes = list(zip(parts(rows), parts(ray.origin), strict=True))
    corners = [[bind(entry(row + 3 * n) - start) for row, start in axes] for n in range(3)]
    shear_x, shear_y, per_depth = parts(ray.shear)
    (ax, ay), (bx, by), (cx, cy) = ((bind(x - shear_x * z), bind(y - shear_y * z)) for x, y, z in corners)
    # Watertight, after Woop et al. 2013. Each edge compares its two products instead of subtracting them: a fused
    # multiply-add would round one product alone, and the two triangles at an edge could then disagree.
    u0, u1, v0, v1, w0, w1 = map(bind, (cx * by, cy * bx, ax * cy, ay * cx, bx * ay, by * ax))
    inside = ((u0 > u1) | (v0 > v1) | (w0 > w1)) ^ ((u0 < u1) | (v0 < v1) | (w0 < w1))
    a, b, c = (bind(z * per_depth) for _, _, z in corners)
    return inside, fmin(fmin(a, b), c), fmax(fmax(a, b), c)


@func
def _handicap(scene: Ref, part: i32, error: f32, ray: Ref) -> f32:
    """Lamps and decals come first, then fronts, then backs. From inside glass, its way out precedes other glass.

    `error` is negative for a front.
    """
    result = error - ti.abs(error) * (f32(part & ON_TOP) * (HEAD_START / ON_TOP))
    # A ray that goes straight through boundaries must rank faces alike all the way.
    if scene.media or (scene.general and ray.is_in_glass):
        result = ti.select(part & OF_GLASS != 0 and error < 0.0, -3.0 * error, result)
    return result


@func
def intersect_leaf(
    scene: Ref, work: Ref, link: i32, sheared: Ref, ray: Ref, instance: Ref, along: Ref, hit: Ref, any_hit: Ref
) -> None:
    """Records a nearer hit, if there is one."""
    leaf, mask = (link >> LEAF_SHIFT) & MOST_LEAVES, 0
    rows = (leaf * LEAF_ROWS + sheared.axes) & MOST_WORDS
    # The way into a medium can lie at the very distance of the way out of the last.
    nearest = 0.99 * ray.near if ti.static(scene.media) else ray.near
    for lane in range(WIDTH if ti.static(has_vectors()) else ((link >> LINK_SHIFT) & (WIDTH - 1)) + 1):
        inside, least, greatest = _pierces(scene, rows, lane, sheared, along)
        work.lanes[lane], work.lanes[WIDTH + lane] = least, greatest
        mask |= scene.nodes[LANE_BITS_ROW][lane] & -i32(inside & (greatest > nearest) & (0.99 * least < hit.distance))
    while mask != 0:
        lane = highest_bit(mask)
        mask ^= 1 << lane
        # The distance comes from the plane, so that its error lies along the normal: a huge level floor has none.
        triangle = triangle_at(scene, leaf * WIDTH + lane)
        corner, _, _, normal, _area = triangle_now(scene, leaf * WIDTH + lane, along)
        terms = normal * (corner - sheared.start)
        slope = 1.0 / (dot(normal, sheared.heading) + 1e-30)
        t = clamp(total(terms) * slope, work.lanes[lane], work.lanes[WIDTH + lane])
        if ti.static(any_hit):
            if (t > ray.near) & (t < hit.distance):
                hit.instance, hit.slot = instance, leaf * WIDTH + lane
        else:
            error = clamp(total(ti.abs(terms)) * (ROUNDING * slope), -1e-3 * t, 1e-3 * t)
            handicap, near = _handicap(scene, triangle.part, error, ray), ray.near
            if scene.general and ray.blind > 0.0:
                near = ti.select(slope > 0.0, fmax(ray.blind, near), near)
            if (t > 0.0) & (t + handicap > near) & (t + handicap < hit.distance):
                hit = Hit(instance, leaf * WIDTH + lane, t + handicap, handicap)
