"""The sums of a render, and the picture and noise that they give."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.image.bands import row_bands
from raytrace.image.error import DARK
from raytrace.kernels import devices
from raytrace.kernels.film import COUNT, DIRECT, SUMS
from raytrace.kernels.plan import EVEN_RATE
from raytrace.kernels.scene_view import Features
from raytrace.pack.store import aligned_zeros
from raytrace.rendering.catcher import with_shadows
from raytrace.rendering.fireflies import keep_small_lamps, settled_picture
from raytrace.rendering.state import Resumable, State
from raytrace.rendering.strata import Floats, Strata, spread_about

BANK_EVERY = 1024
"""After so many samples the device's float32 sums move to float64, before they grow too large to add to."""


@dataclass(frozen=True, eq=False)
class _Stage:
    """Samples of one or more sequences that have ended. Each sequence is scrambled independently."""

    sums: Floats
    variances: Floats
    """Of those sums: a row each for R, G and B."""


class Film(Resumable):
    KEPT = "whole_samples", "is_open", "_first_block", "_banked", "_weights", "_gains"

    def __init__(self, wanted: NDArray[np.bool_], glows: Floats, first_block: int, features: Features) -> None:
        """Only `wanted` pixels are rendered. `glows` are the scene's emissions. See `Strata` for `first_block`."""
        height, width = wanted.shape
        self.shape, self.wanted, self._glows, self._features = (height, width), wanted, glows, features
        self.sums = devices.upload(aligned_zeros((width * height * features.sheets, 8), np.float32))
        self.counters = devices.upload(np.zeros(2, np.int32))
        self.whole_samples = 0
        self.is_open = wanted.ravel()
        """Whether each pixel still takes samples."""
        self.strata, self._first_block = Strata(self.shape, 0, first_block), first_block
        self._banked: NDArray[np.float64] | None = None
        self._pilot: _Stage | None = None
        """From before the pixels had rates."""
        self._earlier: _Stage | None = None
        """From earlier rates."""
        self._weights = np.ones(width * height, np.float32)
        """Of each pixel's paths now."""
        self._gains = np.ones(width * height, np.float32)

    def state(self) -> dict[str, Any]:
        stages = {name: stage and vars(stage) for name, stage in (("pilot", self._pilot), ("earlier", self._earlier))}
        on_device = {"sums": devices.download(self.sums), "counters": devices.download(self.counters)}
        return super().state() | stages | on_device | {"strata": self.strata.state()}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.strata.restore(state["strata"])
        self._pilot, self._earlier = (state[name] and _Stage(**state[name]) for name in ("pilot", "earlier"))
        sums = aligned_zeros((self.wanted.size * self._features.sheets, 8), np.float32)
        sums[:] = state["sums"]
        self.sums, self.counters = devices.upload(sums), devices.upload(state["counters"])

    def bank(self) -> None:
        self._banked = self._current().astype(np.float64, copy=False)
        self.sums.fill(0)

    def mark(self) -> None:
        self.strata.mark(self._unbanked()[:, :8], None if self._banked is None else self._banked[:, :8])

    def change_rates(self, rates: NDArray[np.int32]) -> None:
        ended = _Stage(self._current().copy(), self._assess(self.is_open)[0].copy())
        if self._pilot is None:
            self._pilot = ended
        elif self._earlier is None:
            self._earlier = ended
        else:
            self._earlier = _Stage(self._earlier.sums + ended.sums, self._earlier.variances + ended.variances)
        self._banked, self._weights = None, np.float32(EVEN_RATE) / rates.ravel().astype(np.float32)
        self.strata = Strata(self.shape, self.whole_samples, self._first_block)
        self.sums.fill(0)

    def close(self, pixels: NDArray[np.bool_]) -> None:
        """They take no more samples, and keep the noise that they have now."""
        self._assess(pixels)
        self.is_open = self.is_open & ~pixels

    def _unbanked(self) -> Floats:
        """A row for each pixel, with its sheets side by side."""
        sums, sheets = devices.download(self.sums), self._features.sheets
        return np.hstack(np.split(sums, sheets)) if sheets > 1 else sums

    def _current(self) -> Floats:
        return self._unbanked() if self._banked is None else self._banked + self._unbanked()

    def _stages(self) -> list[tuple[float, _Stage]]:
        """Those that have ended, with their weights.

        The pilot fades as better-placed samples come, or it would be most of the noise of the noisiest pixels.
        """
        if self._pilot is None:
            return []
        first = float(self._pilot.sums[:, COUNT].sum(dtype=float)) / np.count_nonzero(self.wanted)
        kept = first / max(first, 2 * (self.whole_samples - first), 1e-9)
        return [(kept, self._pilot), *([] if self._earlier is None else [(1.0, self._earlier)])]

    def totals(self) -> Floats:
        return self._with_stages(self._current())

    def _with_stages(self, current: Floats) -> Floats:
        return sum((weight * stage.sums for weight, stage in self._stages()), current)

    def _assess(self, pixels: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """The variances of the current sums, and what turns a variance of `totals` into a relative one of the mean.

        Both have a row for each channel. The gains of `pixels` are measured anew.
        """
        (height, width), current = self.shape, self._current()
        totals = self._with_stages(current)
        means, spreads, scales = np.empty((3, 3, height * width), np.float32)
        bessel = 1 + 1 / max(self.whole_samples - 1, 1)
        with np.errstate(over="ignore", invalid="ignore"):
            np.divide(totals[:, :3].T, np.maximum(totals[:, COUNT], 1e-9), out=means)
            padded = np.pad(means.reshape(3, height, width), ((0, 0), (2, 2), (2, 2)), "reflect")
            for rows in row_bands(height, width):
                band = slice(rows.start * width, rows.stop * width)
                sums, mean, weights = totals[band].T.astype(np.float32, "C"), means[:, band], self._weights[band]
                counts, spread = np.maximum(sums[COUNT], 1e-9), weights * spread_about(sums, mean)
                settled = settled_picture(padded[:, rows.start : rows.stop + 4], np.sqrt(bessel * spread) / counts)
                keep_small_lamps(settled, mean, counts / weights, self._glows)
                scales[:, band] = np.fmax(1 / (3 * counts**2 * (settled**2 + DARK)), 0)
                if totals is not current:
                    spread = weights * spread_about(current[band].T.astype(np.float32, "C"), mean)
                spreads[:, band] = np.where(np.isfinite(spread), spread, 0)
        relative = np.einsum("cp,cp->p", spreads, scales)
        gains = self.strata.gains(self.whole_samples, means, scales, self._weights, relative, pixels)
        np.copyto(self._gains, gains, where=pixels)
        return np.multiply(spreads, self._gains, out=spreads), scales

    def _assess_all(self) -> tuple[Floats, Floats]:
        """As `_assess`, with the stages that have ended."""
        variances, scales = self._assess(self.is_open)
        for weight, stage in self._stages():
            variances += weight**2 * stage.variances
        return variances, scales

    def errors(self) -> Floats:
        """Each pixel's expected relative squared error."""
        return np.einsum("cp,cp->p", *self._assess_all())

    def variances(self) -> NDArray[np.float32]:
        """(pixels, 3): of each one's colour. NaN until it has two samples."""
        bessel = 1 + 1 / (self.whole_samples - 1) if self.whole_samples > 1 else np.nan
        return (bessel * self._assess_all()[0] / np.maximum(self.totals()[:, COUNT], 1e-9) ** 2).T.astype(np.float32)

    def direct(self) -> NDArray[np.float32]:
        """(pixels, 3), of a split film."""
        totals = self.totals()
        return (totals[:, DIRECT] / np.maximum(totals[:, COUNT, None], 1e-9)).clip(0).astype(np.float32)

    def noise(self) -> float | None:
        """None until every pixel has two samples."""
        return (
            float(np.sqrt(self.errors().mean(dtype=float, where=self.wanted.ravel())))
            if self.whole_samples >= 2
            else None
        )

    def develop(self, is_transparent: bool) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.int32]]:
        """Colour, coverage, and each pixel's samples."""
        totals = self.totals()
        sums = with_shadows(totals, is_transparent) if self._features.mattes else totals[:, SUMS]
        # A path that has lent all its light can be left a rounding error below zero.
        rgba = (sums / np.maximum(totals[:, COUNT, None], 1e-9)).clip(0).reshape(*self.shape, 4)
        rgb, alpha = (np.ascontiguousarray(part, np.float32) for part in (rgba[..., :3], rgba[..., 3]))
        samples = totals[:, COUNT] if self._pilot is None else self.wanted * self.whole_samples
        return rgb, np.minimum(alpha, 1), np.rint(samples).reshape(self.shape).astype(np.int32)
