"""The plots and maps of a report."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from numpy.typing import NDArray

from raytrace.errors import printable
from raytrace.verify.evidence import Floats, tile_sums, weighted_tiles
from raytrace.verify.figures import encode_figure
from raytrace.verify.report.markup import Html, embedded
from raytrace.verify.report.wording import Facts

_INCHES = 5.2, 3.9
_TILES_ACROSS = 32
_NO_ERROR = 1e-16
"""Stands for zero on a logarithmic axis."""


def _shown(figure: Figure, description: str) -> Html:
    return embedded(encode_figure(figure, "svg", metadata={"Date": None}), "image/svg+xml", description)


def error_plot(facts: Facts, over: str) -> Html:
    """`over` is `spp` or `seconds`."""
    figure, label = Figure(_INCHES, layout="constrained"), {"spp": "samples a pixel"}.get(over, over)
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel=label, ylabel="relative MSE")
    lines: list[Any] = []
    names = []
    for run in [facts, *facts["against"]]:
        x, mse, spread, to_reference = (
            np.array([rung[key] for rung in run["ladder"]]) for key in (over, "mse", "mse_error", "mse_to_reference")
        )
        mse = mse.clip(_NO_ERROR)
        lines.append(axes.errorbar(x, mse, [np.minimum(2 * spread, 0.9 * mse), 2 * spread], marker="o", markersize=4))
        names.append(textwrap.shorten(printable(run.get("settings", "as given")), 200)[:48])
        if run is facts and over == "spp":
            lines += axes.plot(x, to_reference.clip(_NO_ERROR), ":", color="black")
            lines += axes.plot(x, mse[0] * x[0] / x, "--", color="grey", linewidth=1)
            names += ["one render against the reference", "slope -1"]
            axes.set_xticks(x)
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    for text in axes.legend(lines, names, fontsize="small").get_texts():
        text.set_parse_math(False)
    return _shown(figure, f"Relative MSE over {label}")


def _map(values: Floats, size: Sequence[int], side: int, label: str, scheme: str, low: float, high: float) -> Figure:
    figure = Figure((_INCHES[0], min(max(4.2 * size[1] / size[0], 1.8), 4.4) + 0.3), layout="constrained")
    extent = 0, values.shape[1] * side, values.shape[0] * side, 0
    axes = figure.add_subplot()
    image = axes.imshow(values, cmap=scheme, vmin=low, vmax=high, extent=extent, interpolation="nearest")
    axes.set(xlim=(0, size[0]), ylim=(size[1], 0))
    figure.colorbar(image, label=label, shrink=0.85)
    return figure


def difference_map(first: Floats, second: Floats, flagged: NDArray[np.bool_], weights: Floats) -> Html:
    """Of tiles, in which noise has begun to average out. Those that failed a test are outlined."""
    height, width = weights.shape
    side = 2 ** max(math.ceil(math.log2(max(width, height) / _TILES_ACROSS)), 0)
    one, other = (weighted_tiles(each, weights, side)[..., 0] for each in (first, second))
    percent = 100 * (one - other) / np.maximum(other, 0.01 * max(other.mean(), one.mean(), 1e-30))
    reach = max(float(np.quantile(np.abs(percent), 0.99)), 0.5)
    figure = _map(percent, (width, height), side, "difference, %", "RdBu_r", -reach, reach)
    marked = np.pad(tile_sums(flagged.astype(float), side) > 0, 1)
    rows, columns = np.nonzero(np.diff(marked, axis=0))
    figure.axes[0].hlines(rows * side, (columns - 1) * side, columns * side, "black", linewidth=1.2)
    rows, columns = np.nonzero(np.diff(marked, axis=1))
    figure.axes[0].vlines(columns * side, (rows - 1) * side, rows * side, "black", linewidth=1.2)
    return _shown(figure, "Map of the relative difference")


def noise_map(errors: Floats, label: str) -> Html:
    """`errors` are each pixel's relative squared ones."""
    side = -(-max(errors.shape) // 256)
    noise = np.sqrt(tile_sums(errors, side) / tile_sums(np.ones_like(errors), side))
    return _shown(_map(noise, errors.shape[::-1], side, label, "magma", 0, max(np.quantile(noise, 0.995), 1e-6)), label)
