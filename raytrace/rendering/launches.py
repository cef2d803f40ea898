"""Splits a render into launches short enough for Ctrl-C, a time limit and a GPU's watchdog."""

import functools
import math
import time
from collections.abc import Callable, Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels import devices, stand_in
from raytrace.kernels.film import GPU_STAGES, add_samples, load_body
from raytrace.kernels.plan import EVEN_RATE, MOST_RATE, TILE_PIXELS
from raytrace.kernels.reuse.layout import Trade
from raytrace.pack.scene import PackedScene
from raytrace.pack.store import aligned_zeros
from raytrace.rendering.film import BANK_EVERY, Film
from raytrace.rendering.learning.teacher import Teacher
from raytrace.rendering.planner import Planner
from raytrace.rendering.state import Resumable, State
from raytrace.scene.settings import RenderSettings

LAUNCH_SECONDS = 0.12
_GPU_WORKERS = 2**17
_SOFTWARE_TILES = 4
_GPU_GROUPS = 1024
"""The most that a launch can trade. They take 120 MB."""

Work = tuple[int, int, int, int]
"""The first and end tile, and the first and end sample."""


class Launcher(Resumable):
    KEPT = "_tile", "_has_paused", "dropped"

    def __init__(
        self,
        scene: PackedScene,
        film: Film,
        device: devices.Device,
        threads: int,
        settings: RenderSettings,
        announce: Callable[[Literal["starting", "compiling"]], object],
    ) -> None:
        """`scene` is on the device. `announce` is told when a kernel is started, and again if it must be compiled."""
        self._features, self._arrays = scene.features, scene.arrays
        self._film, self._device, self._threads, self._announce = film, device, threads, announce
        self._settings, self._teacher = settings, None
        has_indirect_light = settings.integrator == "path" and settings.max_bounces > 1
        trades = settings.path_reuse and has_indirect_light and scene.may_trade
        is_guided = settings.guiding and not (scene.features.simple or scene.features.local)
        if is_guided:
            copies = threads if device == devices.CPU else 1
            self._teacher = Teacher(scene.clusters, film.shape, copies, not scene.features.general, trades)
            self._follow(*self._teacher.begin())
        self._planner = Planner(film, settings, trades, is_guided)
        self._planner.look_ahead()
        self._take_plan()
        self._tile, self._has_paused = 0, True
        """The next tile of the sample in hand; and whether the host has stepped in after the last whole one."""
        groups, self._gpu_workers = threads, 0
        if device != devices.CPU:
            groups = _GPU_GROUPS if device.is_real_gpu else _SOFTWARE_TILES * MOST_RATE // EVEN_RATE
            self._gpu_workers = _GPU_WORKERS if device.is_real_gpu else _SOFTWARE_TILES * TILE_PIXELS
        self._stand_ins = [0] * (GPU_STAGES if trades and self._gpu_workers else 1)
        self._most_groups = groups if len(self._stand_ins) > 1 else math.inf
        if trades:
            words = aligned_zeros((groups * TILE_PIXELS * Trade.SIZE,), np.int32)
            self._arrays = self._arrays._replace(trades=devices.upload(words))
        self.dropped, self.compile_seconds, self.is_out_of_time = 0, 0.0, False

    def state(self) -> dict[str, Any]:
        learned = {name: devices.download(getattr(self._arrays, name)) for name in ("guide", "lessons")}
        teacher = self._teacher and self._teacher.state() | learned
        return super().state() | {"film": self._film.state(), "planner": self._planner.state(), "teacher": teacher}

    def restore(self, state: State) -> None:
        """Call it before `compile`."""
        super().restore(state)
        self._film.restore(state["film"])
        self._planner.restore(state["planner"])
        self._take_plan()
        if self._teacher:
            self._follow(*self._teacher.resume(state["teacher"], self._film.whole_samples))
            self._features = self._features._replace(general=self._teacher.needs_general_kernel)

    def _follow(self, guide: NDArray[np.int32], lessons: NDArray[np.int32]) -> None:
        self._arrays = self._arrays._replace(guide=devices.upload(guide), lessons=devices.upload(lessons))

    def _take_plan(self) -> None:
        plan, self._layers_before = self._planner.plan()
        self._plan = devices.upload(plan)

    def _next_pause(self, sample: int) -> int:
        """The sample count at which the host must next step in."""
        end = min((sample // BANK_EVERY + 1) * BANK_EVERY, self._film.strata.next_mark)
        end = min(end, self._planner.end, self._planner.last)
        return min(end, (self._teacher and self._teacher.round_end) or end)

    def _pause(self, sample: int) -> None:
        if sample % BANK_EVERY == 0:
            self._film.bank()
        if self._teacher and sample == self._teacher.round_end:
            self._follow(*self._teacher.review(devices.download(self._arrays.lessons), self._film.totals()))
            if self._teacher.needs_general_kernel and not self._features.general:
                self._features = self._features._replace(general=True)
                self.compile()
        if sample == self._planner.end:
            self._planner.look_ahead()
            self._take_plan()

    def _launch(self, work: Work, stage: int, number: int) -> int:
        """Returns when the device has finished."""
        arguments = [self._features, *self._arrays, self._film.sums, self._film.counters, self._plan, *work]
        return add_samples(*[*arguments, self._threads, stage, self._gpu_workers, self._device.block_size, number])

    def compile(self) -> None:
        started = time.perf_counter()
        self._announce("starting")

        @functools.cache
        def prepare_to_compile() -> None:
            self._announce("compiling")
            load_body()

        for stage in range(len(self._stand_ins)):
            traits = (*self._features, self._device.is_real_gpu, stage)
            self._stand_ins[stage] = stand_in.start(
                add_samples,
                self._features.name + "_gpu" * self._device.is_real_gpu + f"_{stage}",
                -1 - sum(trait << place for place, trait in enumerate(traits)),
                functools.partial(self._launch, (0, 0, 0, 0), stage),
                prepare_to_compile,
            )
        self.compile_seconds += time.perf_counter() - started

    def clock(self) -> float:
        """Seconds that stand still while kernels are compiled."""
        return time.perf_counter() - self.compile_seconds

    def _next_work(self, tile: int, sample: int, groups: float) -> Work:
        before, tiles = self._layers_before, len(self._layers_before) - 1
        if self._gpu_workers and not self._device.is_real_gpu:
            # Mesa's software driver ends a thread's loops after 65,535 turns in all, so there it gets one sample.
            return tile, min(tile + _SOFTWARE_TILES, tiles), sample, sample + 1
        if tile == 0 and groups >= before[-1]:
            return 0, tiles, sample, min(sample + int(groups / before[-1]), self._next_pause(sample))
        return tile, max(int(np.searchsorted(before, before[tile] + groups, "right")) - 1, tile + 1), sample, sample + 1

    def run(self) -> Iterator[float]:
        """Yields the share done after each launch. Every pixel gets one sample, whatever the limit."""
        planner, film, time_limit, started = self._planner, self._film, self._settings.time_limit, self.clock()
        budget, done, done_before = 1.0 * self._threads, 0.0, self._done()
        self._pause_if_due()
        while film.whole_samples < planner.last:
            budget = min(budget, self._most_groups)
            work, before = self._next_work(self._tile, film.whole_samples, budget), time.perf_counter()
            for stage, number in enumerate(self._stand_ins):
                self.dropped = self._launch(work, stage, number)
            taken, layers = time.perf_counter() - before, self._layers_before
            groups, self._tile = (layers[work[1]] - layers[work[0]]) * (work[3] - work[2]), work[1]
            if self._tile == len(layers) - 1:
                film.whole_samples, self._tile, self._has_paused = work[3], 0, False
                if film.whole_samples == film.strata.next_mark:
                    film.mark()
            self._pause_if_due()
            is_over, seconds = film.whole_samples >= planner.last, LAUNCH_SECONDS
            done = 1.0 if is_over else max(done, (self._done() - done_before) / max(1 - done_before, 1e-9))
            if time_limit is not None and film.whole_samples and not is_over:
                left = time_limit - (self.clock() - started)
                if left < 0.01 * time_limit:
                    self.is_out_of_time = True
                    return
                done, seconds = max(done, 1 - left / time_limit), min(seconds, 0.8 * left)
            if groups >= budget / 2 or taken > seconds or seconds < LAUNCH_SECONDS:
                budget = max(min(groups * seconds / max(taken, 1e-9), 8 * budget), 1.0)
            yield done

    def _done(self) -> float:
        return self._planner.done(
            self._film.whole_samples + float(self._layers_before[self._tile] / self._layers_before[-1])
        )

    def _pause_if_due(self) -> None:
        """A render that has ended is spared it, until it is resumed."""
        if not self._has_paused and self._film.whole_samples < self._planner.last:
            self._has_paused = True
            self._pause(self._film.whole_samples)
