"""Runs the kernels in short launches and collects a result."""

from raytrace.errors import InputError

DEVICES = ("auto", "cpu", "gpu", "cuda", "vulkan", "metal")
LEAST_SAMPLES = 16
"""Before these, neither a pixel nor the picture is believed to be clean."""


def check_device(device: str, threads: int | None) -> None:
    if device not in DEVICES:
        raise InputError(None, "device", f"{device!r} is not one of {', '.join(DEVICES)}")
    if threads is not None and threads < 1:
        raise InputError(None, "threads", f"must be 1 or more, not {threads}")
