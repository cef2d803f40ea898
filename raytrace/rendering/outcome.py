"""How a render went."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from raytrace.image.error import darkness_warning
from raytrace.rendering import LEAST_SAMPLES
from raytrace.rendering.result import StopReason
from raytrace.scene.settings import RenderSettings


@dataclass
class Outcome:
    seconds: dict[str, float]
    device: str
    triangles: int
    stopped_by: StopReason = "spp"
    noise: float | None = None
    dropped: int = 0
    warnings: list[str] = field(default_factory=list)
    resumed_spp: float = 0
    earlier_seconds: float = 0.0
    parts: list[tuple[int, float]] = field(default_factory=list)
    """The seed and the mean samples of each, if it was split."""

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - started

    def judge(self, settings: RenderSettings, rgb: NDArray[np.float32], samples: int) -> None:
        """Warns of dropped samples, and says whether a noise target was met."""
        if self.dropped:
            self.warnings.append(f"{self.dropped} samples were NaN or infinite and were dropped")
        if settings.noise_target and self.stopped_by != "interrupt":
            self.warnings += darkness_warning(rgb)
            if self.noise is not None and self.noise <= settings.noise_target and samples >= LEAST_SAMPLES:
                self.stopped_by = "noise_target"
            else:
                self.warnings.append(_missed_target(settings, self.stopped_by, self.noise))


def _missed_target(settings: RenderSettings, reason: StopReason, noise: float | None) -> str:
    assert settings.noise_target
    cap = f"time limit of {settings.time_limit:g} s" if reason == "time_limit" else f"cap of {settings.spp:,} spp"
    outcome = f"the noise target of {settings.noise_target:g} was not met: the {cap} came first"
    if noise is None or noise <= settings.noise_target:
        return f"{outcome}; it takes {LEAST_SAMPLES} samples to judge the noise"
    more = (noise / settings.noise_target) ** 2
    return f"{outcome}, at a noise of {noise:.3g}; it may take {more:,.1f} times as much"
