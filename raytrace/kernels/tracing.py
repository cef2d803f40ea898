"""The body of the kernel in `film`: each worker's paths, and their way to the film."""

from raytrace.kernels.film import DROPPED, NEXT_RUN
from raytrace.kernels.guiding.lessons import enrol
from raytrace.kernels.integrators.local.pixel import shade
from raytrace.kernels.integrators.path import trace_path
from raytrace.kernels.integrators.simple import walk
from raytrace.kernels.language import Ref, Vec4, f32, func, i32, ti, zeroed
from raytrace.kernels.plan import (
    TILE_PIXELS,
    group_of,
    is_trading,
    paths_of,
    pixel_of,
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
from raytrace.kernels.vectors import is_finite
from raytrace.kernels.workspace import Workspace

_RUN_LENGTH = 16


@func
def _add(film: Ref, pixel: i32, value: Vec4, weight: f32) -> None:
    r, g, b, coverage = value
    film[pixel] = film[pixel] + weight * ti.Vector([r, g, b, coverage, r * r, g * g, b * b, 1.0])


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
        seed = pixel_seed(scene, pixel) + scatter_bits(plan.first_sample)
        sampler, value = start_sample(seed, index + group.layer), Vec4(0.0)
        if ti.static(scene.simple):
            value = walk(scene, work, sampler, column, row)
        elif ti.static(scene.local):
            value = shade(scene, work, sampler, column, row)
        else:
            pupil = enrol(scene, pixel, group.sample, worker, group.layer == 0, weight)
            value = trace_path(scene, work, sampler, pupil, column, row, address)
        if ti.static(scene.split):
            if is_finite(value):
                direct = Vec4(value.xyz - as_rgb(scene, work.band, work.indirect), 0.0)
                _add(film, pixel + scene.settings.width * scene.settings.height, direct, weight)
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
        _add(film, trade.pixel, settled(trade), trade.weight)


@func
def work_on_cpu(scene: Ref, plan: Ref, film: Ref, counters: Ref, launch: Ref, worker: i32) -> None:
    """A worker that trades takes a whole tile, and keeps its one group in the processor's cache."""
    work, length = zeroed(Workspace), ti.select(is_trading(scene, plan), TILE_PIXELS, _RUN_LENGTH)
    start = launch.first_tile * TILE_PIXELS + worker * length
    while start < launch.end_tile * TILE_PIXELS:
        for turn in range(turns_of(plan, launch, start >> 8)):
            group = group_of(plan, launch, start >> 8, turn)
            group.number = worker
            for place in range(start & 255, (start & 255) + length):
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
        for turn in range(turns_of(plan, launch, position >> 8)):
            group, place = group_of(plan, launch, position >> 8, turn), position & 255
            if ti.static(stage == 0):
                _trace(scene, work, plan, film, counters, group, place, worker)
            elif ti.static(stage == 1):
                if turn & 255 == place:
                    weigh(scene, group.number)
            elif ti.static(stage == 2):
                offer(scene, work, plan, group.number, place)
            else:
                _collect(scene, film, group.number, place)
        position += workers
