"""Closes pixels as they become clean enough for a noise target."""

import math

import numpy as np

from raytrace.kernels.film import COUNT
from raytrace.rendering import LEAST_SAMPLES
from raytrace.rendering.film import Film
from raytrace.rendering.learning.pixels import mean_around
from raytrace.rendering.state import Resumable
from raytrace.rendering.strata import Floats

MOST_UNEVEN = 32
"""A pixel takes from 1 over this to this many times the samples of a typical one."""
_AIM = 0.9
"""Of the target's square, so that the closed pixels leave room for the open ones."""
_SLOPE = 1.15
"""The error is taken to fall with this power of the samples."""
_STEPS = 8
"""In each doubling, of the sample counts that are tried."""


def _needs(errors: Floats) -> Floats:
    """A pixel's own error counts for little, since one that closed for having found no bright path would stay dark.

    The widest mean sees light that few paths find, but does not keep a clean background open.
    """
    near = 0.1 * errors + 0.45 * mean_around(errors, 1) + 0.3 * mean_around(errors, 3)
    return near + np.minimum(0.15 * mean_around(errors, 8), 30 * near)


class Adapter(Resumable):
    """A pixel's samples are the start of one sequence, and all open pixels have equally many."""

    KEPT = "next_review", "is_met", "expected_end"

    def __init__(self, film: Film, target: float, spp: int) -> None:
        pixels = int(np.count_nonzero(film.wanted))
        self._film, self._allowed_error, self._allowed_samples = film, target**2 * pixels, spp * pixels
        self.next_review, self.is_met = LEAST_SAMPLES, False
        self.expected_end = math.inf
        """Of the sample count."""

    def review(self) -> None:
        """Pixels close twice in each doubling, where sequences are most even. Near the end it looks more often."""
        film, samples = self._film, self._film.whole_samples
        errors, quarter = film.errors().astype(float), 2 ** samples.bit_length() // 4
        spare = self._allowed_error - errors[~film.is_open].sum()
        self.is_met = errors.sum() <= self._allowed_error
        if not self.is_met and samples % quarter == 0:
            wanted, is_capped = self._wanted(errors, samples)
            clean = film.is_open & (wanted < 1.2 * film.totals()[:, COUNT])
            if clean.any() and (film.is_open & ~clean).any() and (is_capped or errors[clean].sum() < spare):
                film.close(clean)
                spare -= errors[clean].sum()
        self.expected_end = samples * errors[film.is_open].sum() / spare if spare > 0 else math.inf
        step = quarter // 4 if self.expected_end < 2 * samples else quarter
        self.next_review = (samples // step + 1) * step

    def _wanted(self, errors: Floats, samples: int) -> tuple[Floats, bool]:
        """Each pixel's samples that reach the target most cheaply, or else spend the cap best; and whether the cap."""
        is_open, counts = self._film.is_open, self._film.totals()[:, COUNT].astype(float)
        shares = _needs((errors * (counts / samples) ** _SLOPE).reshape(self._film.shape)).ravel() ** (1 / (1 + _SLOPE))
        shares = (shares / max(shares.mean(where=self._film.wanted.ravel()), 1e-300)).clip(1 / MOST_UNEVEN, MOST_UNEVEN)
        steps = np.rint(_STEPS * np.log2(shares[is_open] * MOST_UNEVEN)).astype(int)
        pixels_by_step, errors_by_step = np.bincount(steps), np.bincount(steps, errors[is_open])
        levels = 2.0 ** np.arange(-6, 36, 1 / _STEPS)
        growth = np.outer(levels, 2 ** (np.arange(len(pixels_by_step)) / _STEPS) / MOST_UNEVEN).clip(1)
        is_enough = growth**-_SLOPE @ errors_by_step <= _AIM * self._allowed_error - errors[~is_open].sum()
        is_too_many = samples * growth @ pixels_by_step >= self._allowed_samples - counts[~is_open].sum()
        chosen = np.argmax(is_enough | is_too_many)
        return shares * (samples * levels[chosen]), not is_enough[chosen]
