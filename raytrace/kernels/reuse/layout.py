"""What a path leaves for the exchange."""

from raytrace.kernels.language import Expr, macro
from raytrace.kernels.plan import TILE_PIXELS
from raytrace.kernels.records import Record, integer, real

PARTNERS = 16
UNTRACED, ALONE = -1, 0


class Point(Record):
    """With the `Sketch` of its material."""

    position = real(3)
    """Just off the surface."""
    normal = real(3)
    cutoff = real()
    """Below this cosine nothing is lent. It is to `normal` at a near point, and to `outward` at a far one."""
    albedo = real(3)
    outward = real(3)
    viewer = real(3)
    shine = real(3)
    alpha = real()
    is_coated = integer()


class Trade(Record):
    """One for each path that waits to trade, by group and then pixel."""

    value = real(4)
    """Luminance and coverage."""
    rank = integer()
    """UNTRACED, ALONE, or 1 more than the bounces before its near point. Partners must have as many left."""
    worth = real()
    """The part of its value that came by way of its far point."""
    heard = integer()
    """A bit for each of `received` that has been set."""
    pixel = integer()
    weight = real()
    seed = integer()
    """For its choice of partners."""
    band = integer()
    tile_light = real()
    """In a group's first record: the mean value of the paths that trade."""
    near = integer(Point.SIZE)
    """Its albedo and shine include the throughput up to there."""
    far = integer(Point.SIZE)
    to_lamp = real(3)
    from_lamp = real(3)
    """The far point's light sample, over the densities of it and of the far point in solid angle."""
    onward = real(3)
    from_onward = real(3)
    """The same for the rest of the path."""
    received = real(PARTNERS, 3)
    direct = real(3)
    """In a split kernel."""


@macro
def trade_address(group: Expr, place: Expr) -> Expr:
    return (group * TILE_PIXELS + place) * Trade.SIZE


@macro
def near_point(trade: Expr) -> Point:
    return Point(trade.words, trade.address + Trade.near.offset)


@macro
def far_point(trade: Expr) -> Point:
    return Point(trade.words, trade.address + Trade.far.offset)
