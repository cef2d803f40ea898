"""What a render reports while it runs and gives when it ends."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from raytrace.image.layered import Layered
from raytrace.image.saved import Saved
from raytrace.scene.settings import ImageSettings

if TYPE_CHECKING:
    from raytrace.rendering.checkpoint import Checkpoint
    from raytrace.rendering.preview import Preview

StopReason = Literal["spp", "noise_target", "time_limit", "interrupt"]


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback is given."""

    stage: Literal["building", "compiling", "starting", "rendering"]
    """`compiling` follows `starting` when the kernels are not yet in the cache. These two can come once more."""
    done: float
    """The share of the rendering that is done, from 0 to 1."""
    device: str
    """Such as `cpu (2 threads)`."""


@dataclass(frozen=True)
class Watch:
    """What is looked after between launches."""

    report: Callable[[Progress], object]
    stop: Callable[[], bool] = lambda: False
    preview: "Preview | None" = None
    checkpoint: "Checkpoint | None" = None


def is_uneven(samples: NDArray[np.int32]) -> bool:
    """Whether merging needs each pixel's count. A time limit leaves them one apart at most, and their mean will do."""
    return bool(np.ptp(samples) > min(samples.min(), 1))


@dataclass(frozen=True, eq=False)
class Result:
    """A rendered picture. Arrays have the top row first."""

    rgb: NDArray[np.float32]
    """(height, width, 3): linear Rec. 709 in cd/m², premultiplied by `alpha`, and denoised if that was asked for."""
    alpha: NDArray[np.float32]
    """(height, width): 1 unless the background is transparent, or there is a holdout or a mask."""
    samples: NDArray[np.int32]
    """(height, width): the samples in each pixel. With guiding, a sample may be more or less than one path."""
    noise: float | None
    """The root of the estimated relative mean squared error; None with fewer than two samples a pixel."""
    device: str
    """`cpu`, `cuda`, `vulkan` or `metal`."""
    triangles: int
    """A mesh counts once for each placement."""
    dropped_samples: int
    """Those that were NaN or infinite."""
    interrupted: bool
    """Whether `stop` ended it."""
    warnings: tuple[str, ...]
    """Those of the scene, and then those of the render."""
    seconds: dict[str, float]
    """`load` (reading files and building the BVH), `compile`, `render`, and `denoise` if that was done."""
    _settings: ImageSettings
    _picture: Layered
    _pixels: int
    stopped_by: StopReason = "spp"
    """What ended it."""
    passes: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Those that were asked for: (height, width), with a last axis if there are several values."""
    names: dict[str, dict[int, str]] = field(default_factory=dict)
    """`objects` and `materials` by their ids, for the passes that hold them."""
    record: dict[str, Any] = field(default_factory=dict)
    """How it was made, with its cameras' matrices. Every file gets it."""
    resumed_spp: float = 0
    """The mean samples that came from a checkpoint."""

    @property
    def spp(self) -> float:
        """The mean of `samples`, within any mask."""
        return float(self.samples.sum() / self._pixels)

    def save(self, path: str | PathLike[str], *, bit_depth: Literal[8, 16] = 8) -> Saved:
        """Writes .exr, .hdr, .pfm, .npy, .png or .jpg atomically. PNG and JPEG are finished as `[image]` says.

        An EXR holds the passes, and a PNG or NPY has them beside it.
        """
        from raytrace.image.finish import save_finished

        path, passes = Path(path), self.passes
        if path.suffix.lower() == ".exr" and is_uneven(self.samples):
            passes = {"samples": self.samples} | passes
        picture = replace(self._picture, passes=passes, names=self.names, record=self.record)
        return save_finished(path, picture, self._settings, bit_depth)
