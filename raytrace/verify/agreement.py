"""Tests whether two sets of evidence are of one converged picture.

Every test is of a weighted sum of pixels, by Welch's t. The chance of a false alarm is split between the families
and then evenly within each (Bonferroni), which holds however the tests depend on each other.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytrace.verify.emphasis import Emphasis
from raytrace.verify.evidence import CHANNELS, WHOLE, Evidence, Floats, Tally, weighted_tiles

FALSE_ALARMS = 0.01
"""For all the tests of one verdict together."""
SMALL_BIAS = 0.01
"""Rendering goes on until a bias of this size would be caught."""
_SHARES = {"image mean": 0.3, "channel means": 0.15, "regions": 0.2, "pixels": 0.2, "edges": 0.15}
_POWER = 2.05
"""Standard deviations beyond a limit at which a bias is caught 98 times in 100."""
_FLOAT_ERROR = 5e-5


@dataclass(frozen=True)
class Finding:
    """The test of a family that came nearest to its limit, or went furthest beyond."""

    name: str
    count: int
    severity: float
    """The difference over its limit."""
    detail: str

    @property
    def passed(self) -> bool:
        return self.severity <= 1


@dataclass(frozen=True, eq=False)
class Agreement:
    findings: tuple[Finding, ...]
    bias: float
    """Of the weighted mean, relative to the second picture's."""
    margin: float
    """What noise alone could make of `bias`."""
    detectable: float
    detectable_if_dark: float
    """It is less where the second has fireflies, which can hide only that the first is too bright."""
    flagged: NDArray[np.bool_] = field(repr=False)
    """The small regions that differ, or else the smallest."""

    @property
    def passed(self) -> bool:
        return all(each.passed for each in self.findings)

    @property
    def fault(self) -> str:
        return next(each.detail for each in self.findings if not each.passed)


def _critical(chance: float, freedom: Floats) -> Floats:
    from scipy.special import stdtrit

    grid = np.linspace(1e-6, 1, 65) ** 2
    return np.exp(np.interp(1 / np.maximum(freedom, 1), grid, np.log(-stdtrit(1 / grid, chance / 2))))


def _noise_limit(first: Tally, second: Tally, event: Floats | float, chance: float) -> Floats:
    """A sum that has missed n paths of the size of `event` shows no spread, and happens exp(-n) of the time.

    So it is allowed for as in Bernstein's inequality, or a scene with fireflies would raise false alarms.
    """
    variance = first.variance + second.variance
    shares = [each.variance / np.maximum(variance, 1e-300) for each in (first, second)]
    freedom = 1 / (shares[0] ** 2 / first.freedom + shares[1] ** 2 / second.freedom + 1e-12)
    missed = event * math.log(1 / chance) / 2
    return missed + np.sqrt(missed**2 + _critical(chance, freedom) ** 2 * variance)


def _ratio(value: float, base: float) -> float:
    return float(value / base) if base > 0 else math.inf if value else 0.0


class Resolution(NamedTuple):
    """Of the weighted means, and relative."""

    bias: float
    margin: float
    """What noise could make of it."""
    caught: float
    """A bias that would nearly always exceed the margin."""


def resolution(first: Evidence, second: Evidence, emphasis: Emphasis, chance: float) -> Resolution:
    one, other = (each.tally(emphasis.weights, WHOLE) for each in (first, second))
    limit = _noise_limit(
        one,
        other,
        np.maximum(np.maximum(one.rise, one.dip), np.maximum(other.rise, other.dip)),
        chance * _SHARES["image mean"],
    )[0, 0, 0]
    own, base, deviation = one.value[0, 0, 0], other.value[0, 0, 0], np.sqrt(one.variance + other.variance)[0, 0, 0]
    level = base if base > 0 else own
    return Resolution(_ratio(own - base, base), _ratio(limit, level), _ratio(limit + _POWER * deviation, level))


class _Judge:
    def __init__(self, first: Evidence, second: Evidence, tolerance: float) -> None:
        self._first, self._second = first, second
        self.slack = (tolerance + _FLOAT_ERROR) * np.abs(second.mean) + first.rounding + second.rounding

    def test(self, weights: Floats, side: int, chance: float) -> Floats:
        """Rows of each tile and channel's severity, its difference, and the second's sum. `chance` is for each."""
        one, slack = self._first.tally(weights, side), weighted_tiles(self.slack, np.abs(weights), side)

        def against(other: Tally, chance: float) -> Floats:
            difference = one.value - other.value
            event = np.where(difference < 0, np.maximum(one.rise, other.dip), np.maximum(one.dip, other.rise))
            limit = _noise_limit(one, other, event, chance) + slack
            return np.array([np.abs(difference) / np.maximum(limit, 1e-30), difference, other.value])

        if self._second.floor is None or weights.min() < 0:
            return against(self._second.tally(weights, side), chance)
        # The floor has one tail, so it takes a third of the chance.
        whole, floor = (
            against(each.tally(weights, side), chance * 2 / 3) for each in (self._second, self._second.floor)
        )
        return np.where((floor[1] < 0) & (floor[0] > whole[0]), floor, whole)


