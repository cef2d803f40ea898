"""The passes of a finished render."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels import devices, passes, stand_in
from raytrace.kernels.scene_view import Features
from raytrace.pack.scene import PackedScene
from raytrace.pack.store import aligned_zeros
from raytrace.rendering.film import Film
from raytrace.rendering.flow import flow_of
from raytrace.scene.description import Scene

_OF_FILM = frozenset({"direct", "indirect", "variance", "samples"})
_BLENDED = frozenset({"normal", "albedo"})
_LEAST_SAMPLES, _MOST_SAMPLES, _SHARE = 4, 64, 8
"""Blended passes take one sample for so many of the picture's."""
_RAYS_A_LAUNCH, _CPU_RUN = 2**19, 64

Passes = dict[str, NDArray[Any]]


class Surveyor:
    def __init__(self, scene: Scene, packed: PackedScene, device: devices.Device, threads: int) -> None:
        """`packed` is on the device."""
        self._scene, self._packed, self._device, self._threads = scene, packed, device, threads
        self._features, self._stand_in = Features(general=True, motion=packed.features.motion), 0
        self._rows: list[Any] = []

    def _clear(self, count: int) -> None:
        rows = np.zeros(count, np.int32), *(aligned_zeros((count, 8), np.float32) for _ in range(2))
        self._rows = [devices.upload(each) for each in rows]

    def _launch(self, pixels: range, samples: range, number: int) -> int:
        is_cpu = self._device == devices.CPU
        workers = (self._threads, _CPU_RUN, 1) if is_cpu else (len(pixels), 1, self._device.block_size)
        spans = pixels.start, pixels.stop, samples.start, samples.stop
        return passes.add_passes(*[self._features, *self._packed.arrays[:6], *self._rows, *spans, *workers, number])

    def compile(self, names: Collection[str]) -> None:
        if set(names) - _OF_FILM:
            self._clear(1)
            traits = self._features.motion, self._device.is_real_gpu
            self._stand_in = stand_in.start(
                passes.add_passes,
                "passes" + "_motion" * traits[0] + "_gpu" * traits[1],
                -1 - traits[0] - 2 * traits[1],
                lambda number: self._launch(range(0), range(0), number),
                lambda: None,
            )

    def _survey(self, count: int, blended: int) -> list[NDArray[Any]]:
        """The owners, the centres and the means."""
        self._clear(count)
        # A few samples at a time, since Mesa's software driver ends long loops.
        for first in range(passes.CENTRE, blended, 8):
            samples = range(first, min(first + 8, blended))
            step = _RAYS_A_LAUNCH // len(samples)
            for start in range(0, count, step):
                self._launch(range(start, min(start + step, count)), samples, self._stand_in)
        owners, centres, sums = map(devices.download, self._rows)
        return [owners, centres, sums / np.float32(max(blended, 1))]

    def passes(
        self, names: Collection[str], film: Film, rgb: NDArray[np.float32], samples: NDArray[np.int32]
    ) -> Passes:
        """Each has the picture's rows and columns, and a last axis if it has several values."""
        found: Passes = {"samples": samples.ravel()}
        if "variance" in names:
            found["variance"] = film.variances()
        if {"direct", "indirect"} & set(names):
            found["direct"] = np.minimum(film.direct(), rgb.reshape(-1, 3))
            found["indirect"] = rgb.reshape(-1, 3) - found["direct"]
        if set(names) - _OF_FILM:
            blended = int(np.clip(samples.mean() // _SHARE, _LEAST_SAMPLES, _MOST_SAMPLES))
            owners, centres, means = self._survey(samples.size, blended if _BLENDED & set(names) else 0)
            found |= {"normal": means[:, passes.NORMAL], "albedo": means[:, passes.ALBEDO]}
            found |= self._from_centres(owners, centres, "flow" in names)
        return {name: np.ascontiguousarray(found[name].reshape(*film.shape, *found[name].shape[1:])) for name in names}

    def _from_centres(self, owners: NDArray[np.int32], centres: NDArray[np.float32], needs_flow: bool) -> Passes:
        identities = self._packed.identities()
        rows = identities.rows(owners)
        is_hit, points = rows > 0, centres[:, passes.POSITION] + self._packed.origin
        flow = np.zeros((len(rows), 2), np.float32)
        if needs_flow and is_hit.any():
            flow[is_hit] = flow_of(self._scene, points[is_hit], identities.placements[rows[is_hit]])
        return {
            "depth": np.where(is_hit, centres[:, passes.DEPTH], np.float32(np.inf)),
            "distance": np.where(is_hit, centres[:, passes.DISTANCE], np.float32(np.inf)),
            "position": (points * is_hit[:, None]).astype(np.float32),
            "uv": centres[:, passes.UV],
            "object_id": identities.objects[rows],
            "material_id": identities.materials[rows],
            "flow": flow,
        }
