"""Decides how widely each path of a group is lent."""

from raytrace.kernels.language import Ref, func, i32, ti
from raytrace.kernels.plan import TILE_PIXELS
from raytrace.kernels.records import put
from raytrace.kernels.reuse.layout import ALONE, PARTNERS, Trade, trade_address
from raytrace.kernels.reuse.lending import give
from raytrace.kernels.sampler import scatter_bits
from raytrace.kernels.vectors import TINY, fmin, mean


@func
def weigh(scene: Ref, group: i32) -> None:
    light, paths = TINY, TINY
    for place in range(TILE_PIXELS):
        trade = Trade(scene.trades, trade_address(group, place))
        if trade.rank > ALONE:
            light, paths = light + ti.abs(mean(trade.value.xyz)), paths + 1.0
    put(Trade(scene.trades, trade_address(group, 0)), Trade.tile_light, light / paths)


@func
def offer(scene: Ref, work: Ref, plan: Ref, group: i32, place: i32) -> None:
    """The brighter a path, the more partners it is spread over."""
    trade = Trade(scene.trades, trade_address(group, place))
    if trade.worth > 0.0:
        worth = trade.worth * trade.weight / Trade(scene.trades, trade_address(group, 0)).tile_light
        start = i32(scatter_bits(trade.seed) >> 8)
        give(scene, work, plan, group, place, i32(fmin(1.0 + plan.spread * worth, PARTNERS)), start)
