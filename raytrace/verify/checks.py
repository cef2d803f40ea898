"""The tests that `raytrace` exports. Their arguments are checked before Taichi is imported."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from raytrace.errors import InputError
from raytrace.formats.load import with_given
from raytrace.rendering import check_device
from raytrace.rendering.result import Progress
from raytrace.scene.description import Scene
from raytrace.verify import TOLERANCE
from raytrace.verify.convergence import Convergence
from raytrace.verify.pictures import PictureSource
from raytrace.verify.request import check_tolerance, request_for
from raytrace.verify.verdict import Verdict


def converge(
    scene: Scene,
    reference: PictureSource | None = None,
    *,
    against: Sequence[Mapping[str, object]] = (),
    tolerance: float = TOLERANCE,
    spp: int | None = None,
    size: tuple[int, int] | None = None,
    seed: int | None = None,
    device: str = "auto",
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Convergence:
    """Measures how a scene's error falls with its samples, and tests the picture for bias.

    Raises `InputError` where no verdict can be given.

    Args:
        scene: From `load`.
        reference: A file, a `Result` or a float array. Without one, a reference is rendered and cached.
        against: Each dict has settings that change together, such as `{"guiding": False, "path_reuse": False}`: keys
            of the scene, `device` or `threads`.
        tolerance, spp, size, seed, device, threads: As on the command line, so `spp` is the top of the ladder.
        progress: As for `render`, over the whole test.
    """
    if not isinstance(scene, Scene):
        raise InputError(None, "scene", f"must come from raytrace.load, and not be a {type(scene).__name__}")
    given = {"render.spp": spp, "image.size": size, "render.seed": seed}
    scene = with_given(scene, given)
    request = request_for(scene, reference, against, tolerance, device, threads)
    from raytrace.verify.converge import run_test

    return run_test(request, progress or (lambda _: None))


def converge_suite(
    *,
    tolerance: float = TOLERANCE,
    seed: int = 0,
    device: str = "auto",
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Verdict:
    """Tests a device on built-in scenes whose pictures are known exactly. Its arguments are as for `converge`."""
    check_device(device, threads)
    check_tolerance(tolerance)
    if not isinstance(seed, int) or not 0 <= seed < 2**64:
        raise InputError(None, "seed", f"must be a whole number from 0 to below 2**64, not {seed}")
    from raytrace.verify.suite import run_suite

    return run_suite(device, threads, seed, tolerance, progress or (lambda _: None))


def assert_converges(scene: Scene, reference: PictureSource | None = None, **options: Any) -> Convergence:
    """Takes the arguments of `converge`, but a failed verdict raises `AssertionError` with the figures."""
    __tracebackhide__ = True  # pytest then points at the caller.
    found = converge(scene, reference, **options)
    if not found.passed:
        *figures, headline = str(found).splitlines()
        raise AssertionError("\n".join([headline, "", *figures]).rstrip())
    return found
