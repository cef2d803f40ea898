"""The body of the kernel in `film`: each worker's paths, and their way to the film."""

from raytrace.kernels.bsdf.layout import CATCHER
from raytrace.kernels.camera import camera_ray, pixel_number
from raytrace.kernels.film import DROPPED, NEXT_RUN
from raytrace.kernels.guiding.layout import IDLE, guide_of
from raytrace.kernels.guiding.lessons import enrol
from raytrace.kernels.integrators.local.pixel import shade
from raytrace.kernels.integrators.path import trace_path
from raytrace.kernels.integrators.simple import walk
from raytrace.kernels.language import Expr, Ref, Vec3, Vec4, Vec8, f32, func, i32, macro, ti, zeroed
from raytrace.kernels.lights.lighting import background
from raytrace.kernels.plan import (
    TILE_PIXELS,
    group_of,
    is_trading,
    paths_of,
    pixel_of,
    tile_and_place,
    turns_of,
    weight_of,
)
from raytrace.kernels.records import put
from raytrace.kernels.reuse.exchange import offer, weigh
from raytrace.kernels.reuse.layout import UNTRACED, Trade, trade_address
from raytrace.kernels.reuse.lending import settled
from raytrace.kernels.reuse.offers import open_trade
from raytrace.kernels.sampler import pixel_seed, scatter_bits, start_sample
from raytrace.kernels.spectral import as_rgb
from raytrace.kernels.vectors import is_finite, largest
from raytrace.kernels.workspace import Workspace

_RUN_LENGTH = 16


@func
def _add(film: Ref, pixel: i32, value: Vec4, weight: f32) -> None:
    r, g, b, coverage = value
    film[pixel] = film[pixel] + weight * ti.Vector([r, g, b, coverage, r * r, g * g, b * b, 1.0])


@macro
def _on_sheet(scene: Expr, pixel: Expr, sheet: int) -> Expr:
    return pixel + sheet * scene.settings.width * scene.settings.height


@func
def _clamped(scene: Ref, value: Vec4, direct: Vec3) -> Vec4:
    """Only indirect light is cut, so that lamps, the sky and their highlights keep their brightness."""
    result, indirect = value, value.xyz - direct
    if 0.0 < scene.settings.clamp < largest(indirect):
        result = Vec4(direct + indirect * (scene.settings.clamp / largest(indirect)), value.w)
    return result


@func
def _follow(scene: Ref, work: Ref, sampler: Ref, pupil: Ref, column: i32, row: i32, trade: i32) -> tuple[Vec4, Vec3]:
    """A path's luminance and coverage, and in a split kernel its direct light."""
    value, direct = Vec4(0.0), Vec3(0.0)
    if ti.static(scene.simple):
        value = walk(scene, work, sampler, column, row)
    elif ti.static(scene.local):
        value = shade(scene, work, sampler, column, row)
    else:
        value = trace_path(scene, work, sampler, pupil, column, row, trade)
    if ti.static(scene.split):
        direct = value.xyz - as_rgb(scene, work.band, work.indirect)
        if trade < 0:
            value = _clamped(scene, value, direct)
    return value, direct


@func
def _follow_twice(
    scene: Ref, work: Ref, sampler: Ref, pupil: Ref, column: i32, row: i32, trade: i32
) -> tuple[Vec4, Vec3, Vec3]:
    """As `_follow`, and the light in the bare scene if it meets a shadow catcher. The loop saves a call site."""
    value, direct, bare = Vec4(0.0), Vec3(0.0), Vec3(0.0)
    work.matte, work.is_bare = 0, False
    while True:
        found, found_direct = _follow(scene, work, sampler, pupil, column, row, trade)
        if work.is_bare:
            bare = found.xyz
            break
        value = found
        if work.matte != CATCHER:
            direct = found_direct
            break
        work.is_bare, pupil.mode = True, IDLE
    return value, direct, bare


@func
def _behind(scene: Ref, work: Ref, sampler: Ref, column: i32, row: i32) -> Vec3:
    light = Vec3(0.0)
    if not scene.settings.transparent:
        ray, time = camera_ray(scene, work, sampler, column, row)
        work.links_to_lights = 0
        light = as_rgb(scene, work.band, background(scene, work, ray.direction, guide_of(scene).cells, time, 0.0, 0.0))
    return light


