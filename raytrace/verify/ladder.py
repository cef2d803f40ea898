"""How the error falls with the samples, and what a given noise will take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from raytrace.verify.evidence import Floats

LEAST_RUNGS, MOST_RUNGS = 4, 8
ROUNDING = 1e-11
"""A relative MSE below this is that of float32 sums."""
_STALLED = -0.5
"""An error that falls more slowly than this power of the samples is a fault."""


def sample_counts(top: int) -> list[int]:
    """Powers of two, at which Sobol points are at their best, and then `top`."""
    return [*(2**power for power in range((top - 1).bit_length())), top][-MOST_RUNGS:]


@dataclass(frozen=True, eq=False)
class Rung:
    spp: int
    errors: Floats
    """The relative MSE of each render, against the picture that such renders converge to."""
    seconds: float
    """Of one render."""
    example: Floats = field(repr=False)
    rounding: float = ROUNDING

    @property
    def mse(self) -> float:
        return max(float(self.errors.mean()), 0.0)

    @property
    def is_noisy(self) -> bool:
        return self.mse > self.rounding

    @property
    def standard_error(self) -> float:
        return float(self.errors.std(ddof=1)) / math.sqrt(len(self.errors))


@dataclass(frozen=True)
class Slope:
    value: float
    deviation: float
    freedom: int

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        from scipy.special import stdtrit

        reach = float(stdtrit(self.freedom, (1 + confidence) / 2)) * self.deviation
        return self.value - reach, self.value + reach

    @property
    def has_stalled(self) -> bool:
        return self.interval(0.999)[0] > _STALLED


@dataclass(frozen=True, eq=False)
class Ladder:
    rungs: Sequence[Rung]

    def slope(self) -> Slope | None:
        """Of log MSE over log samples, by least squares. None for a picture without noise.

        Its deviation is what the seeds cause, or the scatter about the line if that is more: the curve may be bent.
        """
        if len(rungs := [rung for rung in self.rungs if rung.is_noisy]) < 3:
            return None
        x, y = np.log([[rung.spp, rung.mse] for rung in rungs]).T
        x, y = x - x.mean(), y - y.mean()
        levers = x / (x @ x)
        value = float(levers @ y)
        from_seeds = levers**2 @ [(rung.standard_error / rung.mse) ** 2 for rung in rungs]
        from_scatter = ((y - value * x) ** 2).sum() / (len(x) - 2) / (x @ x)
        return Slope(value, math.sqrt(max(from_seeds, from_scatter)), len(x) - 2)

    def _curve(self) -> Floats:
        """Rows of the logs of samples, MSE and seconds, which run on far beyond both ends.

        Beyond the top the slope is halfway to -1 from that of the last rungs, as the slowest errors are what is left.
        """
        rows = np.log(
            [[rung.spp, max(rung.mse, rung.rounding, 1e-300), max(rung.seconds, 1e-9)] for rung in self.rungs]
        )
        # A rung with less error for each sample than a higher one has only missed the fireflies.
        rows[:, 1] = np.maximum.accumulate((rows[:, 1] + rows[:, 0])[::-1])[::-1] - rows[:, 0]
        rows[:, 2] = np.maximum.accumulate(rows[:, 2])
        last = np.clip((rows[-1, 1] - rows[-3, 1]) / (rows[-1, 0] - rows[-3, 0]), -2, -1)
        return np.array([rows[0] - 60 * np.array([1, -1, 1]), *rows, rows[-1] + 60 * np.array([1, (last - 1) / 2, 1])])

    def predict(self, noise: float) -> tuple[int, float]:
        """The samples and the seconds."""
        samples, errors, seconds = self._curve().T
        spp = max(math.ceil(math.exp(np.interp(-2 * math.log(noise), -errors, samples)) - 1e-9), 1)
        return spp, math.exp(np.interp(math.log(spp), samples, seconds))

    def mse_after(self, seconds: float) -> float:
        _, errors, times = self._curve().T
        return math.exp(np.interp(math.log(max(seconds, 1e-9)), times, errors))
