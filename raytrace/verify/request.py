"""What a convergence test is asked to do, checked before anything is rendered."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from raytrace.errors import InputError
from raytrace.formats.load import with_overrides
from raytrace.formats.overrides import covers
from raytrace.image.measured import Measured
from raytrace.rendering import check_device
from raytrace.scene.description import Scene
from raytrace.scene.problems import shown
from raytrace.scene.settings import RenderSettings
from raytrace.verify.given_reference import check_reference
from raytrace.verify.ladder import LEAST_RUNGS, sample_counts
from raytrace.verify.pictures import PictureSource, picture_from

_MOST_PIXELS = 128**2
_PATHS_A_RENDER, _MOST_TOP = 2**19, 256
_LEAST_TOP = 2 ** (LEAST_RUNGS - 1)


@dataclass(frozen=True, eq=False)
class Setup:
    """One way to render the scene."""

    label: str
    scene: Scene
    device: str
    threads: int | None


@dataclass(frozen=True, eq=False)
class Request:
    setups: Sequence[Setup]
    """The one under test, and then its rivals."""
    counts: Sequence[int]
    reference: Measured | None
    tolerance: float
    full_size: tuple[int, int]
    """The scene's, which the test may have shrunk."""
    warnings: tuple[str, ...]


def check_tolerance(tolerance: float) -> None:
    if isinstance(tolerance, bool) or not isinstance(tolerance, int | float) or not 0 <= tolerance < 1:
        raise InputError(None, "tolerance", f"must be a share from 0 to below 1, such as 0.02, not {tolerance}")


def request_for(
    scene: Scene,
    reference: PictureSource | None,
    against: Sequence[Mapping[str, object]],
    tolerance: float,
    device: str,
    threads: int | None,
) -> Request:
    check_device(device, threads)
    check_tolerance(tolerance)
    warnings, full_size = list(scene.warnings), scene.description.image.size
    if windows := [key for key in ("crop", "mask") if getattr(scene.description.image, key)]:
        warnings += [
            str(InputError(scene.source, f"image.{key}", "the test takes the whole picture")) for key in windows
        ]
        scene = with_overrides(scene, {f"image.{key}": None for key in windows})
    picture = None if reference is None else picture_from(reference, "reference", warnings.append)
    if picture:
        check_reference(picture, full_size)
    elif not _was_chosen(scene, "image", "size") and (excess := math.prod(full_size) / _MOST_PIXELS) > 1:
        width, height = (max(round(side / math.sqrt(excess)), 1) for side in full_size)
        width += width % 2 * (scene.description.camera.stereo == "side_by_side")
        scene = with_overrides(scene, {"image.size": [width, height]})
    own = Setup("as given", scene, device, threads)
    setups = [own, *(_rival(own, changes) for changes in ([against] if isinstance(against, Mapping) else against))]
    warnings += [warning for each in setups for warning in each.scene.warnings]
    return Request(setups, sample_counts(_top(scene)), picture, tolerance, full_size, tuple(dict.fromkeys(warnings)))


def _was_chosen(scene: Scene, *key: str) -> bool:
    """By an override. A scene's own size and samples are meant for one picture, and a test takes dozens."""
    return scene.origin is not None and any(covers(key, each) for each in scene.origin.overridden)


def _top(scene: Scene) -> int:
    if not _was_chosen(scene, "render", "spp"):
        fitting = 2 ** round(math.log2(_PATHS_A_RENDER / math.prod(scene.description.image.size)))
        return int(min(max(fitting, _LEAST_TOP), _MOST_TOP))
    if (spp := scene.description.render.spp) < _LEAST_TOP:
        raise InputError(
            scene.source, "render.spp", f"{spp} is too few samples for a verdict; give {_LEAST_TOP} or more"
        )
    return spp


def _rival(own: Setup, changes: Mapping[str, object]) -> Setup:
    if not isinstance(changes, Mapping):
        raise InputError(
            None, "against", f"must be a list of dicts such as {{'sampler': 'independent'}}, not {changes!r}"
        )
    label = ", ".join(f"{key}={value if isinstance(value, str) else shown(value)}" for key, value in changes.items())
    keys = {f"render.{key}" if key in RenderSettings.model_fields else key: value for key, value in changes.items()}
    device, threads = str(keys.pop("device", own.device)).lower(), keys.pop("threads", own.threads)
    if threads is not None and (isinstance(threads, bool) or not isinstance(threads, int)):
        raise InputError(None, "threads", f"must be a whole number, not {shown(threads)}")
    check_device(device, threads)
    scene = with_overrides(own.scene, keys)
    before, after = own.scene.description, scene.description
    is_limit = any(f"render.{key}" in keys for key in ("spp", "time_limit", "noise_target"))
    if is_limit or after.image.size != before.image.size:
        raise InputError(scene.source, f"against {label}", "the test sets the size and the samples alike for both")
    return Setup(label or "the same", scene, device, threads)
