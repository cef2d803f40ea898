"""Open Image Denoise, on the CPU."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import DeviceError, InputError
from raytrace.image.passes import Passes

GUIDES = ("albedo", "normal")
_LIMITS = {"color": (0, 1e30), "albedo": (0, 1), "normal": (-1, 1)}


def check_denoiser(source: Path | None) -> None:
    """Raises now what `denoised` would after the render."""
    try:
        import pyoidn  # noqa: F401
    except ImportError:
        how = "run `pip install '.[denoise]'` in raytrace's folder, or `pip install pyoidn`"
        raise InputError(source, "image.denoise", f"needs the extra raytrace[denoise]; {how}") from None
    with _device(1):
        pass


def denoised(
    rgb: NDArray[np.float32],
    alpha: NDArray[np.float32] | None,
    passes: Passes,
    threads: int | None = None,
    *,
    has_catcher: bool = False,
) -> tuple[NDArray[np.float32], NDArray[np.float32] | None]:
    """Premultiplied light, guided by any `GUIDES` among `passes`. The library takes normals only with an albedo."""
    guides = {name: passes[name] for name in GUIDES if name in passes and "albedo" in passes}
    if alpha is None or alpha.min() >= 1:
        return _filtered({"color": rgb} | guides, threads), alpha
    return _with_shadows(rgb, alpha, guides, threads) if has_catcher else (_within(rgb, alpha, guides, threads), alpha)


def _with_shadows(
    rgb: NDArray[np.float32], alpha: NDArray[np.float32], guides: dict[str, NDArray[Any]], threads: int | None
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """A shadow catcher has noise in its alpha, and light where it has no alpha. So the two are cleaned apart."""
    from scipy.ndimage import maximum_filter, minimum_filter

    light = _filtered({"color": rgb} | guides, threads)
    # The network is best at bright pictures, and leaves a haze over black.
    cover = 2 - _filtered({"color": 2 - alpha[..., None].repeat(3, -1)} | guides, threads).mean(-1)
    is_even = minimum_filter(alpha, 3) == maximum_filter(alpha, 3)
    is_dark = maximum_filter(rgb.max(-1), 3) <= 0
    return np.where(is_dark[..., None], rgb, light), np.where(is_even, alpha, cover.clip(0, 1))


def _within(
    rgb: NDArray[np.float32], alpha: NDArray[np.float32], guides: dict[str, NDArray[Any]], threads: int | None
) -> NDArray[np.float32]:
    from scipy.ndimage import distance_transform_edt

    # The network would move an outline away from its alpha. So it sees straight colours, spread over the clear pixels.
    is_clear = (alpha <= 0) & ~rgb.any(-1)
    if is_clear.all():
        return rgb
    cover = np.where(alpha > 0, alpha, 1)[..., None]
    with np.errstate(over="ignore"):
        images = {"color": rgb / cover} | guides
    if is_clear.any():
        nearest = tuple(distance_transform_edt(is_clear, return_distances=False, return_indices=True))
        images = {name: values[nearest] for name, values in images.items()}
    return np.where(is_clear[..., None], rgb, _filtered(images, threads) * cover)


def _filtered(given: Passes, threads: int | None) -> NDArray[np.float32]:
    import pyoidn

    # The library keeps only pointers, so this holds the arrays until it is done.
    images = {
        name: np.ascontiguousarray(np.nan_to_num(values).clip(*_LIMITS[name]), np.float32)
        for name, values in given.items()
    }
    clean = images["output"] = np.zeros(images["color"].shape, np.float32)
    with _device(threads) as device, pyoidn.Filter(device, "RT") as network:
        for name, values in images.items():
            network.set_image(name, values, pyoidn.OIDN_FORMAT_FLOAT3)
        network.set_bool("hdr", True)
        network.commit()
        network.execute()
    return clean


@contextmanager
def _device(threads: int | None) -> Iterator[Any]:
    import pyoidn

    try:
        device = pyoidn.Device(pyoidn.OIDN_DEVICE_TYPE_CPU)
    except OSError as error:
        raise DeviceError(f"Open Image Denoise cannot be loaded: {error}") from error
    with device:
        device.set_int("numThreads", threads or 0)
        # Pinned threads would crowd jobs that run side by side onto the same cores.
        device.set_bool("setAffinity", False)
        device.commit()
        _check(device)
        yield device
        _check(device)


def _check(device: Any) -> None:
    if message := device.get_error():
        raise DeviceError(f"Open Image Denoise failed: {message}")
