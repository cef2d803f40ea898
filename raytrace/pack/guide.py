"""The guide's tables as an array."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.guiding.layout import MOST_CLUSTERS, Cell, Guide, Split
from raytrace.pack.distributions import cumulative
from raytrace.pack.store import Store
from raytrace.scene.transforms import Doubles

ALWAYS = 1e30
"""A worth at which no roulette is played."""


@dataclass(frozen=True, eq=False)
class Tables:
    """A row for each cell."""

    clusters: Doubles
    """(cells, clusters), in proportion to their chances."""
    light_worth: Doubles
    scatter_worth: Doubles
    expected: Doubles
    steers: NDArray[np.bool_] | None = None
    bins: NDArray[np.floating] | None = None
    """(cells that steer, RINGS, SECTORS)."""


def unlearned(clusters: Doubles) -> Tables:
    return Tables(clusters[None], np.full(1, ALWAYS), np.zeros(1), np.zeros(1))


def _cluster_cdfs(weights: Doubles) -> NDArray[np.float32]:
    if not (count := weights.shape[1]):
        return np.zeros((len(weights), MOST_CLUSTERS + 1), np.float32)
    return cumulative(np.pad(weights, ((0, 0), (0, MOST_CLUSTERS - count))))


def pack_guide(
    tables: Tables,
    splits: NDArray[np.void] | None = None,
    importances: NDArray[np.floating] | None = None,
    portals: NDArray[np.void] | None = None,
    depth: int = 0,
    open_air: Doubles | None = None,
    **fields: float,
) -> NDArray[np.int32]:
    """The tables may be those of a shallower tree, whose cells' children then share them.

    `open_air` weighs the clusters for media, if the first cell's are not fit for that.
    """
    cells = np.zeros(len(tables.clusters), Cell.DTYPE)
    cells["light_worth"], cells["scatter_worth"] = tables.light_worth, tables.scatter_worth
    cells["expected"] = tables.expected
    cells["cluster_cdf"] = _cluster_cdfs(tables.clusters)
    if tables.bins is not None:
        cells["steers"] = tables.steers
        cells["ring_cdf"][tables.steers] = cumulative(tables.bins.sum(-1))
        cells["sector_cdfs"][tables.steers] = cumulative(tables.bins)
    store = Store()
    _, guide = store.reserve(Guide, depth=depth, **fields)
    guide["cells"] = store.add_words(cells.view(np.int32).reshape(len(cells), -1).repeat(2**depth // len(cells), 0))
    air = _cluster_cdfs(tables.clusters[:1] if open_air is None else open_air[None])
    guide["open_air"] = store.add(Cell, cluster_cdf=air)
    guide["splits"] = store.add_words(np.zeros(1, Split.DTYPE) if splits is None else splits)
    guide["importances"] = 0 if importances is None else store.add_floats(importances)
    if portals is not None:
        guide["portals"], guide["portal_count"] = store.add_words(portals), len(portals)
    return store.finish()
