"""The reference that a test renders when it is given none, and keeps for the next time."""

import contextlib
import hashlib
import io
import time
import zipfile
from pathlib import Path

import numpy as np

from raytrace.errors import OutputError
from raytrace.image.atomic import write_atomically
from raytrace.kernels.cache import UNUSED_SECONDS, cache_root
from raytrace.verify.evidence import Batches, Floats
from raytrace.verify.trials import BATCHES, Goal, Trials
from raytrace.version import VERSION

TIMES_THE_TOP = 2
"""The samples of each of its renders, over those of the ladder's top rung."""
_PLAIN = {"guiding": False, "path_reuse": False, "seed": 0}
"""So that it checks the two cleverest parts of the renderer, and serves every seed."""
_ROLE = 2**20


class OwnReference:
    def __init__(self, trials: Trials, top: int) -> None:
        self._trials, self._spp = trials, TIMES_THE_TOP * top
        self._identity = f"{VERSION} {trials.renderer.fingerprint()}"
        self.was_cached = True

    def render(self, goal: Goal) -> tuple[Batches, int]:
        """With its samples."""
        return self._trials.refine(Batches(self._round(0)), self._spp, goal, self._round)

    def _round(self, times: int) -> list[Floats]:
        spp, root = self._spp * max(times, 1), cache_root()
        name = hashlib.sha256(f"{self._identity} {self._spp} {times}".encode()).hexdigest()[:32]
        path = root and root / "references" / f"{name}.npz"
        if path and (images := self._read(path)) is not None:
            self._trials.work.planned -= spp * BATCHES * self._trials.pixels
            return list(images)
        self.was_cached = False
        images = np.array([self._trials.render(spp, _ROLE, times, batch, **_PLAIN).rgb for batch in range(BATCHES)])
        if path:
            _keep(path, images)
        return list(images)

    def _read(self, path: Path) -> Floats | None:
        """The archive's checksum shows any damage."""
        width, height = self._trials.renderer.scene.description.image.size
        try:
            with path.open("rb") as file, np.load(file) as archive:
                images = archive["batches"]
        except (OSError, ValueError, EOFError, KeyError, TypeError, NotImplementedError, zipfile.BadZipFile):
            return None
        with contextlib.suppress(OSError):
            path.touch()
        return images if images.shape == (BATCHES, height, width, 3) else None


def _keep(path: Path, images: Floats) -> None:
    """A cache that cannot be written costs only time."""
    archive = io.BytesIO()
    np.savez(archive, batches=images)
    with contextlib.suppress(OSError, OutputError):
        write_atomically(path, archive.getvalue())
        for other in path.parent.glob(f"{'[0-9a-f]' * 32}.npz"):
            if other.stat().st_mtime < time.time() - UNUSED_SECONDS:
                other.unlink()
