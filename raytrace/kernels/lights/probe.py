"""Lat-long light probes, sampled by a grid of constant density in UV. V runs down from +Y."""

from raytrace.kernels import warps
from raytrace.kernels.language import Expr, Ref, Vec2, f32, func, i32, macro, ti, vector
from raytrace.kernels.lights.layout import ProbeLight
from raytrace.kernels.records import real_at
from raytrace.kernels.search import find_interval
from raytrace.kernels.vectors import PI, fmax, length, nonzero, parts


@macro
def direction_from_uv(uv: Expr) -> Expr:
    u, v = parts(uv)
    (cos_u, sin_u), (cos_v, sin_v) = parts(warps.circle(u)), parts(warps.circle(0.5 * v))
    return vector([-sin_v * sin_u, cos_v, sin_v * cos_u])


@macro
def _per_solid_angle(cell_chance: Expr, cells: Expr, direction: Expr) -> Expr:
    (columns, rows), (x, _, z) = parts(cells), parts(direction)
    return cell_chance * columns * rows / (2 * PI * PI * fmax(length(vector([x, z])), 1e-9))


@func
def sample(scene: Ref, light: Ref, u: Ref, result: Ref) -> None:
    """In the light's own space, and without its texture."""
    probe = ProbeLight(scene.records, light.address)
    cells = probe.cells
    row, down, row_chance = find_interval(scene.records, probe.row_cdf, 1, cells.y, u.y)
    columns = probe.column_cdfs + row * (cells.x + 1)
    column, across, column_chance = find_interval(scene.records, columns, 1, cells.x, u.x)
    result.uv = Vec2(column + across, row + down) / cells
    result.direction, result.light, result.has_size = direction_from_uv(result.uv), probe.luminance, True
    result.pdf = _per_solid_angle(row_chance * column_chance, cells, result.direction)


@func
def locate(scene: Ref, light: Ref, direction: Ref) -> tuple[Vec2, f32]:
    """The UV of a direction, and the density with which `sample` gives it."""
    probe = ProbeLight(scene.records, light.address)
    cells = probe.cells
    longitude = ti.atan2(direction.x, nonzero(-direction.z))
    uv = Vec2(0.5 + longitude * (0.5 / PI), ti.atan2(length(direction.xz), direction.y) * (1 / PI))
    cell = ti.max(ti.min(ti.cast(uv * cells, i32), cells - 1), 0)
    row, column = probe.row_cdf + cell.y, probe.column_cdfs + cell.y * (cells.x + 1) + cell.x
    chance = real_at(scene.records, row + 1) - real_at(scene.records, row)
    chance *= real_at(scene.records, column + 1) - real_at(scene.records, column)
    return uv, _per_solid_angle(chance, cells, direction)
