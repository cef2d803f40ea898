"""The accumulation buffer: a weighted sum of pictures, each over its own part of one canvas."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.image.layered import Layered

Part = tuple[slice, slice]

_UNBLENDED = ("depth", "distance", "position", "uv", "object_id", "material_id", "flow")
_ENDLESS = ("depth", "distance")
_GEOMETRY = ("normal", "albedo", "lines", "ink")


class Buffer:
    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape, self._sums = shape, dict[str, NDArray[Any]]()
        self.weights = np.zeros((*shape, 1))
        """The sum of their magnitudes."""

    def add(self, picture: Layered, part: Part, weights: NDArray[np.floating], passes: set[str]) -> None:
        """`weights` has the shape (height, width, 1)."""
        layers = {"rgb": picture.rgb, "alpha": picture.coverage} | {name: picture.passes[name] for name in passes}
        for name, layer in layers.items():
            values = np.atleast_3d(layer)
            if name not in self._sums:
                self._sums[name] = np.full((*self._shape, values.shape[2]), np.inf if name in _ENDLESS else 0.0)
            total = self._sums[name][part]
            if name in _UNBLENDED:
                np.copyto(total, values, where=(self.weights[part] == 0) & (weights != 0))
            else:
                factors = (
                    weights**2 if name == "variance" else abs(weights) if name in ("alpha", *_GEOMETRY) else weights
                )
                total += np.where(weights != 0, values, 0) * factors
        self.weights[part] += abs(weights)

    def picture(self, *, is_mean: bool) -> Layered:
        """Light is the mean or the sum. Alpha and the blended passes are always the mean."""
        scale, layers = 1 / np.where(self.weights > 0, self.weights, 1), {}
        for name, total in self._sums.items():
            power = 0 if name in _UNBLENDED else 1 if name in ("alpha", *_GEOMETRY) else is_mean
            layers[name] = (total * scale ** (power * (1 + (name == "variance")))).astype(np.float32)
        rgb, alpha = layers.pop("rgb"), layers.pop("alpha")[..., 0]
        return Layered(rgb, alpha if alpha.min() < 1 else None, layers)
