"""What runs on a Dask worker. It reads and writes no file but the kernel cache."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from raytrace.cluster.parcels import Parcel, scene_of
from raytrace.errors import DeviceError, RaytraceError
from raytrace.image.denoise import check_denoiser
from raytrace.memory import Memory
from raytrace.rendering.conclusion import denoised_if_asked
from raytrace.rendering.exposure import Exposure, denoises
from raytrace.rendering.outcome import Outcome
from raytrace.rendering.result import Watch
from raytrace.version import VERSION

# A worker may have many threads, and Taichi must see only one.
_taichi = ThreadPoolExecutor(1, "raytrace")
_memory = Memory()
_stopped: set[str] = set()


@dataclass(frozen=True)
class Assignment:
    parcel: Parcel
    hashes: list[str]
    """Of the assets that come with it."""
    render: dict[str, Any] | None
    """The keys of `[render]` that make it a part, if it is one."""
    passes: set[str]
    device: str
    threads: int | None
    client: str


def work(version: str, message: bytes, *assets: Any) -> tuple[Exposure, Outcome] | RaytraceError:
    """`message` is a pickled `Assignment`. An error is returned, since Dask would log one that is raised as a crash."""
    from distributed import get_worker

    worker = get_worker()
    if version != VERSION:
        return DeviceError(f"the worker {worker.address} has raytrace {VERSION}, and this is {version}")
    assignment: Assignment = pickle.loads(message)
    try:
        return _taichi.submit(_render, assignment, assets, assignment.threads or worker.state.nthreads).result()
    except RaytraceError as error:
        return error


def _render(assignment: Assignment, assets: tuple[Any, ...], threads: int) -> tuple[Exposure, Outcome]:
    from raytrace.rendering.renderer import Renderer

    parcel, is_whole = assignment.parcel, assignment.render is None
    if assignment.render:
        parcel = replace(parcel, tables=parcel.tables | {"render": parcel.tables.get("render", {}) | assignment.render})
    with _memory.job():
        scene = scene_of(parcel, dict(zip(assignment.hashes, assets, strict=True)))
        if is_whole and denoises(scene.description):
            check_denoiser(scene.source)
        watch = Watch(lambda _: None, lambda: assignment.client in _stopped)
        exposure, outcome = Renderer(scene, assignment.device, threads, watch.report).expose(watch, assignment.passes)
    return denoised_if_asked(scene, exposure, outcome, threads) if is_whole else exposure, outcome


def stop(client: str) -> None:
    """Its renders end with the samples that they have."""
    _stopped.add(client)


def save_kernels() -> None:
    """A worker ends without running what is registered for its exit."""
    if (stand_in := sys.modules.get("raytrace.kernels.stand_in")) and stand_in.has_unsaved():
        _taichi.submit(stand_in.save).result()
