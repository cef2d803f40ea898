"""How much better a render's stratified samples do than independent ones would, measured from the render itself.

Split a run of 2^k samples of a scrambled sequence in halves, and take the difference of their sums. These Haar
coefficients are uncorrelated, and the variance of the sum of the first n samples is the sum, over k, of theirs times
min(m, 2^k - m)² / 4^k, where m = n mod 2^k. The runs up to n can be measured, and their trend gives the longer ones.
Splitting the render between two scramblings would need no trend, but would cost up to a third of its efficiency.
"""

import math

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.film import COUNT, SQUARES
from raytrace.rendering.learning.pixels import unaligned_stride
from raytrace.rendering.state import Resumable

Floats = NDArray[np.floating]

_GOLDEN = (5**0.5 - 1) / 2
_MOST_BLOCKS = 16
_MOST_WATCHED = 2**16
_CLASS_RATIO, _CLASSES = 4.0, 24
"""Pixels are pooled with those of about the same variance, since edges and fireflies gain very differently."""
_ENOUGH_OF_A_CLASS = 4096
_STEEPEST = 0.35
"""The least ratio of one level's gain to the last's that is believed."""
_HALF_TRUSTED_PIXELS = 24.0
_SMOOTHING = 0.3
"""Of the last level towards the trend, since Sobol points gain more in some doublings than in others."""
_PERSISTENCE = 0.7
"""The trend flattens, since the parts of the error that fall most slowly are what is left."""


def spread_about(sums: Floats, means: Floats) -> Floats:
    """The sum of the squared distances of each pixel's samples from its mean. Pixels are the last axis."""
    return (sums[..., SQUARES, :] - means * (2 * sums[..., :3, :] - sums[..., COUNT, None, :] * means)).clip(0)


class Strata(Resumable):
    """Keeps the sums of some pixels at equal steps through one sequence of samples."""

    KEPT = "_first", "_block", "_marks"

    def __init__(self, shape: tuple[int, int], first_sample: int, block: int) -> None:
        """The steps start at `block` samples, a power of two, and double as they go."""
        stride = unaligned_stride(-(-math.prod(shape) // _MOST_WATCHED), shape[1])
        self._watched, self._first, self._block = slice(None, None, stride), first_sample, block
        self._marks: list[Floats] = []

    @property
    def next_mark(self) -> int:
        return self._first + (len(self._marks) + 1) * self._block

    def mark(self, sums: Floats, banked: Floats | None) -> None:
        """The two add up to the sums since the first sample."""
        self._marks.append(sums[self._watched].copy())
        if banked is not None:
            self._marks[-1] += banked[self._watched]
        if len(self._marks) == _MOST_BLOCKS:
            self._marks, self._block = self._marks[1::2], 2 * self._block

    def gains(
        self, sample: int, means: Floats, scales: Floats, weights: Floats, variances: Floats, chosen: NDArray[np.bool_]
    ) -> Floats:
        """For each pixel, the true variance over what independent samples would give. It is fitted to `chosen` ones.

        `scales` make a channel's variance relative, `weights` are those of the paths, and
        `variances` are relative ones for independent samples.
        """
        watched = chosen[self._watched]
        if len(self._marks) < 2 or not watched.any():
            return np.full(len(chosen), sample / max(sample - 1, 1), np.float32)
        with np.errstate(divide="ignore"):
            levels = np.log(variances) * np.float32(-1 / math.log(_CLASS_RATIO)) + np.float32(4)
        classes = levels.clip(0, _CLASSES - 1).astype(np.uint8)
        own = classes[self._watched][watched]
        pixels = np.bincount(own, minlength=_CLASSES)
        # A large class is known as well from some of its pixels, which are picked by a sequence that has no period.
        is_measured = np.arange(len(own)) * _GOLDEN % 1 * pixels[own] < _ENOUGH_OF_A_CLASS
        own, rows = own[is_measured], np.flatnonzero(watched)[is_measured]
        energies = self._energies(rows, means[:, self._watched][:, rows], scales[:, self._watched][:, rows])
        energies[1] *= weights[self._watched][rows]
        found, expected = np.apply_along_axis(lambda each: np.bincount(own, each, _CLASSES), -1, energies)
        spectra = np.where(expected > 0, found / expected.clip(1e-300), 1.0).clip(1e-12, 4)
        # A small class takes its trend from its neighbours.
        nearness = pixels * 0.25 ** np.abs(np.subtract.outer(np.arange(_CLASSES), np.arange(_CLASSES)))
        pooled = spectra @ nearness.T / nearness.sum(1)
        trust = pixels / (pixels + _HALF_TRUSTED_PIXELS)
        spectra = np.where(pixels > 0, spectra, pooled)
        trends = self._trend(spectra) ** trust * self._trend(pooled) ** (1 - trust)
        return self._gain(spectra, trends, sample - self._first).astype(np.float32)[classes]

    def _energies(self, rows: NDArray[np.intp], means: Floats, scales: Floats) -> NDArray[np.float64]:
        """(2, levels, pixels): the squares of the Haar coefficients, and what independent samples would give."""
        blocks = np.diff(np.stack([mark.take(rows, 0).T.copy() for mark in self._marks]), axis=0, prepend=np.float32(0))
        with np.errstate(over="ignore", invalid="ignore"):
            sums = (blocks[:, :3] - blocks[:, COUNT, None] * means) * np.sqrt(scales)
            spreads = np.einsum("bcp,cp->bp", spread_about(blocks, means), scales)
            levels = []
            while pairs := len(sums) // 2:
                (first, second), halves = (
                    [each[start : 2 * pairs : 2] for start in (0, 1)] for each in (sums, spreads)
                )
                sums, spreads = first + second, np.add(*halves)
                levels.append([np.einsum("bcp,bcp->p", first - second, first - second), spreads.sum(0)])
        energies = np.array(levels, float).swapaxes(0, 1)
        return np.where(np.isfinite(energies).all((0, 1)), energies, 0.0)

    def _trend(self, spectra: Floats) -> Floats:
        """The ratio of each level's gain to the last's."""
        if len(spectra) == 1:
            return np.ones(spectra.shape[1])
        return ((spectra[-1] / spectra[0]) ** (1 / (len(spectra) - 1))).clip(_STEEPEST, 1)

    def _gain(self, spectra: Floats, trends: Floats, samples: int) -> Floats:
        if len(spectra) > 1:
            spectra[-1] += _SMOOTHING * (spectra[-2] * trends - spectra[-1])
        trends = trends**_PERSISTENCE
        runs = 2.0 ** np.arange(1, samples.bit_length() + 20)
        shares = np.minimum(samples % runs, -samples % runs) ** 2 / runs / samples
        levels = np.log2(runs / self._block).astype(int) - 1
        nearest = levels.clip(0, len(spectra) - 1)
        return shares @ np.minimum(spectra[nearest] * trends ** (levels - nearest)[:, None], spectra[0].clip(1))
