"""An isotropic table in the half and difference angles of Rusinkiewicz 1998, on the grid of the MERL database."""

from raytrace.kernels import warps
from raytrace.kernels.bsdf.layout import MeasuredTable
from raytrace.kernels.language import Ref, Vec2, Vec3, f32, func, i32, ti
from raytrace.kernels.records import real_at
from raytrace.kernels.search import find_interval
from raytrace.kernels.vectors import PI, TINY, cross, dot, fmax, fmin, length, mix, root, square
from raytrace.scene.assets import TABLE_SHAPE

_HALVES, _DIFFERENCES, _TURNS = TABLE_SHAPE


@func
def _ring(row: i32) -> Vec2:
    """1 - cosine at the two edges of a row of half angles."""
    return 2.0 * square(ti.sin(square(Vec2(row, row + 1) * (1 / _HALVES)) * (PI / 4)))


@func
def evaluate(scene: Ref, material: Ref, wi: Ref, halfway: Ref) -> tuple[Vec3, f32]:
    """The interpolated BRDF, and the density of the half vector."""
    table, sine = MeasuredTable(scene.records, material.lobes), length(halfway.xy)
    heading = ti.select(sine > 1e-9, halfway.xy / fmax(sine, TINY), Vec2(1.0, 0.0))
    side = Vec3(-heading.y, heading.x, 0.0)
    across = Vec2(dot(wi, cross(side, halfway)), dot(wi, side))
    half, difference = ti.atan2(sine, halfway.z), ti.atan2(length(across), dot(wi, halfway))
    turn = 2.0 * warps.turn_of(across)
    place = Vec3(ti.sqrt(half * (2 / PI)) * _HALVES, difference * (2 * _DIFFERENCES / PI), turn * _TURNS)
    place = fmin(fmax(place, 0.0), Vec3(_HALVES - 1, _DIFFERENCES - 1, 2 * _TURNS))
    first, value = ti.cast(place, i32), Vec3(0.0)
    for corner in range(8):
        step = ti.Vector([corner & 1, (corner >> 1) & 1, corner >> 2])
        index, shares = first + step, ti.select(step != 0, place - first, 1.0 - (place - first))
        cell = (ti.min(index.x, _HALVES - 1) * _DIFFERENCES + ti.min(index.y, _DIFFERENCES - 1)) * _TURNS
        address = table.values + 3 * (cell + index.z % _TURNS)
        stored = Vec3([real_at(scene.records, address + channel) for channel in ti.static(range(3))])
        value += stored * (shares.x * shares.y * shares.z)
    edge, ring = table.address + MeasuredTable.cdf.offset + first.x, _ring(first.x)
    chance = real_at(scene.records, edge + 1) - real_at(scene.records, edge)
    return value, chance / (2 * PI * (ring.y - ring.x))


@func
def sample_normal(scene: Ref, material: Ref, u: Ref) -> Vec3:
    row, along, _ = find_interval(scene.records, material.lobes + MeasuredTable.cdf.offset, 1, _HALVES, u.x)
    ring = _ring(row)
    drop = mix(ring.x, ring.y, along)
    return Vec3(warps.circle(u.y) * root(drop * (2.0 - drop)), 1.0 - drop)
