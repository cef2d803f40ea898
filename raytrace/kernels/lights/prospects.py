"""Weighs the clusters of nearby lights for one point: on metal, or where nothing has been learned about them.

A cluster counts by its power, distance and orientation (after Conty Estevez and Kulla 2018), and by how near it lies
to the surface's normal or, if that is glossy, to its mirror direction.
"""

from raytrace.kernels.bsdf.layout import BURLEY, GLASS, LAMBERT, SHORT, SUBSURFACE
from raytrace.kernels.guiding.layout import MOST_CLUSTERS, Cell
from raytrace.kernels.language import Expr, Ref, bind, func, i32, macro, ti, vector
from raytrace.kernels.layout import WIDTH
from raytrace.kernels.records import MOST_WORDS, real_at
from raytrace.kernels.vectors import as_bits, dot, fmax, length_squared, square, total

ROWS = 9
"""Of MOST_CLUSTERS floats: the centre, the squared radius, the power, the mean normal, and the glow all around."""
_BY_POWER = 0.05
"""The share of the choices that ignore all this, in case it misleads."""


@macro
def _prospect(scene: Expr, address: Expr, point: Expr, normal: Expr, to_viewer: Expr, lobes: Expr) -> Expr:
    x, y, z, radius_squared, power, *facing, glow = (
        real_at(scene.records, address + row * MOST_CLUSTERS) for row in range(ROWS)
    )
    step = bind(vector([x, y, z]) - point)
    squared = bind(length_squared(step) + 1e-30)
    nearness, heading = bind(1.0 / (squared + radius_squared)), bind(step * bind(1.0 / ti.sqrt(squared)))
    diffuse, glossy, behind, width = lobes
    size, cosine = bind(radius_squared * nearness), bind(dot(heading, normal))
    # The squared sine of the facet that would mirror it.
    tilt = fmax(1.0 - square(cosine + dot(to_viewer, normal)) / (2.001 + 2.0 * dot(heading, to_viewer)), 0.0)
    width = bind(width + 0.25 * size)
    surface = diffuse * (fmax(cosine, -behind * cosine) + size + 0.01) + glossy * width / square(width + tilt)
    return power * nearness * surface * (fmax(-dot(heading, vector(facing)), 0.0) + glow + size)


@func
def weigh_clusters(scene: Ref, work: Ref, cell: i32, point: Ref, normal: Ref, to_viewer: Ref, material: Ref) -> None:
    """Leaves their edges in the workspace. Together they keep the share that the cell at this address gives them."""
    glossy, behind, width = 0.0, 0.0, 1.0
    if material.flags & SHORT == 0:
        width = fmax(square(material.roughness * material.roughness), 1e-3)
        glossy = ti.select(material.kind >= BURLEY, 0.04 + 0.96 * material.metallic, 0.04)
        glossy = ti.select(LAMBERT < material.kind < GLASS, 1.0, glossy)
        is_clear = material.kind == GLASS or (scene.media and material.flags & SUBSURFACE != 0)
        behind = ti.select(is_clear or material.transmission + total(material.transmittance) > 0.0, 1.0, 0.0)
    first, count = scene.settings.distant_clusters, scene.settings.cluster_count
    address, whole = scene.settings.prospects & MOST_WORDS, 1e-37
    for group in range((count - first + WIDTH - 1) >> 3):
        for lane in range(WIDTH):
            at = (group & 3) * WIDTH + lane
            work.prospects[at] = _prospect(
                scene, address + at, point, normal, to_viewer, (1.0 - glossy, 0.3 * glossy, behind, width)
            )
    for number in range(count - first):
        whole += work.prospects[number]
        work.prospects[number] = whole
    edges = cell + Cell.cluster_cdf.offset + first
    start, end = real_at(scene.guide, edges), real_at(scene.guide, edges + count - first)
    scale = (end - start) * (1.0 - _BY_POWER) / whole
    work.cluster_edges[0] = as_bits(start)
    for number in range(count - first):
        edge = start + _BY_POWER * (real_at(scene.guide, edges + number + 1) - start) + work.prospects[number] * scale
        work.cluster_edges[number + 1] = as_bits(edge)
    work.cluster_edges[count - first] = as_bits(end)
    work.has_weighed = 1e-30 < whole < 1e30
