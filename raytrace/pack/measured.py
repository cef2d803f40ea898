"""A measured table with its gaps filled, and the density by which its half vectors are drawn."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.bsdf.layout import MeasuredTable
from raytrace.memory import Same, remembered
from raytrace.pack.distributions import cumulative
from raytrace.pack.store import Store

_STEEP_DIFFERENCES = 60
"""The rows of the table in which the light and the viewer are at most 120° apart."""


def _filled(table: NDArray[np.float32]) -> NDArray[np.float32]:
    """Interpolation near the horizon reaches cells that were not measured, so those take after their nearest."""
    from scipy import ndimage

    if not (is_missing := table.min(-1) < 0).any():
        return table
    return table[tuple(ndimage.distance_transform_edt(is_missing, return_distances=False, return_indices=True))]


def pack_measured(table: NDArray[np.float32], store: Store) -> dict[str, Any]:
    """Fields of the material. Its two colours are rough albedos, for the chances of the two ways to sample it."""
    table, cdf, colors = remembered(("measured", Same(table)), lambda: _prepared(_filled(table)))
    return {"lobes": store.add(MeasuredTable, values=store.add_floats(table), cdf=cdf)} | colors


def _prepared(table: NDArray[np.float32]) -> tuple[NDArray[np.float32], NDArray[np.float32], dict[str, Any]]:
    rows = table[:, :_STEEP_DIFFERENCES].mean((1, 2, 3), dtype=float)
    edges = (np.arange(len(rows) + 1) / len(rows)) ** 2 * np.pi / 2
    rings = 4 * np.pi * np.diff(np.sin(edges / 2) ** 2)
    # Seen head on, only half angles up to 45° reflect, and each unit of their solid angle makes about four.
    is_seen = edges[1:] < np.pi / 4
    matte = rows[is_seen].min()
    glossy = 4 * rings * (np.maximum(rows, np.append(rows[1:], 0)) - matte).clip(0) * np.cos(edges[:-1]) ** 2
    cdf = cumulative(glossy + (1e-3 * glossy.sum() + 1e-12) * rings / rings.sum())
    return table, cdf, {"color": np.pi * matte, "specular_color": min(glossy[is_seen].sum(), 1.0)}
