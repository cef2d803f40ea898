"""The wavelengths that spectral paths draw, and the scene's spectra at them."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from raytrace.kernels.layout import BANDS, Band
from raytrace.pack.basis_search import rgb_basis
from raytrace.pack.store import Store
from raytrace.scene.color import Spectral
from raytrace.scene.spectra import GRID, daylight_weights
from raytrace.scene.transforms import Doubles

_D_LINE, _F_LINE, _C_LINE = 587.6, 486.1, 656.3
_FOR_WHITE = 0.4
"""The share of the wavelengths that are drawn as if all light were white."""


class SpectrumPacker:
    """The spectrum is cut into cells that are drawn equally often: narrow ones where much light can be seen.

    In an RGB render it packs nothing.
    """

    def __init__(self, store: Store, is_spectral: bool, glows: Iterable[object]) -> None:
        """`glows` are the colours of everything that gives light."""
        self._store, self._is_spectral, self.bands = store, is_spectral, 0
        if not is_spectral:
            return
        weights = daylight_weights()
        white = np.abs(weights).sum(1)
        lit = [white * (glow.values() if isinstance(glow, Spectral) else 1.0) for glow in glows]
        shares = [each / each.sum() for each in lit if each.any()] or [white / white.sum()]
        self._density = _FOR_WHITE * white / white.sum() + (1 - _FOR_WHITE) * np.mean(shares, 0)
        # Weighing by what the eye sees keeps the wide cells at either end true to its colours.
        self._seen = self._sums(white)
        self._white = white
        bends = (self._means(GRID**-2) - _D_LINE**-2) / (_F_LINE**-2 - _C_LINE**-2)  # Cauchy's two terms
        self.bands, _ = store.reserve(
            Band,
            BANDS,
            from_rgb=np.stack([self._means(column) for column in rgb_basis().T], -1),
            to_rgb=np.stack([self._sums(column) for column in weights.T], 1) * BANDS,
            bends=bends,
        )

    def _sums(self, values: Doubles) -> Doubles:
        """(BANDS, 3), from a value for each nanometre. The longest wavelengths come first, as red does."""
        chances, sums = (np.concatenate([[0], np.cumsum(each[::-1])]) for each in (self._density, values))
        return np.diff(np.interp(np.linspace(0, chances[-1], 3 * BANDS + 1), chances, sums)).reshape(3, BANDS).T

    def _means(self, values: Doubles) -> Doubles:
        return self._sums(values * self._white) / self._seen

    def table(self, color: object, scale: float = 1.0) -> int:
        """Its address, or 0 if the colour is to be lifted."""
        if not (self._is_spectral and isinstance(color, Spectral)):
            return 0
        return self._store.add_floats(self._means(color.values()) * scale)

    def split(self, color: ArrayLike) -> tuple[Doubles, int]:
        """RGB that can be lifted, and the table to multiply it by."""
        rgb = np.asarray(color, float)
        table = self.table(color, 1 / rgb.mean()) if rgb.mean() > 1e-30 else 0
        return np.full(3, rgb.mean()) if table else rgb, table
