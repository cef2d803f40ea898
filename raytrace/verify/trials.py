"""The many renders of a test, each with a seed of its own, from one loaded scene."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from raytrace.image.error import DARK
from raytrace.rendering.renderer import Renderer, Report
from raytrace.rendering.result import Progress, Result
from raytrace.verify.agreement import SMALL_BIAS, resolution
from raytrace.verify.emphasis import Emphasis
from raytrace.verify.evidence import Batches, Evidence, Floats, mean_of
from raytrace.verify.ladder import ROUNDING, Ladder, Rung
from raytrace.verify.request import Setup

BATCHES, RUNG_RENDERS = 16, 8
_MOST_PATHS, _MOST_ROUNDS = 2**27, 8
"""For one side of a test. Each round doubles its paths."""
_LEFT_BY_THE_TOLERANCE = 0.85
_UNSTEADY, _MOST_RUNG_RENDERS = 0.1, 256
"""If the top rung's error is this uncertain there are fireflies, and lower rungs need as many paths to see them."""


@dataclass
class Workload:
    """What all the trials of one test share."""

    report: Report
    time_limit: float | None
    planned: float
    """Paths in all, for progress. It grows when a test needs more."""
    taken: float = 0.0
    done: float = 0.0
    seconds: dict[str, float] = field(default_factory=lambda: {"load": 0.0, "compile": 0.0, "render": 0.0})
    dropped: int = 0

    @property
    def is_out_of_time(self) -> bool:
        return self.time_limit is not None and self.seconds["render"] >= self.time_limit

    def warnings(self) -> list[str]:
        return [f"{self.dropped:,} samples were NaN or infinite and were dropped"] if self.dropped else []


@dataclass(frozen=True)
class Goal:
    """When one side of a test has been rendered enough."""

    emphasis: Emphasis
    tolerance: float
    chance: float
    rival: Evidence | Callable[[Batches], Evidence] | None = None
    """The other side, or what makes it from this one. If it is yet to be rendered, it is taken to be as noisy."""

    def is_met_by(self, batches: Batches) -> bool:
        """Short of a gross fault it looks at spreads alone, so going on or not says next to nothing of the mean."""
        wanted = max(_LEFT_BY_THE_TOLERANCE * SMALL_BIAS, self.tolerance)
        alone = resolution(batches, batches, self.emphasis, self.chance).caught
        if self.rival is None:
            return alone <= wanted
        rival = self.rival(batches) if callable(self.rival) else self.rival
        found = resolution(batches, rival, self.emphasis, self.chance)
        is_gross = abs(found.bias) > self.tolerance + SMALL_BIAS + 3 * found.margin
        return is_gross or found.caught <= wanted or alone <= max(wanted, found.caught) / 2


class Trials:
    def __init__(self, setup: Setup, work: Workload, number: int) -> None:
        """Trials with different numbers share no seed."""
        self.work, self._number = work, number
        self.renderer = Renderer(setup.scene, setup.device, setup.threads, work.report)
        self.pixels = math.prod(setup.scene.description.image.size)

    def render(self, spp: int, *identity: int, **changes: Any) -> Result:
        """`identity` tells it from others with as many samples. `changes` are to the render settings."""
        work, settings = self.work, self.renderer.scene.description.render
        entropy = np.random.SeedSequence(changes.pop("seed", settings.seed), spawn_key=(self._number, spp, *identity))
        changes |= {"spp": spp, "seed": int(entropy.generate_state(1, np.uint64)[0])}

        def report(progress: Progress) -> None:
            work.done = min(max((work.taken + spp * self.pixels * progress.done) / work.planned, work.done), 1.0)
            work.report(replace(progress, done=work.done))

        settings = settings.model_copy(update=changes | {"time_limit": None, "noise_target": None})
        result = self.renderer.try_out(settings, report)
        work.taken, work.dropped = work.taken + spp * self.pixels, work.dropped + result.dropped_samples
        for stage, seconds in result.seconds.items():
            work.seconds[stage] += seconds
        return result

    def renders(self, spp: int, count: int) -> Iterator[Result]:
        return (self.render(spp, index) for index in range(count))

    def refine(
        self, batches: Batches, spp: int, goal: Goal, more: Callable[[int], Sequence[Floats]]
    ) -> tuple[Batches, int]:
        """Doubles the batches' samples until they will do, and gives the samples in all.

        `more` gives a picture for each batch with so many times `spp` samples.
        """
        times = 1
        while times < 2**_MOST_ROUNDS and 2 * times * spp * BATCHES * self.pixels <= _MOST_PATHS:
            if goal.is_met_by(batches) or self.work.is_out_of_time:
                break
            self.work.planned += times * spp * BATCHES * self.pixels
            batches = Batches([(old + new) / 2 for old, new in zip(batches.images, more(times), strict=True)])
            times *= 2
        return batches, times * spp * BATCHES

    def refine_at(self, batches: Batches, spp: int, goal: Goal) -> tuple[Batches, int]:
        """With more renders of the same length, since a bias may depend on it."""

        def more(times: int) -> list[Floats]:
            return [
                mean_of(self.render(spp, batch, times + each).rgb for each in range(times)).astype(np.float32)
                for batch in range(BATCHES)
            ]

        return self.refine(batches, spp, goal, more)

    def climb(self, counts: Sequence[int]) -> tuple[Ladder, Batches, Emphasis]:
        """The ladder, the renders of its top rung, and weights from those of the rung below."""
        pilot, top = list(self.renders(counts[-2], RUNG_RENDERS)), list(self.renders(counts[-1], BATCHES))
        batches = Batches([each.rgb for each in top])
        scales = 1 / (batches.mean**2 + DARK)
        own_error = float(np.mean(batches.variance() * scales))
        rounding = ROUNDING * float(np.mean(batches.mean**2 * scales))

        def rung(spp: int, results: Iterator[Result] | list[Result]) -> Rung:
            errors, seconds = [], []
            for result in results:
                errors.append(np.mean((result.rgb - batches.mean) ** 2 * scales))
                seconds.append(result.seconds["render"])
            # The mean that they are measured against has noise too, which for the top rung is their own.
            corrected = np.array(errors) + (own_error if results is top else -own_error)
            return Rung(spp, corrected, float(np.median(seconds)), result.rgb, rounding)

        upper, lower = [rung(counts[-2], pilot), rung(counts[-1], top)], []
        is_unsteady = any(each.is_noisy and each.standard_error > _UNSTEADY * each.mse for each in upper)
        for spp in counts[:-2]:
            renders = min(RUNG_RENDERS * counts[-1] // spp, _MOST_RUNG_RENDERS) if is_unsteady else RUNG_RENDERS
            self.work.planned += (renders - RUNG_RENDERS) * spp * self.pixels
            lower.append(rung(spp, self.renders(spp, renders)))
        ladder = Ladder(lower + upper)
        return ladder, batches, Emphasis.from_pilot([each.rgb for each in pilot])


def ladder_samples(counts: Sequence[int]) -> int:
    return RUNG_RENDERS * sum(counts[:-1]) + BATCHES * counts[-1]
