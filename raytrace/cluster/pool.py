"""Hands scenes to workers, and collects their pictures."""

import contextlib
import math
import pickle
import queue
import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from raytrace.cluster import ClusterRequest, worker
from raytrace.cluster.connection import connect
from raytrace.cluster.parcels import parcel_of
from raytrace.cluster.parts import joined, parts_of
from raytrace.errors import DeviceError, RaytraceError
from raytrace.memory import Same, remembered
from raytrace.rendering.conclusion import concluded, denoised_if_asked
from raytrace.rendering.exposure import needed_passes
from raytrace.rendering.result import Progress, Result, Watch
from raytrace.scene.description import Scene
from raytrace.scene.settings import FILM_PASSES
from raytrace.version import VERSION

_TASKS_A_WORKER = 2
"""One runs while the other's scene is loaded, or its picture saved."""
_PATIENCE = 0.12
"""Seconds between looks at whether to stop."""


@dataclass(eq=False)
class _Picture:
    ticket: object
    scene: Scene
    seeds: list[int]
    parts: dict[int, Any] = field(default_factory=dict)


class Pool:
    """Dask renders again whatever a lost worker had."""

    def __init__(self, request: ClusterRequest, device: str, threads: int | None, watch: Watch) -> None:
        self._request, self._device, self._threads, self._watch = request, device, threads, watch
        self._stack, self._name = contextlib.ExitStack(), uuid.uuid4().hex
        self._client: Any = None
        self._tasks: dict[Any, tuple[_Picture, int, str | None]] = {}
        """By future: its picture, its number there, and the worker that it was meant for."""
        self._ended: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        """Futures, each with what it gave or raised."""
        self._workers: list[str] = []
        self._is_stopped, self.label = False, ""

    def close(self) -> None:
        with self._stack, contextlib.suppress(Exception):  # A cluster that has gone needs no farewell.
            if self._tasks:
                self._stop()
                self._client.cancel(list(self._tasks))
            elif self._client:
                self._client.run(worker.save_kernels, on_error="ignore")

    def _stop(self) -> None:
        if not self._is_stopped:
            self._is_stopped = True
            self._client.run(worker.stop, self._name, on_error="ignore")

    def worker_count(self) -> int:
        """Waits for the first, as one may be in the queue of a shared machine. It is 0 if told to stop meanwhile."""
        if self._client is None:
            self._client = connect(self._request, self._threads, self._stack)
        while True:
            try:
                self._workers = sorted(self._client.nthreads())
            except Exception as error:  # Dask has many for a connection that is gone.
                raise DeviceError(f"the scheduler was lost: {error}") from None
            count = len(self._workers)
            label = f"{count} Dask worker{'s' * (count > 1)}" if count else "waiting for a Dask worker"
            if label != self.label:
                self.label = label
                self._watch.report(Progress("building", 0.0, label))
            if count or self._watch.stop():
                return count
            time.sleep(_PATIENCE)

    def submit(self, ticket: object, scene: Scene, split: int | None = None) -> None:
        self.worker_count()
        (parcel, bulk), passes = parcel_of(scene), needed_passes(scene.description)
        assets = [remembered(("future", Same(self), key), partial(self._send, key, each)) for key, each in bulk.items()]
        parts = parts_of(scene.description, split or self._request.split or 1)
        if limit := scene.description.render.time_limit:
            turns = math.ceil(len(parts) / max(len(self._workers), 1))
            parts = [part | {"time_limit": limit / turns} for part in parts]
        picture = _Picture(ticket, scene, [part["seed"] for part in parts])
        for number, part in enumerate(parts):
            own = passes & FILM_PASSES if number else passes
            keys = part if len(parts) > 1 else None
            message = pickle.dumps(
                worker.Assignment(parcel, [*bulk], keys, own, self._device, self._threads, self._name)
            )
            # Left to itself, Dask keeps tasks with the worker that has their assets.
            loads = Counter(address for _, _, address in self._tasks.values())
            idlest = min(self._workers, key=loads.__getitem__, default=None)
            place = {"workers": [idlest], "allow_other_workers": True} if idlest else {}
            key = f"raytrace-render-{uuid.uuid4().hex}"
            future = self._client.submit(worker.work, VERSION, message, *assets, key=key, **place)
            self._tasks[future] = picture, number, idlest
            future.add_done_callback(self._fetch)

    def _send(self, digest: str, asset: Any) -> Any:
        return self._client.submit(pickle.loads, pickle.dumps(asset), key=f"raytrace-asset-{digest}")

    def results(self, *, is_last: bool, waits_if_stopped: bool = False) -> Iterator[tuple[object, Result | Exception]]:
        """With their tickets, until there is room for more; or if no more will come, until all have ended."""
        while self._tasks:
            must_wait = is_last or len(self._tasks) >= _TASKS_A_WORKER * len(self._workers)
            if self._watch.stop():
                if not waits_if_stopped or not self.worker_count():
                    return
                self._stop()
            try:
                future, part = self._ended.get(must_wait, _PATIENCE)
            except queue.Empty:
                if not must_wait:
                    return
                continue
            if isinstance(part, CancelledError):
                raise DeviceError(f"the scheduler was lost: {part}")
            picture, number, _ = self._tasks.pop(future)
            picture.parts[number] = part
            if len(picture.parts) == len(picture.seeds):
                yield picture.ticket, self._result(picture)
            else:
                self._watch.report(Progress("rendering", len(picture.parts) / len(picture.seeds), self.label))

    def _fetch(self, future: Any) -> None:
        """In a thread, since a large picture is slow to arrive, and one whose worker dies meanwhile is made again."""
        threading.Thread(target=lambda: self._ended.put((future, _part_of(future))), daemon=True).start()

    def _result(self, picture: _Picture) -> Result | Exception:
        scene, parts = picture.scene, [part for _, part in sorted(picture.parts.items())]
        try:
            for part in parts:
                if isinstance(part, RaytraceError):
                    return part
            exposure, outcome = parts[0]
            if len(parts) > 1:
                exposure, outcome = joined(scene, picture.seeds, parts)
                exposure = denoised_if_asked(scene, exposure, outcome, None)
            outcome.seconds["load"] += scene.load_seconds
            return concluded(scene, exposure, outcome)
        except (RaytraceError, MemoryError) as error:
            return error


def _part_of(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except CancelledError as error:
        return error
    except KilledWorker:
        return DeviceError("every worker that took it died; memory may have run out")
    except Exception as error:
        return DeviceError(f"a worker failed: {type(error).__name__}: {error}")


def render_spread(scene: Scene, request: ClusterRequest, device: str, threads: int | None, watch: Watch) -> Result:
    with contextlib.closing(Pool(request, device, threads, watch)) as pool:
        pool.submit(None, scene, request.split or pool.worker_count())
        watch.report(Progress("rendering", 0.0, pool.label))
        for _, result in pool.results(is_last=True, waits_if_stopped=True):
            if isinstance(result, Exception):
                raise result
            return result
    raise DeviceError("the render was stopped before any worker took it")
