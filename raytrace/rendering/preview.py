"""A small picture that is rewritten as a render goes on."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import OutputError
from raytrace.image.atomic import check_writable_as
from raytrace.image.compositing import resized
from raytrace.image.finish import save_finished
from raytrace.image.layered import Layered
from raytrace.image.write import DISPLAY_SUFFIXES
from raytrace.scene.settings import ImageSettings

_LONGEST_SIDE = 512
_LEAST_SECONDS, _MOST_SHARE = 1.0, 0.05
"""Between two writings; and of the render's time, which makes them rarer for a large picture."""


class Preview:
    def __init__(self, path: Path, settings: ImageSettings) -> None:
        check_writable_as(path, "a preview", DISPLAY_SUFFIXES)
        self._path, self._settings, self._due = path, settings, 0.0
        self.warnings: tuple[str, ...] = ()

    def update(self, develop: Callable[[], Layered]) -> None:
        if (started := time.perf_counter()) >= self._due:
            self.write(develop())
            self._due = started + max((time.perf_counter() - started) / _MOST_SHARE, _LEAST_SECONDS)

    def write(self, picture: Layered) -> None:
        """A failure must not cost the render."""
        height, width = picture.rgb.shape[:2]
        scale = min(_LONGEST_SIDE / max(width, height), 1)
        size = max(round(width * scale), 1), max(round(height * scale), 1)

        def small(values: NDArray[np.float32] | None) -> NDArray[np.float32] | None:
            return None if values is None else resized(values, size)

        whole, alpha = (
            picture.surround,
            None if picture.alpha is None else resized(picture.alpha[..., None], size)[..., 0],
        )
        surround = replace(whole, behind=small(whole.behind), ink=small(whole.ink), cover=small(whole.cover))
        try:
            save_finished(self._path, Layered(resized(picture.rgb, size), alpha, surround=surround), self._settings, 8)
        except OutputError as error:
            self.warnings = (str(error),)
