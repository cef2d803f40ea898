"""Which paths a launch traces: the picture's tiles, and each pixel's share of a sample."""

from raytrace.kernels.language import Expr, Ref, f32, func, i32, macro, struct, ti
from raytrace.kernels.records import Record, integer, real

_SIDE_BITS = 4
TILE_SIDE = 2**_SIDE_BITS
TILE_PIXELS = TILE_SIDE**2
EVEN_RATE, MOST_RATE = 4, 32
"""A pixel's rate is its number of paths in EVEN_RATE samples. A pixel that needs no more has 0."""


class Plan(Record):
    """The tiles follow it."""

    rates = integer()
    """Their address, or 0 if all are even."""
    first_sample = integer()
    """The one from which these rates have held."""
    partners = integer()
    """The address of their table, or 0 if paths do not trade."""
    spread = real()
    """The partners of a path that is as bright as its tile."""


class Tile(Record):
    column = integer()
    row = integer()
    """Of its first pixel, which may lie outside the picture."""
    first_layer = integer()
    """A layer is one path for each pixel. A tile has as many in a sample as its busiest pixel needs."""


@struct
class Launch:
    first_tile: i32
    end_tile: i32
    first_sample: i32
    end_sample: i32


@struct
class Group:
    """One layer of one sample of a tile. Its paths trade with each other."""

    number: i32
    """Its place in `trades`."""
    tile: i32
    sample: i32
    layer: i32


@macro
def tile_and_place(position: Expr) -> tuple[Expr, Expr]:
    """Of a pixel that is numbered through all tiles."""
    return position >> 2 * _SIDE_BITS, position & (TILE_PIXELS - 1)


@macro
def tile_at(plan: Expr, number: Expr) -> Tile:
    return Tile(plan.words, Plan.SIZE + number * Tile.SIZE)


@func
def pixel_of(scene: Ref, plan: Ref, tile: i32, place: i32) -> tuple[i32, i32, i32]:
    """Its column, its row, and its rate, which is 0 outside the picture."""
    corner, rate = tile_at(plan, tile), 0
    column, row = corner.column + (place & (TILE_SIDE - 1)), corner.row + (place >> _SIDE_BITS)
    if 0 <= column < scene.settings.width and 0 <= row < scene.settings.height:
        rate = EVEN_RATE
        if plan.rates != 0:
            rate = plan.words[plan.rates + row * scene.settings.width + column]
    return column, row, rate


@macro
def weight_of(rate: Expr) -> Expr:
    return EVEN_RATE / ti.cast(rate, f32)


@func
def paths_of(plan: Ref, tile: i32, rate: i32, sample: i32) -> tuple[i32, i32]:
    """The index of a pixel's first path in this sample, and their number.

    The quiet pixels of a tile skip the same samples, so that they can trade, and tiles take turns.
    """
    since = sample - plan.first_sample
    before = (since & 3) * rate + (tile & 3)
    return (since >> 2) * rate + (before >> 2), ((before + rate) >> 2) - (before >> 2)


@macro
def is_trading(scene: Expr, plan: Expr) -> Expr:
    """Two paths at different moments would not see one scene."""
    return False if scene.motion or scene.simple or scene.local else plan.partners != 0


@macro
def _layers(plan: Expr, tile: Expr) -> Expr:
    return tile_at(plan, tile + 1).first_layer - tile_at(plan, tile).first_layer


@macro
def turns_of(plan: Expr, launch: Expr, tile: Expr) -> Expr:
    """A tile's groups in this launch."""
    return _layers(plan, tile) * (launch.end_sample - launch.first_sample)


@func
def group_of(plan: Ref, launch: Ref, tile: i32, turn: i32) -> Group:
    before = tile_at(plan, tile).first_layer - tile_at(plan, launch.first_tile).first_layer
    number, layers = before * (launch.end_sample - launch.first_sample) + turn, _layers(plan, tile)
    return Group(number, tile, launch.first_sample + turn // layers, turn % layers)
