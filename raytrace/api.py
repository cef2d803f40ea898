"""The functions that `raytrace` exports."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from raytrace.formats.choices import Choices
from raytrace.formats.load import load_scene, scene_from_dict, with_given
from raytrace.formats.request import Parts
from raytrace.image.atomic import check_writable_as
from raytrace.image.denoise import check_denoiser
from raytrace.image.write import DISPLAY_SUFFIXES
from raytrace.rendering import check_device
from raytrace.rendering.result import Progress, Result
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
    device: str = "auto",
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Renders a scene. The first eight options take the place of the scene's own.

    `progress` is called about eight times a second, and so is `stop`: once that returns true, the samples so far
    are the result. Raises `InputError` or `DeviceError`. Call it from one thread only.
    `preview` is a PNG or JPEG to rewrite as it goes.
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
    if preview is not None:
        check_writable_as(Path(preview), "a preview", DISPLAY_SUFFIXES)
    # Importing Taichi takes time, and bad input is reported without it.
    from raytrace.rendering.preview import Preview
    from raytrace.rendering.renderer import Renderer

    report = progress or (lambda _: None)
    window = None if preview is None else Preview(Path(preview), scene.description.image)
    renderer = Renderer(scene, device, threads, report)
    return renderer.render(scene.description.render, report, stop or (lambda: False), window)
