"""Shows a render's progress on stderr: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from raytrace.cli.console import say

if TYPE_CHECKING:
    from raytrace import Progress, Result

_LOG_SECONDS = 10
_COMPILING = "Compiling the kernels for this device, which takes up to half a minute."
_KEPT = "Later runs reuse them."
_NOT_KEPT = "There is no folder to keep them in; set RAYTRACE_CACHE to one that can be written."


def effort_of(result: "Result") -> str:
    """For the line that says that it was saved."""
    text = f"{result.spp:.6g} spp in {result.seconds['render']:.1f} s"
    text += f", {result.resumed_spp:.6g} spp of them resumed" * bool(result.resumed_spp)
    text += "" if result.noise is None else f", noise {result.noise:.3g}"
    return text + ", which meets the target" * (result.stopped_by == "noise_target")


class ProgressDisplay:
    def __init__(self) -> None:
        self._bar: Any = None
        self._started = self._logged = 0.0
        self._device = ""

    def show(self, progress: "Progress") -> None:
        now = time.monotonic()
        if progress.stage == "building" and progress.device != self._device:
            self._device = progress.device
            say(f"Device: {progress.device}")
        elif progress.stage == "compiling":
            from raytrace.kernels.devices import active_cache

            say(f"{_COMPILING} {_KEPT if active_cache() else _NOT_KEPT}")
        elif progress.stage == "rendering" and (progress.done == 0 or not self._started):
            self._started = self._logged = now
        elif progress.stage == "rendering":
            left = timedelta(seconds=round((now - self._started) * (1 - progress.done) / progress.done))
            if sys.stderr.isatty():
                self._draw(progress.done, left)
            elif now - self._logged >= _LOG_SECONDS or self._logged == self._started < now - 1:
                self._logged = now
                say(f"Rendering: {progress.done:.0%}, {left} left")

    def _draw(self, done: float, left: timedelta) -> None:
        if self._bar is None:
            from rich import console, progress

            columns = "Rendering", progress.BarColumn(), progress.TaskProgressColumn(), "{task.fields[left]} left"
            self._bar = progress.Progress(
                *columns, console=console.Console(stderr=True), transient=True, auto_refresh=False
            )
            self._bar.add_task("", total=1.0, left=left)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, left=left, refresh=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None
