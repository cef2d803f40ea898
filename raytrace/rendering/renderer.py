"""From a loaded scene to results."""

import contextlib
import hashlib
import time
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from raytrace.image.compositing import NO_SURROUND
from raytrace.kernels import cache, devices
from raytrace.kernels.scene_view import Arrays
from raytrace.memory import Same, remembered
from raytrace.pack.scene import pack_scene, set_seed
from raytrace.rendering.conclusion import bare_result, concluded, denoised_if_asked
from raytrace.rendering.exposure import Exposure, effective_settings, needed_passes, wanted_pixels
from raytrace.rendering.film import Film
from raytrace.rendering.launches import Launcher
from raytrace.rendering.outcome import Outcome
from raytrace.rendering.result import Progress, Result, Watch
from raytrace.scene.description import Scene
from raytrace.scene.settings import FILM_PASSES, RenderSettings
from raytrace.scene.views import view_of

if TYPE_CHECKING:
    from raytrace.rendering.checkpoint import Checkpoint

Report = Callable[[Progress], object]
_MOST_FIRST_BLOCK = 8


def _label(device: devices.Device, threads: int) -> str:
    detail = f"{threads} thread{'s' * (threads > 1)}" if device == devices.CPU else device.name
    return f"{device.backend} ({detail})"


