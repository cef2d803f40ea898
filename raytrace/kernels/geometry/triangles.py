"""The data at a triangle's corners."""

from raytrace.kernels.geometry.layout import LEAF_ROWS, MOST_LEAVES, FullVertex, Triangle
from raytrace.kernels.language import Expr, bind, item, macro, ti, vector
from raytrace.kernels.layout import WIDTH
from raytrace.kernels.vectors import apply_transposed, cross, fmax, from_rows, length, mix, parts


@macro
def triangle_corners(scene: Expr, slot: Expr) -> tuple[Expr, ...]:
    row, lane = bind(((slot >> 3) & MOST_LEAVES) * LEAF_ROWS), bind(slot & (WIDTH - 1))
    entries = [item(item(scene.leaves, row + offset), lane) for offset in range(LEAF_ROWS)]
    return vector(entries[:3]), vector(entries[3:6]), vector(entries[6:])


@macro
def triangle_at(scene: Expr, slot: Expr) -> Triangle:
    return Triangle(scene.triangles, slot * Triangle.SIZE)


@macro
def triangle_vertices(scene: Expr, slot: Expr) -> tuple[FullVertex, ...]:
    """Unless the triangle is FULL, they have only the fields of a `Vertex`."""
    return tuple(FullVertex(scene.vertices, address) for address in parts(triangle_at(scene, slot).corners))


@macro
def later(along: Expr, step: int = WIDTH) -> Expr:
    """The way from a slot to that of its last pose. `along` is as `stretch_at` gives it, here and below."""
    return ti.select(along >= 0.0, step, 0)


@macro
def triangle_now(scene: Expr, slot: Expr, along: Expr) -> tuple[Expr, ...]:
    """Its three corners, its normal and its area."""
    corners, triangle = triangle_corners(scene, slot), triangle_at(scene, slot)
    if not scene.deforms:
        return *corners, triangle.normal, triangle.area
    ends = triangle_corners(scene, bind(slot + later(along)))
    a, b, c = (bind(mix(first, last, along)) for first, last in zip(corners, ends, strict=True))
    across = bind(cross(b - a, c - a))
    twice = bind(fmax(length(across), 1e-18))
    is_moving = along >= 0.0
    return (
        a,
        b,
        c,
        ti.select(is_moving, across / twice, triangle.normal),
        ti.select(is_moving, 0.5 * twice, triangle.area),
    )


@macro
def normals_now(scene: Expr, slot: Expr, along: Expr) -> tuple[Expr, ...]:
    normals = tuple(vertex.normal for vertex in triangle_vertices(scene, slot))
    if not scene.deforms:
        return normals
    ends = triangle_vertices(scene, bind(slot + later(along)))
    return tuple(mix(first, last.normal, along) for first, last in zip(normals, ends, strict=True))


@macro
def interpolate(weights: Expr, *corners: Expr) -> Expr:
    return apply_transposed(from_rows(*corners), weights)
