"""Launches the kernel that finds what the camera sees."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels import devices, passes, stand_in
from raytrace.kernels.scene_view import Features
from raytrace.pack.scene import PackedScene
from raytrace.pack.store import aligned_zeros

_RAYS_A_LAUNCH, _CPU_RUN = 2**19, 64


class Survey(NamedTuple):
    """A row for each pixel; see `kernels.passes`."""

    owners: NDArray[np.int32]
    centres: NDArray[np.float32]
    sums: NDArray[np.float32]


class Surveyor:
    def __init__(self, packed: PackedScene, device: devices.Device, threads: int) -> None:
        """`packed` is on the device."""
        self.packed, self._device, self._threads = packed, device, threads
        self._features = Features(general=True, motion=packed.features.motion, deforms=packed.features.deforms)
        traits, rows = (self._features.motion, device.is_real_gpu, self._features.deforms), _blank(np.ones(1, bool))
        self._stand_in = stand_in.start(
            passes.add_passes,
            "passes" + "_motion" * traits[0] + "_gpu" * traits[1] + "_deforms" * traits[2],
            -1 - traits[0] - 2 * traits[1] - 4 * traits[2],
            lambda number: self._launch(packed.arrays.records, rows, range(0), range(0), number),
            lambda: None,
        )

    def _launch(self, records: Any, rows: list[Any], pixels: range, samples: range, number: int) -> int:
        is_cpu, arrays = self._device == devices.CPU, self.packed.arrays._replace(records=records)[:6]
        workers = (self._threads, _CPU_RUN, 1) if is_cpu else (len(pixels), 1, self._device.block_size)
        spans = pixels.start, pixels.stop, samples.start, samples.stop
        return passes.add_passes(*[self._features, *arrays, *rows, *spans, *workers, number])

    def survey(self, wanted: NDArray[np.bool_], samples: range, records: NDArray[np.int32] | None = None) -> Survey:
        """`records` may give the scene another view."""
        rows, words = _blank(wanted), self.packed.arrays.records if records is None else devices.upload(records)
        # A few samples at a time, since Mesa's software driver ends long loops.
        for first in samples[::8]:
            some = range(first, min(first + 8, samples.stop))
            step = _RAYS_A_LAUNCH // len(some)
            for start in range(0, wanted.size, step):
                self._launch(words, rows, range(start, min(start + step, wanted.size)), some, self._stand_in)
        owners, centres, sums = map(devices.download, rows)
        return Survey(owners.clip(0), centres, sums)


def _blank(wanted: NDArray[np.bool_]) -> list[Any]:
    owners = np.where(wanted.ravel(), np.int32(0), np.int32(passes.SKIPPED))
    return [devices.upload(each) for each in (owners, *(aligned_zeros((wanted.size, 8), np.float32) for _ in range(2)))]
