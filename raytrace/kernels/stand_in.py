"""Starts a cached kernel without reading its source again, which would take a third of a warm start.

Taichi finds a kernel in its cache by a hash of the whole program, and so must first rebuild the program. Here the
kernel has a stand-in with the same arguments and no body. Once both are in the cache, the kernel's file is copied
over the stand-in's. Whenever that has not worked, the stand-in says so, and the kernel is started the usual way.
"""

import atexit
import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from raytrace.kernels import devices

_started: dict[str, tuple[Any, int]] = {}
"""By variant: the runtime that it was started on, and its `stand_in` argument."""
_to_copy: set[tuple[Path, str]] = set()


def start(kernel: Any, variant: str, number: int, try_out: Callable[[int], int], on_miss: Callable[[], object]) -> int:
    """Returns the `stand_in` argument to launch with: 0, or the variant's own negative `number`.

    `try_out` launches the kernel on no work with that argument. A stand-in returns it.
    """
    runtime = devices.session()
    if _started.get(variant, (None, 0))[0] is not runtime:
        # The names are how the two files are told from the rest.
        kernel._primal.func.__name__ = f"stand_in_{variant}"
        if try_out(number) == number:
            on_miss()
            kernel._primal.func.__name__, number = f"whole_{variant}", 0
            try_out(number)
            if folder := devices.active_cache():
                _to_copy.add((folder, variant))
        _started[variant] = runtime, number
    return _started[variant][1]


def has_unsaved() -> bool:
    return bool(_to_copy)


@atexit.register
def save() -> None:
    """Taichi writes its kernels as it shuts down, which by itself it may never do."""
    devices.stop()
    while _to_copy:
        folder, variant = _to_copy.pop()
        with contextlib.suppress(OSError):
            files = {path: path.read_bytes() for path in folder.glob("*.tic")}
            wholes, stand_ins = (
                {path for path, content in files.items() if f"{role}_{variant}_c".encode() in content}
                for role in ("whole", "stand_in")
            )
            # With more, they are of several GPUs, and nothing says which belong together.
            if len(wholes) == len(stand_ins) == 1:
                partial = folder / f"{os.getpid()}.partial"
                partial.write_bytes(files[wholes.pop()])
                partial.replace(stand_ins.pop())