def _by_how_much(difference: float, base: float) -> str:
    if base <= 0:
        return "lit where the other is black" if difference > 0 else "the same"
    share = f"{abs(difference) / base:.2%}"
    return "the same" if share == "0.00%" else f"{share} {'brighter' if difference > 0 else 'darker'}"


def _means(judge: _Judge, emphasis: Emphasis, chance: float) -> Iterator[Finding]:
    def tested(weights: Floats, share: float) -> Floats:
        return judge.test(weights, WHOLE, chance * share)[:, 0, 0].T

    severity, *change = tested(emphasis.weights, _SHARES["image mean"])[0]
    yield Finding("image mean", 1, float(severity), f"the picture is {_by_how_much(*change)}")
    share = _SHARES["channel means"] / 4
    rows = [tested(np.ones_like(emphasis.weights), share)[0], *tested(emphasis.weights, share)[1:]]
    worst = int(np.argmax([row[0] for row in rows]))
    subject = f"the {CHANNELS[worst]} channel" if worst else "the total light"
    yield Finding("channel means", 4, float(rows[worst][0]), f"{subject} is {_by_how_much(*rows[worst][1:])}")


def _tiles(
    judge: _Judge, emphasis: Emphasis, name: str, sides: list[int], chance: float
) -> tuple[Finding, NDArray[np.bool_]]:
    height, width = emphasis.weights.shape
    count, worst, detail, flagged = 0, -1.0, "", np.zeros((height, width), bool)
    for side in sides:
        tests = -(-height // side) * -(-width // side) * len(CHANNELS)
        severity, difference, base = judge.test(emphasis.weights, side, chance * _SHARES[name] / len(sides) / tests)
        count, place = count + tests, np.unravel_index(severity.argmax(), severity.shape)
        if not flagged.any() or 8 * side <= max(height, width):
            flagged |= (severity.max(-1) > 1)[np.ix_(np.arange(height) // side, np.arange(width) // side)]
        if severity[place] > worst:
            row, column = int(place[0]) * side, int(place[1]) * side
            what = "pixel" if side == 1 else f"{min(side, width - column)}x{min(side, height - row)} region"
            worst, change = float(severity[place]), _by_how_much(difference[place], base[place])
            detail = f"the {what} at column {column}, row {row} is {change} in {CHANNELS[place[2]]}"
    return Finding(name, count, worst, detail), flagged


def _edges(judge: _Judge, emphasis: Emphasis, chance: float) -> Finding:
    found = [(0.0, "")]
    for name, pattern in emphasis.patterns().items():
        weights = pattern * emphasis.weights**2
        if weights.min() < 0:
            severity, difference, _ = judge.test(weights, WHOLE, chance * _SHARES["edges"] / 3)[:, 0, 0, 0]
            amount = difference / (weights * pattern).sum()
            if name == "sharper":
                detail = f"edges are {name if amount > 0 else 'softer'}, as from another pixel filter or focus"
            else:
                way = name if amount > 0 else {"right": "left", "down": "up"}[name]
                detail = f"the picture lies about {abs(amount):.2g} pixels further {way}"
            found.append((float(severity), detail))
    severity, detail = max(found)
    return Finding("edges", 3, severity, detail if severity > 1 else "no shift or blur was found")


def agreement(
    first: Evidence, second: Evidence, emphasis: Emphasis, tolerance: float, chance: float = FALSE_ALARMS
) -> Agreement:
    """Relative differences within `tolerance` are no fault. Details speak of the first picture."""
    judge, longest = _Judge(first, second, tolerance), max(emphasis.weights.shape)
    sides = [2**power for power in range(1, max((longest - 1).bit_length(), 2))]
    regions, large = _tiles(judge, emphasis, "regions", sides, chance)
    pixels, small = _tiles(judge, emphasis, "pixels", [1], chance)
    level, slack = (weighted_tiles(each, emphasis.weights, WHOLE)[0, 0, 0] for each in (second.mean, judge.slack))
    bias, margin, caught = resolution(first, second, emphasis, chance)
    findings = *_means(judge, emphasis, chance), regions, pixels, _edges(judge, emphasis, chance)
    allowed = _ratio(slack, level)
    if_dark = min(resolution(first, second.floor, emphasis, chance).caught, caught) if second.floor else caught
    return Agreement(findings, bias, margin, caught + allowed, if_dark + allowed, large | small)
