"""The functions that `raytrace` exports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from raytrace.cluster import ClusterRequest
from raytrace.errors import InputError
from raytrace.formats.choices import Choices
from raytrace.formats.load import load_scene, scene_from_dict, with_given
from raytrace.formats.request import Parts
from raytrace.image.denoise import check_denoiser
from raytrace.rendering import check_device
from raytrace.rendering.checkpoint import Checkpoint
from raytrace.rendering.preview import Preview
from raytrace.rendering.result import Progress, Result, Watch
from raytrace.scene.description import Scene


def load(
    source: str | PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    camera: str | None = None,
    env: str | PathLike[str] | None = None,
    scene: str | None = None,
    variant: str | None = None,
    animation: str | None = None,
    defines: Mapping[str, str] | None = None,
) -> Scene:
    """Reads and validates a scene and every file that it names, without starting Taichi. Raises `InputError`.

    Args:
        source: A scene or model file, or a dict in the scene format, whose paths are relative to the current folder.
        overrides: Values by dotted keys, as `--set` takes them.
        camera, env, scene, variant, animation, defines: As the command's options.
    """
    choices = Choices(camera, None if env is None else fspath(env), Parts(scene, variant, animation, defines or {}))
    if isinstance(source, Mapping):
        return scene_from_dict(source, Path.cwd(), overrides, choices)
    return load_scene(Path(source), overrides, choices)


def render(
    scene: Scene,
    *,
    spp: int | None = None,
    size: tuple[int, int] | None = None,
    seed: int | None = None,
    max_bounces: int | None = None,
    noise_target: float | None = None,
    passes: Sequence[str] | None = None,
    denoise: bool | None = None,
    crop: tuple[int, int, int, int] | None = None,
    preview: str | PathLike[str] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    checkpoint_seconds: float | None = None,
    resume: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    split: int | None = None,
    tls: Mapping[str, str] | None = None,
    device: str = "auto",
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Renders a scene. Raises `InputError` or `DeviceError`.

    Call it from one thread only. It starts Taichi, and so resets any other use of Taichi in the process.

    Args:
        scene: From `load`.
        spp, size, seed, max_bounces, noise_target, passes, denoise, crop: Take the place of the scene's own. Other
            keys go through `load`.
        preview: A PNG or JPEG to rewrite as it goes.
        checkpoint: A file that is written if `stop` ends the render.
        checkpoint_seconds, resume: Write it so often; go on from it. With either, it is written at the end too.
        workers, scheduler, split, tls: For a Dask cluster. `scheduler` is an address or a `distributed.Client`, and
            `tls` has `ca_file`, `cert` and `key`. A script with `workers` needs `if __name__ == "__main__":`.
        device, threads: As on the command line.
        progress: Called about eight times a second.
        stop: Called as often. Once it returns true, the samples so far are the result.
    """
    check_device(device, threads)
    given = {
        "render.spp": spp,
        "image.size": size,
        "render.seed": seed,
        "render.max_bounces": max_bounces,
        "render.noise_target": noise_target,
        "image.passes": passes,
        "image.denoise": denoise,
        "image.crop": crop,
    }
    scene = with_given(scene, given)
    if scene.description.image.denoise:
        check_denoiser(scene.source)
    watch = Watch(progress or (lambda _: None), stop or (lambda: False))
    if cluster := ClusterRequest(workers, scheduler, split, tls):
        cluster.refuse(preview=preview, checkpoint=checkpoint, resume=resume or None)
        from raytrace.cluster.pool import render_spread

        return render_spread(scene, cluster, device, threads, watch)
    if preview is not None:
        watch = replace(watch, preview=Preview(Path(preview), scene.description.image))
    is_kept = resume or checkpoint_seconds is not None
    if checkpoint is not None:
        state = Checkpoint(Path(checkpoint), scene, checkpoint_seconds, is_kept=is_kept)
        if resume:
            state.load()
        watch = replace(watch, checkpoint=state)
    elif is_kept:
        raise InputError(None, "checkpoint", "must name a file, to resume from or to save to")
    # Importing Taichi takes time, and bad input is reported without it.
    from raytrace.rendering.renderer import Renderer

    return Renderer(scene, device, threads, watch.report).render(watch)
