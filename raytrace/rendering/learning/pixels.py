"""What the film so far says: how faint a light shows at each pixel, and how noisy one path is."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.film import COUNT, SQUARES

Plane = NDArray[np.float32]
_ENOUGH_PIXELS = 4099
_BLOCK = 8
_MOST_VARIANCE = 4.0
"""Of one pixel, so that a few fireflies do not speak for the picture."""


@dataclass(frozen=True, eq=False)
class Visibility:
    importances: Plane
    typical_light: float
    variance: float
    """Of one path, relative to what is noticeable at its pixel."""


def some_pixels(plane: NDArray[np.floating]) -> slice:
    """Of the flattened plane: enough to stand for all."""
    return slice(None, None, 1 + plane.size // _ENOUGH_PIXELS)


def unaligned_stride(least: int, width: int) -> int:
    """It shares no factor with the width, so that the pixels that it picks do not fall in columns."""
    return next(stride for stride in itertools.count(least) if math.gcd(stride, width) == 1)


def typical_light(lights: NDArray[np.floating]) -> float:
    lit = lights[lights > 0]
    return max(float(np.median(lit)), 1e-30) if len(lit) else 1.0


def mean_around(plane: Plane, radius: int) -> Plane:
    """The mean about each pixel, without the pixel itself."""
    sums, sizes = plane.astype(float), np.ones((1, 1))
    for _ in range(2):
        running, places = np.cumsum(np.pad(sums, ((1, 0), (0, 0))), 0), np.arange(len(sums))
        low, high = (places - radius).clip(0), (places + radius + 1).clip(0, len(sums))
        sums, sizes = (running[high] - running[low]).T, (sizes * (high - low)[:, None]).T
    return ((sums - plane).clip(0) / (sizes - 1).clip(1)).astype(np.float32)


def _sides(plane: Plane) -> tuple[Plane, ...]:
    """The means of the three pixels above, below, left and right."""
    around = np.pad(plane * np.float32(1 / 3), 1, "reflect")
    across, down = around[:, :-2] + around[:, 1:-1] + around[:, 2:], around[:-2] + around[1:-1] + around[2:]
    return across[:-2], across[2:], down[:, :-2], down[:, 2:]


def visibility_of(film: NDArray[np.floating]) -> Visibility:
    """A pixel is judged by its darkest side, which keeps edges.

    Its own samples depend on each other, so letting the earlier ones steer the later ones would bias it.
    """
    light = (film[..., 0] + film[..., 1] + film[..., 2]) / (3 * np.maximum(film[..., COUNT], 1))
    sides, some = _sides(light.astype(np.float32)), some_pixels(light)
    smooth = np.mean([side.ravel()[some] for side in sides], 0)
    typical = typical_light(smooth)
    importances = 1 / (np.minimum.reduce(sides) + np.float32(typical))
    pixels = film.reshape(light.size, -1)[some].astype(float)
    counts = np.maximum(pixels[:, COUNT, None], 1)
    spreads = np.nan_to_num(pixels[:, SQUARES] / counts - (pixels[:, :3] / counts) ** 2).mean(1)
    variance = (spreads * importances.ravel()[some].astype(float) ** 2).clip(0, _MOST_VARIANCE).sum()
    return Visibility(importances, typical, max(float(variance) / (int(np.count_nonzero(pixels[:, COUNT])) or 1), 1e-4))


def noisiness(film: NDArray[np.floating]) -> float:
    """The variance of one path over its block's squared light. Unlike a pixel's, it sees light that few paths find.

    With one sample a pixel, a block's detail cannot be told from noise and counts as such.
    """
    starts, counts = [np.arange(0, side, _BLOCK) for side in film.shape[:2]], np.maximum(film[..., COUNT], 1)

    def by_block(plane: NDArray[np.floating]) -> NDArray[np.float64]:
        return np.add.reduceat(np.add.reduceat(plane, starts[1], 1, float), starts[0], 0)

    is_sampled = film[..., COUNT] > 0
    sizes, samples = (
        by_block(is_sampled.astype(np.float32)).clip(1),
        float(counts[is_sampled].sum()) / max(is_sampled.sum(), 1),
    )
    with np.errstate(over="ignore", invalid="ignore"):
        means = [film[..., each] / counts for each in range(3)]
        lights = [by_block(each) / sizes for each in means]
        spreads = by_block(sum(film[..., SQUARES.start + each] for each in range(3)) / counts) / sizes
        if samples < 1.5:
            spreads -= sum(each**2 for each in lights)
        else:
            spreads = (spreads - by_block(sum(each**2 for each in means)) / sizes) * samples / (samples - 1)
    light = np.mean(lights, 0)
    if not (is_lit := light > 0).any():
        return 0.0
    light, spreads = light[is_lit], np.nan_to_num(spreads[is_lit]) / 3
    # The mean of roots, since noise in a few blocks is better met by their rates.
    return float(np.sqrt((spreads / (light + np.median(light)) ** 2).clip(0, _MOST_VARIANCE)).mean() ** 2)
