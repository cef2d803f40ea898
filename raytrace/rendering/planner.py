"""Decides, at fixed sample counts, how the next samples are laid over the picture."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.plan import EVEN_RATE, TILE_SIDE
from raytrace.pack.plan import pack_plan
from raytrace.rendering.adaptive import MOST_UNEVEN, Adapter
from raytrace.rendering.film import Film
from raytrace.rendering.learning.rates import rates_for
from raytrace.rendering.learning.teacher import samples_for
from raytrace.rendering.state import Resumable, State
from raytrace.scene.settings import RenderSettings

LEAST_PROMISE = 1.5
"""Uneven rates cost some of the samples' stratification, and noisy pixels tend to be the slow ones."""
_PILOT_PATHS = 2**17
_ROUND_GROWTH = 16


class Planner(Resumable):
    KEPT = "_review", "_rates", "_is_rated", "_first_rated", "_closed_samples", "_open", "_shift", "end"

    def __init__(self, film: Film, settings: RenderSettings, trades: bool, is_guided: bool) -> None:
        self._film, self._trades, self._spp = film, trades, settings.spp
        self._adapter = Adapter(film, settings.noise_target, settings.spp) if settings.noise_target else None
        pilot = max(samples_for(_PILOT_PATHS, film.shape), EVEN_RATE)
        self._review = pilot if is_guided and not self._adapter else sys.maxsize
        self._rates = None if film.wanted.all() else film.wanted * np.int32(EVEN_RATE)
        self._is_rated, self._pixels = False, int(np.count_nonzero(film.wanted))
        self._first_rated, self._closed_samples, self._open = 0, 0, self._pixels
        self._target, self._shift, self.end = settings.noise_target, (0, 0), 0
        """The sample count at which the plan in hand runs out."""
        self.last = settings.spp
        """The sample count at which the render ends. Open pixels take over the samples that closed ones leave."""

    def state(self) -> dict[str, Any]:
        adapter = self._adapter and self._adapter.state() | {"target": self._target, "spp": self._spp}
        return super().state() | {"adapter": adapter}

    def restore(self, state: State) -> None:
        """The cap and the target may have changed."""
        super().restore(state)
        if self._adapter:
            self._adapter.restore(state["adapter"])
            has_more_room = self._spp > state["adapter"]["spp"] and not self._adapter.is_met
            if has_more_room or self._target < state["adapter"]["target"]:
                self._adapter.is_met, self._film.is_open = False, self._film.wanted.ravel()
            self._limit(self._adapter, self._film.whole_samples)

    def done(self, samples: float) -> float:
        """The share of all paths that have been traced. It is 1 only at the end."""
        end = min(self.last, max(self._adapter.expected_end, samples + 1)) if self._adapter else self.last
        return (self._closed_samples + self._open * samples) / (self._closed_samples + self._open * end)

    def plan(self) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """As `pack_plan` gives it."""
        return pack_plan(self._film.shape, self._shift, self._rates, self._first_rated, self._trades)

    def look_ahead(self) -> None:
        """Makes the next plan."""
        start = self.end
        if start == self._review:
            self._move_paths(start)
        if self._adapter and start == self._adapter.next_review:
            self._adapt(self._adapter, start)
        ends = [self._adapter.next_review if self._adapter else self._review]
        if self._trades:
            # Partners lie in one tile, so the tiles move twice in each doubling of the samples, to hide their seams.
            stay = max(2 ** start.bit_length() // 4, EVEN_RATE)
            ends.append((start // stay + 1) * stay)
            moves = start // stay + 2 * (stay // EVEN_RATE).bit_length() - 2
            self._shift = moves * 7 % TILE_SIDE, moves * 11 % TILE_SIDE
        self.end = min(ends)

    def _move_paths(self, start: int) -> None:
        self._review *= _ROUND_GROWTH
        rates, promise = rates_for(self._film.totals().reshape(*self._film.shape, -1), self._film.wanted)
        if self._is_rated or promise > LEAST_PROMISE:
            self._is_rated, self._rates, self._first_rated = True, rates * self._film.wanted, start
            self._film.change_rates(rates)

    def _adapt(self, adapter: Adapter, start: int) -> None:
        adapter.review()
        is_open, before = self._film.is_open, self._open
        self._open = int(is_open.sum())
        self._closed_samples += start * (before - self._open)
        self._rates = is_open.reshape(self._film.shape) * np.int32(EVEN_RATE)
        self._limit(adapter, start)

    def _limit(self, adapter: Adapter, start: int) -> None:
        affordable = (self._spp * self._pixels - self._closed_samples) // self._open
        self.last = start if adapter.is_met else min(affordable, MOST_UNEVEN * self._spp, 2**30)
