"""A plan of tiles and rates as an array."""

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.plan import EVEN_RATE, TILE_SIDE, Plan, Tile
from raytrace.pack.partners import partner_table
from raytrace.pack.store import Store

_TILES_TOGETHER = 2
_SPREAD = 8.0
"""See `Plan.spread`."""


def pack_plan(
    shape: tuple[int, int], shift: tuple[int, int], rates: NDArray[np.int32] | None, first_sample: int, trades: bool
) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """With the number of layers before each tile, and in all. The tiles are moved up and left by `shift`."""
    starts = [np.arange(-offset, side, TILE_SIDE) for side, offset in zip(shape, shift, strict=True)]
    rows, columns = (each.ravel() for each in np.meshgrid(*starts, indexing="ij"))
    layers = np.ones(len(rows), np.int64)
    if rates is not None:
        busiest = np.maximum.reduceat(np.maximum.reduceat(rates, starts[0].clip(0), 0), starts[1].clip(0), 1)
        layers = -(-busiest.ravel() // EVEN_RATE)
    # Spread over the picture, so that any launch costs about the same for each layer as the last.
    order = np.argsort(np.arange(len(rows)) // _TILES_TOGETHER * (5**0.5 - 1) / 2 % 1, kind="stable")
    order = order[layers[order] > 0]
    before = np.concatenate([[0], np.cumsum(layers[order])])
    store = Store()
    _, plan = store.reserve(Plan, first_sample=first_sample, spread=_SPREAD)
    store.reserve(
        Tile, len(before), column=np.append(columns[order], 0), row=np.append(rows[order], 0), first_layer=before
    )
    plan["rates"] = 0 if rates is None else store.add_ints(rates)
    plan["partners"] = store.add_ints(partner_table()) if trades else 0
    return store.finish(), before