@func
def _trace(scene: Ref, work: Ref, plan: Ref, film: Ref, counters: Ref, group: Ref, place: i32, worker: i32) -> None:
    """One path, if the pixel has one in this group. It goes to the film, or waits in `trades`."""
    column, row, rate = pixel_of(scene, plan, group.tile, place)
    index, count = paths_of(plan, group.tile, rate, group.sample)
    trade, address = Trade(scene.trades, trade_address(group.number, place)), -1
    if is_trading(scene, plan):
        address = trade.address
        open_trade(trade)
    if group.layer < count:
        pixel, weight = row * scene.settings.width + column, weight_of(rate)
        # Each change of rates starts a sequence of its own, so that no path is repeated.
        seed = pixel_seed(scene, pixel_number(scene, column, row)) + scatter_bits(plan.first_sample)
        sampler, value, direct = start_sample(seed, index + group.layer), Vec4(0.0), Vec3(0.0)
        pupil = enrol(scene, pixel, group.sample, worker, group.layer == 0, weight)
        if ti.static(scene.mattes):
            value, direct, bare = _follow_twice(scene, work, sampler, pupil, column, row, address)
            if work.is_bare and is_finite(value) and is_finite(bare):
                caught = _on_sheet(scene, pixel, 1 + scene.split)
                film[caught] = film[caught] + weight * Vec8(value.xyz, 1.0, bare, 0.0)
                behind = _behind(scene, work, sampler, column, row)
                _add(film, _on_sheet(scene, caught, 1), Vec4(behind, 0.0), weight)
        else:
            value, direct = _follow(scene, work, sampler, pupil, column, row, address)
        if ti.static(scene.split):
            if is_finite(value):
                _add(film, _on_sheet(scene, pixel, 1), Vec4(direct, 0.0), weight)
            if address >= 0:
                put(trade, Trade.direct, direct)
        if not is_finite(value):
            counters[DROPPED] += 1
        elif address < 0:
            _add(film, pixel, value, weight)
        else:
            put(trade, Trade.pixel, pixel)
            put(trade, Trade.weight, weight)
            put(trade, Trade.seed, ti.bit_cast(~seed, i32) + index + group.layer)


@func
def _collect(scene: Ref, film: Ref, group: i32, place: i32) -> None:
    trade = Trade(scene.trades, trade_address(group, place))
    if trade.rank != UNTRACED:
        value = settled(trade)
        if ti.static(scene.split):
            value = _clamped(scene, value, trade.direct)
        _add(film, trade.pixel, value, trade.weight)


@func
def work_on_cpu(scene: Ref, plan: Ref, film: Ref, counters: Ref, launch: Ref, worker: i32) -> None:
    """A worker that trades takes a whole tile, and keeps its one group in the processor's cache."""
    work, length = zeroed(Workspace), ti.select(is_trading(scene, plan), TILE_PIXELS, _RUN_LENGTH)
    start = launch.first_tile * TILE_PIXELS + worker * length
    while start < launch.end_tile * TILE_PIXELS:
        tile, first = tile_and_place(start)
        for turn in range(turns_of(plan, launch, tile)):
            group = group_of(plan, launch, tile, turn)
            group.number = worker
            for place in range(first, first + length):
                _trace(scene, work, plan, film, counters, group, place, worker)
            if is_trading(scene, plan):
                weigh(scene, worker)
                for place in range(TILE_PIXELS):
                    offer(scene, work, plan, worker, place)
                for place in range(TILE_PIXELS):
                    _collect(scene, film, worker, place)
        start = launch.first_tile * TILE_PIXELS + ti.atomic_add(counters[NEXT_RUN], 1) * length


@func
def work_on_gpu(
    scene: Ref, plan: Ref, film: Ref, counters: Ref, launch: Ref, worker: i32, workers: Ref, stage: Ref
) -> None:
    """A thread takes a pixel. Each stage needs the whole of the one before, so it is a kernel of its own.

    They cannot be loops of one kernel: Taichi then mixes up the indices of their local arrays.
    """
    work, position = zeroed(Workspace), launch.first_tile * TILE_PIXELS + worker
    while position < launch.end_tile * TILE_PIXELS:
        tile, place = tile_and_place(position)
        for turn in range(turns_of(plan, launch, tile)):
            group = group_of(plan, launch, tile, turn)
            if ti.static(stage == 0):
                _trace(scene, work, plan, film, counters, group, place, worker)
            elif ti.static(stage == 1):
                if turn & (TILE_PIXELS - 1) == place:
                    weigh(scene, group.number)
            elif ti.static(stage == 2):
                offer(scene, work, plan, group.number, place)
            else:
                _collect(scene, film, group.number, place)
        position += workers