def _first_block(settings: RenderSettings) -> int:
    """Each block costs a GPU a download of the film, so a render of known length has only those that it needs."""
    if settings.time_limit or settings.noise_target:
        return 1
    return min(max(2 ** settings.spp.bit_length() // 16, 1), _MOST_FIRST_BLOCK)


def _resume(checkpoint: "Checkpoint", launcher: Launcher, film: Film) -> float:
    """Returns the mean samples that it had."""
    if checkpoint.state is None:
        return 0
    try:
        launcher.restore(checkpoint.state)
    except (KeyError, TypeError, ValueError):
        raise checkpoint.refusal("is damaged") from None
    return float(film.develop(False)[2].mean(where=film.wanted))


class Renderer:
    """A scene that is ready on a device, until another device is started."""

    def __init__(self, scene: Scene, request: str, threads: int | None, report: Report) -> None:
        started = time.perf_counter()
        self.scene, self.device = scene, devices.choose_device(request)
        self._threads = min(threads or devices.usable_cores(), devices.usable_cores())
        self.label = _label(self.device, self._threads)
        report(Progress("building", 0.0, self.label))
        device_ready = time.perf_counter()
        packed = pack_scene(scene, self._threads)
        # A GPU has its own copy of all but the records, which hold the seed.
        self._records = packed.arrays.records
        self._packed = replace(packed, arrays=Arrays(*map(self._uploaded, packed.arrays)))
        self._seed = scene.description.render.seed
        self._unbilled = scene.load_seconds + time.perf_counter() - device_ready, device_ready - started

    def _uploaded(self, array: NDArray[Any]) -> Any:
        if self.device == devices.CPU:
            return array
        return remembered(("upload", devices.session(), Same(array)), partial(devices.upload, array), is_brief=True)

    def render(self, watch: Watch) -> Result:
        exposure, outcome = self.expose(watch, needed_passes(self.scene.description))
        exposure = denoised_if_asked(self.scene, exposure, outcome, self._threads)
        if watch.preview:
            watch.preview.write(exposure.picture(self.scene))
            outcome.warnings += watch.preview.warnings
        return concluded(self.scene, exposure, outcome)

    def try_out(self, settings: RenderSettings, report: Report) -> Result:
        """The light alone: no noise is measured, and there are no passes, background or record.

        `settings` may differ from the scene's in the samples, the seed, the limits, guiding and reuse.
        """
        self._reseed(settings.seed)
        exposure, outcome = self._trace(settings, Watch(report), (), needs_noise=False)
        return bare_result(self.scene, exposure, outcome, replace(exposure.picture(self.scene), surround=NO_SURROUND))

    def expose(self, watch: Watch, names: set[str]) -> tuple[Exposure, Outcome]:
        """With those passes."""
        description, surveyor = self.scene.description, None
        self._reseed(description.render.seed)
        if names - FILM_PASSES:
            from raytrace.rendering.surveyor import Surveyor

            started, surveyor = time.perf_counter(), Surveyor(self._packed, self.device, self._threads)
            self._unbilled = self._unbilled[0], self._unbilled[1] + time.perf_counter() - started
        if description.image.lines == "alone":
            watch.report(Progress("rendering", 0.0, self.label))
            exposure, outcome = Exposure.blank(view_of(description).shape), self._outcome(0.0, 0.0, 0.0)
        else:
            exposure, outcome = self._trace(effective_settings(description), watch, names)
        if surveyor:
            from raytrace.rendering.passes import surveyed

            with outcome.timing("render"):
                exposure = surveyed(exposure, self.scene, surveyor, names)
        return exposure, outcome

    def _trace(
        self, settings: RenderSettings, watch: Watch, names: Collection[str], needs_noise: bool = True
    ) -> tuple[Exposure, Outcome]:
        started, done, checkpoint = time.perf_counter(), 0.0, watch.checkpoint

        def announce(stage: Literal["starting", "compiling"]) -> None:
            watch.report(Progress(stage, done, self.label))

        packed, first_block = self._packed, _first_block(settings) if needs_noise else 2**31
        film = Film(wanted_pixels(self.scene), packed.glows, first_block, packed.features)
        launcher = Launcher(packed, film, self.device, self._threads, settings, announce)
        resumed = _resume(checkpoint, launcher, film) if checkpoint else 0
        built = time.perf_counter()
        launcher.compile()
        compiled, interrupted = launcher.clock(), False
        watch.report(Progress("rendering", 0.0, self.label))
        for done in launcher.run():
            if watch.preview and film.whole_samples and done < 1:
                watch.preview.update(lambda: self._develop(film, ()).picture(self.scene))
            watch.report(Progress("rendering", done, self.label))
            if interrupted := done < 1 and watch.stop():
                break
            if checkpoint and done < 1:
                checkpoint.save_if_due(launcher.state, launcher.clock() - compiled)
        outcome = self._outcome(built - started, launcher.compile_seconds, launcher.clock() - compiled)
        outcome.stopped_by = "interrupt" if interrupted else "time_limit" if launcher.is_out_of_time else "spp"
        if checkpoint:
            if interrupted or checkpoint.is_kept:
                checkpoint.save(launcher.state(), outcome.seconds["render"], is_finished=not interrupted)
            outcome.resumed_spp, outcome.earlier_seconds = resumed, checkpoint.earlier_seconds
            outcome.warnings += checkpoint.warnings
            if resumed > settings.spp:
                outcome.warnings.append(
                    f"{checkpoint.path}: has more than {settings.spp:,} spp already, and all are used"
                )
        outcome.noise, outcome.dropped = film.noise() if needs_noise else None, launcher.dropped
        with outcome.timing("render") if FILM_PASSES.intersection(names) else contextlib.nullcontext():
            exposure = self._develop(film, names)
        outcome.judge(
            settings, exposure.rgb if film.wanted.all() else exposure.rgb[film.wanted][None], film.whole_samples
        )
        return exposure, outcome

    def _develop(self, film: Film, names: Collection[str]) -> Exposure:
        image = self.scene.description.image
        (rgb, alpha, samples), passes = film.develop(image.hides_environment), {}
        if FILM_PASSES.intersection(names):
            from raytrace.rendering.passes import passes_of_light

            passes = passes_of_light(names, film, rgb, samples)
        return Exposure(
            rgb, alpha, samples, image.hides_environment or self._packed.has_holdouts or bool(image.mask), passes
        )

    def _outcome(self, loading: float, compiling: float, rendering: float) -> Outcome:
        """The first render also pays for what came before it."""
        (loaded, started), self._unbilled = self._unbilled, (0.0, 0.0)
        seconds = {"load": loaded + loading, "compile": started + compiling, "render": rendering}
        return Outcome(seconds, self.device.backend, self._packed.triangles)

    def fingerprint(self) -> str:
        """Of the device, the kernels, and all that they read but the seed."""
        self._reseed(0)
        digest = hashlib.sha256(f"{self.device} {cache.fingerprint()} {self._packed.features}".encode())
        for array in self._packed.arrays:
            digest.update(hashlib.sha256(np.ascontiguousarray(devices.download(array)).data).digest())
        return digest.hexdigest()

    def _reseed(self, seed: int) -> None:
        if seed != self._seed:
            set_seed(self._records, seed)
            arrays = self._packed.arrays._replace(records=devices.upload(self._records))
            self._packed, self._seed = replace(self._packed, arrays=arrays), seed
