"""From a loaded scene to results."""

import contextlib
import hashlib
import time
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from raytrace.image.compositing import NO_SURROUND
from raytrace.image.denoise import GUIDES
from raytrace.image.layered import Layered
from raytrace.kernels import cache, devices
from raytrace.kernels.scene_view import Arrays
from raytrace.pack.scene import pack_scene, set_seed
from raytrace.rendering.film import Film
from raytrace.rendering.launches import Launcher
from raytrace.rendering.outcome import Outcome
from raytrace.rendering.picture import Exposure, wanted_pixels
from raytrace.rendering.provenance import record_of
from raytrace.rendering.result import Progress, Result
from raytrace.scene.description import Scene
from raytrace.scene.settings import FILM_PASSES, RenderSettings

if TYPE_CHECKING:
    from raytrace.rendering.preview import Preview
    from raytrace.rendering.surveyor import Surveyor

Report = Callable[[Progress], object]
Stop = Callable[[], bool]
_MOST_FIRST_BLOCK = 8
_NOT_DENOISED = "the render was interrupted, so it was not denoised; `raytrace develop --denoise` can do that"


def _label(device: devices.Device, threads: int) -> str:
    detail = f"{threads} thread{'s' * (threads > 1)}" if device == devices.CPU else device.name
    return f"{device.backend} ({detail})"


def _first_block(settings: RenderSettings) -> int:
    """Each block costs a GPU a download of the film, so a render of known length has only those that it needs."""
    if settings.time_limit or settings.noise_target:
        return 1
    return min(max(2 ** settings.spp.bit_length() // 16, 1), _MOST_FIRST_BLOCK)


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
        self._packed = replace(packed, arrays=Arrays(*map(devices.upload, packed.arrays)))
        self._seed = scene.description.render.seed
        self._unbilled = scene.load_seconds + time.perf_counter() - device_ready, device_ready - started

    def render(self, settings: RenderSettings, report: Report, stop: Stop, preview: "Preview | None" = None) -> Result:
        """`settings` may differ from the scene's in the samples, the seed, the limits, guiding and reuse."""
        image = self.scene.description.image
        denoises = image.denoise and image.lines != "alone"
        if denoises and "path_reuse" not in settings.model_fields_set:
            # The denoiser takes noise that neighbours share for detail.
            settings = settings.model_copy(update={"path_reuse": False})
        names = {*image.passes, *GUIDES * denoises, *["lines"] * (image.lines != "none")}
        self._reseed(settings.seed)
        surveyor = self._surveyor() if names - FILM_PASSES else None
        if image.lines == "alone":
            report(Progress("rendering", 0.0, self.label))
            exposure, outcome = Exposure.blank(self.scene), Outcome(self._billed(0.0, 0.0, 0.0))
        else:
            exposure, outcome = self._expose(settings, report, stop, names, preview)
        if surveyor:
            with outcome.timing("render"):
                exposure = exposure.surveyed(surveyor, names)
        if denoises and outcome.stopped_by == "interrupt":
            # Denoising can take many seconds, and Ctrl-C is waiting.
            outcome.warnings.append(_NOT_DENOISED)
        elif denoises:
            with outcome.timing("denoise"):
                exposure = exposure.denoised(self._threads)
        picture = exposure.picture(image.passes)
        if preview:
            preview.write(picture)
            outcome.warnings += preview.warnings
        result = self._result(exposure, picture, outcome)
        return replace(result, record=record_of(self.scene, result))

    def try_out(self, settings: RenderSettings, report: Report) -> Result:
        """As `render`, but the light alone: no noise is measured, and there are no passes, background or record."""
        exposure, outcome = self._expose(settings, report, lambda: False, (), None, needs_noise=False)
        return self._result(exposure, replace(exposure.picture(), surround=NO_SURROUND), outcome)

    def _expose(
        self,
        settings: RenderSettings,
        report: Report,
        stop: Stop,
        names: Collection[str],
        preview: "Preview | None",
        needs_noise: bool = True,
    ) -> tuple[Exposure, Outcome]:
        started, done = time.perf_counter(), 0.0

        def announce(stage: Literal["starting", "compiling"]) -> None:
            report(Progress(stage, done, self.label))

        self._reseed(settings.seed)
        packed, first_block = self._packed, _first_block(settings) if needs_noise else 2**31
        film = Film(wanted_pixels(self.scene), packed.glows, first_block, packed.features)
        launcher = Launcher(packed, film, self.device, self._threads, settings, announce)
        built = time.perf_counter()
        launcher.compile()
        compiled, interrupted = launcher.clock(), False
        report(Progress("rendering", 0.0, self.label))
        for done in launcher.run():
            if preview and film.whole_samples and done < 1:
                preview.update(lambda: Exposure.of_film(self.scene, packed, film).picture())
            report(Progress("rendering", done, self.label))
            if done < 1 and stop():
                interrupted = True
                break
        outcome = Outcome(self._billed(built - started, launcher.compile_seconds, launcher.clock() - compiled))
        outcome.stopped_by = "interrupt" if interrupted else "time_limit" if launcher.is_out_of_time else "spp"
        outcome.noise, outcome.dropped = film.noise() if needs_noise else None, launcher.dropped
        with outcome.timing("render") if FILM_PASSES.intersection(names) else contextlib.nullcontext():
            exposure = Exposure.of_film(self.scene, packed, film, names)
        outcome.judge(
            settings, exposure.rgb if film.wanted.all() else exposure.rgb[film.wanted][None], film.whole_samples
        )
        return exposure, outcome

    def _billed(self, loading: float, compiling: float, rendering: float) -> dict[str, float]:
        """The first render also pays for what came before it."""
        (loaded, started), self._unbilled = self._unbilled, (0.0, 0.0)
        return {"load": loaded + loading, "compile": started + compiling, "render": rendering}

    def _surveyor(self) -> "Surveyor":
        from raytrace.rendering.surveyor import Surveyor

        started, surveyor = time.perf_counter(), Surveyor(self._packed, self.device, self._threads)
        self._unbilled = self._unbilled[0], self._unbilled[1] + time.perf_counter() - started
        return surveyor

    def _result(self, exposure: Exposure, picture: Layered, outcome: Outcome) -> Result:
        kinds = [f"{kind}s" for kind in ("object", "material") if f"{kind}_id" in picture.passes]
        return Result(
            rgb=picture.composed[0],
            alpha=picture.coverage,
            samples=exposure.folded(exposure.samples),
            noise=outcome.noise,
            device=self.device.backend,
            triangles=self._packed.triangles,
            dropped_samples=outcome.dropped,
            interrupted=outcome.stopped_by == "interrupt",
            warnings=(*self.scene.warnings, *outcome.warnings),
            seconds=outcome.seconds,
            _settings=self.scene.description.image,
            _picture=picture,
            _pixels=int(np.count_nonzero(exposure.folded(wanted_pixels(self.scene)))),
            stopped_by=outcome.stopped_by,
            passes=dict(picture.passes),
            names={kind: self._packed.identities().names[kind] for kind in kinds},
        )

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
