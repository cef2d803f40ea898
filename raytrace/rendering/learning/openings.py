"""Finds the windows of a room from where paths stopped and where they got out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.guiding.layout import MOST_PORTALS, Portal
from raytrace.scene.transforms import Doubles, facing

_MOST_WALLS = 12
_LEAST_WALL = 0.01
"""Its share of the stops."""
_MOST_BEHIND = 0.15
"""Of the stops may lie behind a wall that bounds the room, on sills and out of doors."""
_LEAST_RAYS = 12
_LUCKY_GAIN = 14.0
"""In weights of one ray. Chance leaves gaps that gain this much."""
_LEAST_GAIN = 0.03
"""Of a split, in log likelihood for each unit of weight."""


@dataclass(frozen=True, eq=False)
class _Patch:
    frame: Doubles
    """Its columns are two axes in the wall, and the way out."""
    depth: float
    points: Doubles
    weights: Doubles


def find_portals(stops: NDArray[np.float32], escapes: NDArray[np.float32]) -> tuple[NDArray[np.void], Doubles]:
    """The portals and the weight of each. A row of `stops` is a position and a normal; of `escapes`, an origin and a
    direction whose length is its weight. An open scene has no walls for rays to cross, and gets none.
    """
    has_enough = len(stops) > 0 and len(escapes) >= _LEAST_RAYS  # a path can escape from a medium without a stop
    patches = _crossings(_walls(stops.astype(float)), escapes.astype(float)) if has_enough else []
    patches = sorted(patches, key=lambda patch: -patch.weights.sum())[:MOST_PORTALS]
    total, splits = sum(patch.weights.sum() for patch in patches), [_best_split(patch) for patch in patches]
    while 0 < len(patches) < MOST_PORTALS:
        best = max(range(len(splits)), key=lambda index: splits[index][0])
        gain, halves = splits[best]
        if gain < _LEAST_GAIN * total:
            break
        patches[best : best + 1], splits[best : best + 1] = halves, map(_best_split, halves)
    portals = np.zeros(len(patches), Portal.DTYPE)
    for portal, patch in zip(portals, patches, strict=True):
        low, high = patch.points.min(0), patch.points.max(0)
        # The points fall short of the true edges by a gap or a few, and a miss costs more than a margin.
        half = (high - low + 1e-3 * (high - low).max()) * (0.5 + 8 / len(patch.points))
        portal["centre"], portal["area"] = patch.frame @ [*(low + high) / 2, patch.depth], 4 * half.prod()
        portal["half_edges"], portal["inverse"] = (patch.frame[:, :2] * half).T, (patch.frame / [*half, 1]).T
    return portals, np.array([patch.weights.sum() / total for patch in patches])


def _walls(stops: Doubles) -> list[tuple[Doubles, float]]:
    """The planes on which many paths stop and behind which few do, each as its outward normal and offset."""
    positions, normals = stops[:, :3], stops[:, 3:]
    thickness = 0.01 * np.linalg.norm(np.subtract(*np.quantile(positions, [0.9, 0.1], axis=0))) + 1e-30
    offsets = -np.einsum("ij,ij->i", normals, positions)
    keys = np.rint(np.column_stack([normals * 50, offsets / thickness])) @ 128.0 ** np.arange(4)
    _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    order = np.argsort(-counts, kind="stable")[: 4 * _MOST_WALLS]
    planes = [(-normals[first], offsets[first]) for first in firsts[order[counts[order] > _LEAST_WALL * len(stops)]]]
    bounding = [plane for plane in planes if (positions @ plane[0] > plane[1] + thickness).mean() < _MOST_BEHIND]
    walls: list[tuple[Doubles, float]] = []
    for outward, offset in bounding:
        if not any(outward @ other > 0.99 for other, _ in walls):
            walls.append((outward, offset))
    return walls[:_MOST_WALLS]


def _crossings(walls: list[tuple[Doubles, float]], escapes: Doubles) -> list[_Patch]:
    """Each ray belongs to the first wall that it crosses."""
    if not walls:
        return []
    outwards, offsets = (np.array(column) for column in zip(*walls, strict=True))
    origins, directions = escapes[:, :3], escapes[:, 3:]
    clearances, speeds = offsets - origins @ outwards.T, directions @ outwards.T
    with np.errstate(all="ignore"):
        times = np.where(speeds > 0, clearances / speeds, np.inf)
    first, time, patches = times.argmin(1), times.min(1), []
    for number, (outward, offset) in enumerate(walls):
        if (own := (first == number) & (time > 0) & np.isfinite(time)).sum() >= _LEAST_RAYS:
            frame = facing(outward)
            points = (origins[own] + time[own, None] * directions[own]) @ frame[:, :2]
            if np.ptp(points, axis=0).any():
                patches.append(_Patch(frame, offset, points, np.linalg.norm(directions[own], axis=1)))
    return patches


def _best_split(patch: _Patch) -> tuple[float, list[_Patch]]:
    """The cut that best fits the points with two uniform rectangles, and what it gains."""
    best: tuple[float, list[_Patch]] = 0.0, []
    for axis in range(2 * (len(patch.points) >= 2 * _LEAST_RAYS)):
        order = np.argsort(patch.points[:, axis], kind="stable")
        points, weights = patch.points[order], patch.weights[order]
        before, after = _likelihoods(points, weights), _likelihoods(points[::-1], weights[::-1])[::-1]
        gains = (before[:-1] + after[1:] - before[-1])[_LEAST_RAYS - 1 : len(points) - _LEAST_RAYS]
        cut = _LEAST_RAYS + int(gains.argmax())
        halves = [
            _Patch(patch.frame, patch.depth, points[part], weights[part]) for part in np.split(range(len(order)), [cut])
        ]
        if gains.max() > max(best[0], _LUCKY_GAIN * weights @ weights / weights.sum()) and all(
            np.ptp(half.points, axis=0).any() for half in halves
        ):
            best = float(gains.max()), halves
    return best


def _likelihoods(points: Doubles, weights: Doubles) -> Doubles:
    """Of each run from the first point, in its bounding rectangle."""
    areas = (np.maximum.accumulate(points) - np.minimum.accumulate(points)).prod(1) + 1e-100
    totals = np.cumsum(weights)
    return totals * np.log(totals / areas)
