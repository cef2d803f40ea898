"""Renders a batch's jobs in this process, where a cluster's pool would send them away."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from raytrace.errors import InputError
from raytrace.rendering.checkpoint import Checkpoint, checkpoint_of
from raytrace.rendering.preview import Preview
from raytrace.rendering.result import Result, Watch
from raytrace.scene.description import Scene
from raytrace.scene.settings import RenderSettings


@dataclass
class Local:
    device: str
    threads: int | None
    watch: Watch
    preview: Path | None
    checkpoint_seconds: float | None
    resume: bool
    force: bool
    _leftover: Path | None = None

    def start(self) -> None:
        """A device that is missing is no fault of one job."""
        from raytrace.kernels.devices import choose_device

        choose_device(self.device)

    def render(self, scene: Scene, output: Path | None) -> Result:
        from raytrace.rendering.renderer import Renderer

        checkpoint = self._checkpoint(scene, output) if output else None
        preview = Preview(self.preview, scene.description.image) if self.preview else None
        watch = replace(self.watch, preview=preview, checkpoint=checkpoint)
        return Renderer(scene, self.device, self.threads, watch.report).render(watch)

    def _checkpoint(self, scene: Scene, output: Path) -> Checkpoint:
        is_kept = self.resume or self.checkpoint_seconds is not None
        checkpoint = Checkpoint(checkpoint_of(output), scene, self.checkpoint_seconds, is_kept=is_kept)
        with contextlib.suppress(InputError):
            checkpoint.load(partial(self._goes_on, scene.description.render))
        earlier = checkpoint.earlier
        self._leftover = checkpoint.path if earlier and not (earlier["is_kept"] or is_kept) else None
        return checkpoint

    def _goes_on(self, render: RenderSettings, earlier: Mapping[str, Any]) -> bool:
        """An unfinished job always does, and with `resume` a finished one; but never from beyond its own goal."""
        is_beyond = earlier["spp"] > render.spp or (earlier["noise_target"] or 0) < (render.noise_target or 0)
        has_same_goal = (earlier["spp"], earlier["noise_target"]) == (render.spp, render.noise_target)
        return not (self.force or is_beyond) and (self.resume or (has_same_goal and not earlier["is_finished"]))

    def tidy(self) -> None:
        """Once the picture is safe, a checkpoint that nobody asked to keep can go."""
        if self._leftover:
            with contextlib.suppress(OSError):
                self._leftover.unlink()
