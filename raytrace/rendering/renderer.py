"""From a loaded scene to results."""

import hashlib
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from raytrace.image.denoise import GUIDES, denoised
from raytrace.image.error import darkness_warning
from raytrace.kernels import cache, devices
from raytrace.kernels.scene_view import Arrays
from raytrace.pack.scene import pack_scene, set_seed
from raytrace.rendering.adaptive import LEAST_SAMPLES
from raytrace.rendering.film import Film
from raytrace.rendering.launches import Launcher
from raytrace.rendering.result import Progress, Result, StopReason
from raytrace.scene.description import Scene
from raytrace.scene.settings import RenderSettings

if TYPE_CHECKING:
    from raytrace.rendering.passes import Surveyor

Report = Callable[[Progress], object]
Stop = Callable[[], bool]
_MOST_FIRST_BLOCK = 8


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

    def render(self, settings: RenderSettings, report: Report, stop: Stop, needs_noise: bool = True) -> Result:
        """`settings` may differ from the scene's in the samples, the seed, the limits, guiding and reuse.

        Unless it `needs_noise`, it is spared the work of measuring it, its noise is None, it has no passes, and it
        is not denoised.
        """
        started, done, image = time.perf_counter(), 0.0, self.scene.description.image

        def announce(stage: Literal["starting", "compiling"]) -> None:
            report(Progress(stage, done, self.label))

        denoises = image.denoise and needs_noise
        if denoises and "path_reuse" not in settings.model_fields_set:
            # The denoiser takes noise that neighbours share for detail.
            settings = settings.model_copy(update={"path_reuse": False})
        self._reseed(settings.seed)
        film = Film(
            *image.size,
            self._packed.glows,
            _first_block(settings) if needs_noise else 2**31,
            self._packed.features.split,
        )
        launcher = Launcher(self._packed, film, self.device, self._threads, settings, announce)
        built = time.perf_counter()
        launcher.compile()
        names = (*image.passes, *GUIDES * denoises) * needs_noise
        surveyor = self._surveyor(names) if names else None
        surveyor_seconds = time.perf_counter() - built - launcher.compile_seconds
        compiled, interrupted = launcher.clock(), False
        report(Progress("rendering", 0.0, self.label))
        for done in launcher.run():
            report(Progress("rendering", done, self.label))
            if done < 1 and stop():
                interrupted = True
                break
        (loading, starting), self._unbilled = self._unbilled, (0.0, 0.0)
        seconds = {
            "load": loading + built - started,
            "compile": starting + launcher.compile_seconds + surveyor_seconds,
            "render": launcher.clock() - compiled,
        }
        result = self._result(film, launcher, settings, interrupted, seconds, film.noise() if needs_noise else None)
        result = self._with_passes(result, surveyor, names, film) if surveyor else result
        return self._denoised(result, image.passes) if denoises else result

    def _surveyor(self, names: Sequence[str]) -> "Surveyor":
        from raytrace.rendering.passes import Surveyor

        surveyor = Surveyor(self.scene, self._packed, self.device, self._threads)
        surveyor.compile(names)
        return surveyor

    def _denoised(self, result: Result, asked: Sequence[str]) -> Result:
        """Keeps only the passes that were `asked` for."""
        started, passes = time.perf_counter(), {name: result.passes[name] for name in asked}
        if result.interrupted:
            # Denoising can take many seconds, and Ctrl-C is waiting.
            warning = "the render was interrupted, so it was not denoised; `raytrace develop --denoise` can do that"
            return replace(result, passes=passes, warnings=(*result.warnings, warning))
        rgb = denoised(result.rgb, result.alpha, result.passes, self._threads)
        result.seconds["denoise"] = time.perf_counter() - started
        return replace(result, rgb=rgb, passes=passes)

    def _with_passes(self, result: Result, surveyor: "Surveyor", names: Sequence[str], film: Film) -> Result:
        started, passes = time.perf_counter(), surveyor.passes(names, film, result.rgb, result.samples)
        kinds = [kind for kind in ("object", "material") if f"{kind}_id" in names]
        tables = {f"{kind}s": self._packed.identities().names[f"{kind}s"] for kind in kinds}
        result.seconds["render"] += time.perf_counter() - started
        return replace(result, passes=passes, names=tables)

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

    def _result(
        self,
        film: Film,
        launcher: Launcher,
        settings: RenderSettings,
        interrupted: bool,
        seconds: dict[str, float],
        noise: float | None,
    ) -> Result:
        target, warnings = settings.noise_target, list(self.scene.warnings)
        reason: StopReason = "interrupt" if interrupted else "time_limit" if launcher.is_out_of_time else "spp"
        rgb, alpha, samples = film.develop()
        if launcher.dropped:
            warnings.append(f"{launcher.dropped} samples were NaN or infinite and were dropped")
        if target and not interrupted:
            warnings += darkness_warning(rgb)
            if noise is not None and noise <= target and film.whole_samples >= LEAST_SAMPLES:
                reason = "noise_target"
            else:
                warnings.append(_missed_target(settings, reason, noise))
        facts = self.device.backend, self._packed.triangles, launcher.dropped, interrupted, tuple(warnings), seconds
        return Result(rgb, alpha, samples, noise, *facts, self.scene.description.image, reason)


def _missed_target(settings: RenderSettings, reason: StopReason, noise: float | None) -> str:
    assert settings.noise_target
    cap = f"time limit of {settings.time_limit:g} s" if reason == "time_limit" else f"cap of {settings.spp:,} spp"
    outcome = f"the noise target of {settings.noise_target:g} was not met: the {cap} came first"
    if noise is None or noise <= settings.noise_target:
        return f"{outcome}; it takes {LEAST_SAMPLES} samples to judge the noise"
    more = (noise / settings.noise_target) ** 2
    return f"{outcome}, at a noise of {noise:.3g}; it may take {more:,.1f} times as much"
