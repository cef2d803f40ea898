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
    """Reads and validates a scene and every file that it names, without starting Taichi.

    `source` is a scene or model file, or a scene's tables as a dict, whose paths are relative to the current folder.
    `overrides` maps dotted keys to values, as `--set` does. The rest are the command's options of those names.
    Raises `InputError`.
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
    """Renders a scene. The first eight options take the place of the scene's own.

    `progress` is called about eight times a second, and so is `stop`: once that returns true, the samples so far
    are the result. Raises `InputError` or `DeviceError`. Call it from one thread only.

    `preview` is a PNG or JPEG to rewrite as it goes. The file `checkpoint` is written when `stop` ends the render;
    with `checkpoint_seconds` or `resume`, at its end too. The options from `workers` to `tls` spread it with Dask.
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
