"""Chooses a device, starts Taichi on it, and moves arrays to it. A process has one device at a time."""

import contextlib
import functools
import io
import os
import re
import shutil
import sys
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import DeviceError
from raytrace.kernels.cache import open_cache
from raytrace.kernels.language import PACKAGE, Ints, f32, i32, kernel, ti
from raytrace.kernels.vulkan import vulkan_devices


@dataclass(frozen=True)
class Device:
    backend: str
    """cpu, cuda, vulkan or metal."""
    name: str
    is_real_gpu: bool = False
    index: int = 0
    largest_buffer: int = 2**33

    @property
    def block_size(self) -> int:
        """The threads of a workgroup.

        Taichi puts a barrier before each atomic operation, and Mesa's software driver drops the rest of a workgroup
        once its first vector of threads has passed its last barrier. So there a workgroup is one vector.
        """
        bits = re.search(r"(\d+) bits", self.name)
        return 64 if self.is_real_gpu else int(bits[1]) // 32 if bits else 4


CPU = Device("cpu", "CPU")
_chosen: dict[str, Device] = {}
_active: Device | None = None
_cache: Path | None = None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def active_device() -> Device | None:
    return _active


def session() -> object:
    """Arrays on a device last for as long as this stays the same."""
    return ti.lang.impl.get_runtime()


def active_cache() -> Path | None:
    return _cache


def _is_supported(backend: str) -> bool:
    ti.set_logging_level(ti.CRITICAL)
    return bool(ti.lang.misc.is_arch_supported(getattr(ti, backend)))


def _gpus(request: str) -> Iterator[Device]:
    """Those that a request allows, best first. A software Vulkan driver must be asked for as `vulkan`."""
    for backend, name in (("cuda", "CUDA GPU"), ("metal", "Metal GPU")):
        if request in (backend, "auto", "gpu") and _is_supported(backend):
            yield Device(backend, name, is_real_gpu=True)
    if request in ("vulkan", "auto", "gpu") and sys.platform != "darwin":
        # Only Mesa's software driver reads this. Its optimiser takes more than ten minutes over the path tracer.
        os.environ.setdefault("GALLIVM_PERF", "nopt")
        for found in vulkan_devices():
            if found.is_real or request == "vulkan":
                name = found.name if found.is_real else f"{found.name}, in software"
                yield Device("vulkan", name, found.is_real, found.index, found.largest_buffer)


def all_devices() -> list[Device]:
    return [*(device for request in ("cuda", "metal", "vulkan") for device in _gpus(request)), CPU]


@kernel
def _count(numbers: Ints) -> i32:
    for index in numbers:
        numbers[index] = index
    return numbers[7]


def choose_device(request: str) -> Device:
    """Starts the best device that works among those that `request` allows."""
    if request in _chosen or request == "cpu":
        start(_chosen.get(request, CPU))
        return _chosen.get(request, CPU)
    faults = []
    for device in _gpus(request):
        try:
            start(device)
            if _count(upload(np.zeros(8, np.int32))) != 7:
                raise DeviceError("it computed a wrong result")
            return _chosen.setdefault(request, device)
        except (DeviceError, RuntimeError) as error:
            faults.append(f"{device.name} failed: {str(error).strip().splitlines()[-1]}")
    if request != "auto":
        wanted = "GPU" if request == "gpu" else f"{request} device"
        raise DeviceError(f"device {request}: " + ("; ".join(faults) or f"this machine has no {wanted} with a driver"))
    start(CPU)
    return _chosen.setdefault(request, CPU)


def start(device: Device) -> None:
    global _active, _cache
    if device == _active:
        return
    _active, _cache = None, open_cache(device.backend)
    options: dict[str, Any] = {
        # Cuts compile time to a quarter, and LLVM or the driver does the same work again.
        "advanced_optimization": False,
        "cfg_optimization": False,
        # It gains 1%, and lets rays slip between triangles.
        "fast_math": False,
        "offline_cache": _cache is not None,
        "offline_cache_file_path": str(_cache or _scratch()),
        "unrolling_limit": 0,
        "log_level": ti.CRITICAL,
        # It is part of the cache key, so --threads sets the number of workers in a launch instead.
        "cpu_max_num_threads": os.cpu_count() or 1,
    }
    if PACKAGE == "taichi":
        options["make_cpu_multithreading_loop"] = False
    if device.backend == "vulkan":
        os.environ["TI_VISIBLE_DEVICE"] = str(device.index)
        ti._lib.core.set_vulkan_visible_device(str(device.index))
    overruling = os.environ.pop("TI_ARCH", None)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            ti.init(arch=getattr(ti, device.backend), enable_fallback=False, **options)
    except RuntimeError as error:
        raise DeviceError(f"{device.backend} did not start: {error}") from error
    finally:
        if overruling is not None:
            os.environ["TI_ARCH"] = overruling
    _active = device


@functools.cache
def _scratch() -> Path:
    """Taichi makes and tidies its cache's folder as it ends, even if it keeps nothing there."""
    return Path(tempfile.gettempdir(), f"raytrace-{os.urandom(8).hex()}")


def stop() -> None:
    global _active
    was_active, _active = _active, None
    ti.reset()
    if was_active and _cache is None:
        shutil.rmtree(_scratch(), ignore_errors=True)


def upload(array: NDArray[Any]) -> Any:
    """A kernel argument with the contents of a 1-D array, or of a 2-D one as vectors. The CPU shares the memory."""
    if _active is None or _active.backend == "cpu":
        return array
    if array.nbytes > _active.largest_buffer:
        sizes = f"{array.nbytes >> 20} MB in one array, and it allows {_active.largest_buffer >> 20} MB"
        raise DeviceError(f"{_active.name} is too small: this render needs {sizes}; use --device cpu")
    scalar = f32 if array.dtype == np.float32 else i32
    buffer = ti.ndarray(scalar if array.ndim == 1 else ti.types.vector(array.shape[1], scalar), len(array))
    buffer.from_numpy(array)
    if array.ndim > 1:
        # Taichi frees only scalar arrays by itself.
        weakref.finalize(buffer, _free, ti.lang.impl.get_runtime().prog, buffer.arr).atexit = False
    return buffer


def _free(program: Any, handle: Any) -> None:
    if program is ti.lang.impl.get_runtime().prog:
        program.delete_ndarray(handle)


def download(buffer: Any) -> NDArray[Any]:
    return buffer if isinstance(buffer, np.ndarray) else buffer.to_numpy()
