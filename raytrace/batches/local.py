"""Renders a batch's jobs in this process, where a cluster's pool would send them away."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

from raytrace.errors import InputError
from raytrace.rendering.checkpoint import Checkpoint, checkpoint_of
from raytrace.rendering.preview import Preview
from raytrace.rendering.result import Result, Watch
from raytrace.scene.description import Scene


@dataclass
class Local:
    device: str
    threads: int | None
    watch: Watch
    preview: Path | None
    checkpoint_seconds: float | None
    resume: bool

    def start(self) -> None:
        """A device that is missing is no fault of one job."""
        from raytrace.kernels.devices import choose_device

        choose_device(self.device)

    def render(self, scene: Scene, output: Path | None) -> Result:
        """An interrupted job always goes on from its checkpoint, unless it has changed since."""
        from raytrace.rendering.renderer import Renderer

        is_kept = self.resume or self.checkpoint_seconds is not None
        checkpoint = None
        if output:
            checkpoint = Checkpoint(checkpoint_of(output), scene, self.checkpoint_seconds, is_kept=is_kept)
            with contextlib.suppress(InputError):
                checkpoint.load()
        preview = Preview(self.preview, scene.description.image) if self.preview else None
        watch = replace(self.watch, preview=preview, checkpoint=checkpoint)
        return Renderer(scene, self.device, self.threads, watch.report).render(watch)

    def tidy(self, output: Path, result: Result) -> None:
        """Once the picture is safe."""
        if result.resumed_spp and not self.resume and self.checkpoint_seconds is None:
            with contextlib.suppress(OSError):
                checkpoint_of(output).unlink()
