"""What a path notes at its near and far points."""

from raytrace.kernels.bsdf.layout import SEE_THROUGH, SHORT
from raytrace.kernels.bsdf.sketch import Sketch, fade
from raytrace.kernels.language import Bool, Expr, Ref, Vec3, bind, f32, func, i32, macro, struct, ti
from raytrace.kernels.records import put
from raytrace.kernels.reuse.layout import ALONE, UNTRACED, Point, Trade, far_point, near_point
from raytrace.kernels.vectors import (
    apply_transposed,
    dot,
    fmax,
    is_finite,
    largest,
    last_row,
    length,
    length_squared,
    mean,
    sign,
)

NOT_TRADING, SEEKING = 0, -1
_LEAST_ALBEDO, _LEAST_SHARE = 0.004, 0.03
_LEAST_NEAR_ALPHA = 0.03
"""A path goes on through a sharper shine as through a mirror, to look for a better near point."""
_SHARED_NOISE = 0.7
"""Light that is lent is less noticeable, so the learned roulette may be bolder."""
_PARTNERS_THROUGHPUT = 0.15
"""A path from a darker point is kept alive as if it had this much, since bright partners rely on it."""
_TRACE = 1e-15
"""Of every colour stays in the throughput, so that a red surface still finds the blue light for a partner."""


@struct
class Trader:
    """The part of a path that makes an offer."""

    address: i32
    far_step: i32
    """The step at which it expects its far point, unless NOT_TRADING or SEEKING a near one."""
    has_far_point: i32
    density: f32
    """With which it left the near point, roulette included."""
    untint: Vec3
    """Undoes the colour and darkness of the throughput as it left the near point, which partners do not share."""
    from_lamp: Vec3
    """What the far point's light sample has added to the pixel."""
    from_onward: Vec3
    rgb_sketch: Sketch
    """In a spectral kernel, that of the hit in hand if it may be the near one."""


@func
def open_trade(trade: Ref) -> None:
    put(trade, Trade.rank, UNTRACED)
    put(trade, Trade.worth, 0.0)
    put(trade, Trade.heard, 0)


@func
def _describe(scene: Ref, point: Ref, surface: Ref, outward: Ref, normal: Ref, sketch: Ref, cutoff: f32) -> None:
    put(point, Point.position, surface.position + outward * surface.slack)
    put(point, Point.normal, normal)
    put(point, Point.outward, outward)
    put(point, Point.cutoff, cutoff)
    put(point, Point.albedo, sketch.albedo)
    if ti.static(scene.general):
        put(point, Point.shine, sketch.shine)
        put(point, Point.alpha, sketch.alpha)
        put(point, Point.is_coated, i32(sketch.is_coated) & 1)


@macro
def _over(scale: Expr, value: Expr) -> Expr:
    """Where the material reflects next to nothing, so does its sketch."""
    value = bind(value)
    return ti.select(value > 1e-12, scale / value, 0.0)


@func
def note_point(
    scene: Ref, path: Ref, ray: Ref, surface: Ref, flags: i32, outward: Ref, frame: Ref, light: Ref, response: Ref
) -> None:
    """If this hit is the near or the far one. Call it before the ray and the throughput move on."""
    trade, sketch, normal = Trade(scene.trades, path.trader.address), response.sketch, last_row(frame)
    if path.trader.far_step == path.steps:
        if flags & SEE_THROUGH == 0 and largest(sketch.albedo + sketch.shine) > 0.0 and path.trader.density > 0.0:
            # Lower viewers would bend the normal.
            cutoff = ti.select(sketch.is_coated, 2.0 * length(normal - outward) + 0.02, 1e-3)
            _describe(scene, far_point(trade), surface, outward, normal, sketch, cutoff)
            scale = 1.0 / (path.trader.density * path.throughput + 1e-37)
            put(trade, Trade.to_lamp, light.direction)
            put(trade, Trade.from_lamp, _over(scale, response.value))
            put(trade, Trade.onward, apply_transposed(frame, response.direction))
            put(trade, Trade.from_onward, _over(scale, response.weight * response.pdf))
            path.trader.has_far_point, path.trader.from_onward = 1, Vec3(0.0)
    elif path.trader.far_step == SEEKING and path.bodies.depth == 0 and ray.near >= ray.blind:
        if ti.static(scene.spectral):
            sketch = path.trader.rgb_sketch
        if mean(sketch.albedo) > _LEAST_ALBEDO or ti.abs(sketch.alpha) > _LEAST_NEAR_ALPHA:
            # Lower rays would pass under the true or the smooth horizon, or start from the bulge.
            cutoff = length(normal - outward) + ti.select(length_squared(surface.bulge) > 0.0, 0.05, 1e-3)
            if scene.general and flags & SHORT == 0:
                cutoff = fmax(cutoff, length(normal - surface.smooth_normal * sign(dot(outward, surface.normal))))
            # A lobe that it seldom draws would be a poor estimate for a partner who has much of it.
            body, shine = mean(sketch.albedo), mean(sketch.shine)
            sketch.alpha = ti.select(shine > _LEAST_SHARE * body, sketch.alpha, 0.0)
            sketch.albedo = ti.select(body > _LEAST_SHARE * shine, sketch.albedo, 0.0)
            sketch.albedo *= path.throughput * fade(sketch.is_coated, fmax(-dot(normal, ray.direction), 0.0))
            sketch.shine *= path.throughput
            _describe(scene, near_point(trade), surface, outward, normal, sketch, cutoff)
            put(near_point(trade), Point.viewer, -ray.direction)
            put(trade, Trade.rank, scene.settings.max_bounces - path.bounces_left + 1)
            path.trader.far_step = path.steps + 1


@func
def leave_near_point(path: Ref, density: f32) -> None:
    """Once the throughput has taken it in."""
    path.throughput = fmax(path.throughput, _TRACE * largest(path.throughput))
    path.trader.density, path.trader.untint = (
        density,
        fmax(mean(path.throughput), _PARTNERS_THROUGHPUT) / (path.throughput + 1e-37),
    )
    path.pupil.importance *= _SHARED_NOISE


@func
def note_found(path: Ref, light: Ref, is_sampled: Bool) -> None:
    if is_sampled and path.trader.far_step == path.steps:
        path.trader.from_lamp = light
    else:
        path.trader.from_onward += light


@func
def close_trade(scene: Ref, work: Ref, trader: Ref, value: Ref) -> None:
    trade = Trade(scene.trades, trader.address)
    put(trade, Trade.value, value)
    if ti.static(scene.spectral):
        put(trade, Trade.band, work.band)
    put(trade, Trade.rank, ti.select(is_finite(value), ti.max(trade.rank, ALONE), UNTRACED))
    if trader.has_far_point:
        from_lamp, from_onward = trade.from_lamp * trader.from_lamp, trade.from_onward * trader.from_onward
        put(trade, Trade.from_lamp, from_lamp)
        put(trade, Trade.from_onward, from_onward)
        if is_finite(value) and is_finite(from_lamp + from_onward):
            put(trade, Trade.worth, mean((trader.from_lamp + trader.from_onward) * trader.untint))
