"""What comes off the film, and the picture that the scene makes of it. Nothing here needs Taichi."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.image.compositing import Surround, backdrop_of, stencil_of
from raytrace.image.denoise import GUIDES, denoised
from raytrace.image.layered import Layered
from raytrace.scene.description import Description, Scene
from raytrace.scene.settings import FILM_PASSES, RenderSettings
from raytrace.scene.views import view_of

_WHITE = np.ones(4, np.float32)


def denoises(description: Description) -> bool:
    return description.image.denoise and description.image.lines != "alone"


def effective_settings(description: Description) -> RenderSettings:
    if denoises(description) and "path_reuse" not in description.render.model_fields_set:
        # The denoiser takes noise that neighbours share for detail.
        return description.render.model_copy(update={"path_reuse": False})
    return description.render


def needed_passes(description: Description) -> set[str]:
    image = description.image
    return {*image.passes, *GUIDES * denoises(description), *["lines"] * (image.lines != "none")}


def wanted_pixels(scene: Scene) -> NDArray[np.bool_]:
    """Of the film."""
    stencil, shape = stencil_of(scene.description.image, scene.assets.textures), view_of(scene.description).shape
    return np.ones(shape, bool) if stencil is None else np.tile(stencil, (1, shape[1] // stencil.shape[1]))


def folded(description: Description, values: NDArray[Any], is_light: bool = False) -> NDArray[Any]:
    """An anaglyph has the left eye's red, and the right one's green and blue. The rest is the left eye's."""
    if description.camera.stereo != "anaglyph":
        return np.ascontiguousarray(values)
    left, right = np.split(values, 2, 1)
    return np.concatenate([left[..., :1], right[..., 1:]], -1) if is_light else np.ascontiguousarray(left)


@dataclass(frozen=True, eq=False)
class Exposure:
    """All in the film's shape."""

    rgb: NDArray[np.float32]
    alpha: NDArray[np.float32]
    samples: NDArray[np.int32]
    has_alpha: bool = True
    passes: dict[str, NDArray[Any]] = field(default_factory=dict)
    names: dict[str, dict[int, str]] = field(default_factory=dict)

    @classmethod
    def blank(cls, shape: tuple[int, int]) -> "Exposure":
        return cls(np.zeros((*shape, 3), np.float32), np.zeros(shape, np.float32), np.zeros(shape, np.int32))

    def denoised(self, description: Description, threads: int | None) -> "Exposure":
        """Each eye by itself."""
        clean = []
        for eye in view_of(description).eyes:
            part = np.s_[:, eye.columns.start : eye.columns.stop]
            guides = {name: values[part] for name, values in self.passes.items()}
            clean.append(
                denoised(self.rgb[part], self.alpha[part], guides, threads, has_catcher=description.has_catcher)
            )
        rgb, alpha = (np.concatenate(parts, 1) for parts in zip(*clean, strict=True))
        return replace(self, rgb=rgb, alpha=alpha)

    def picture(self, scene: Scene, names: Collection[str] = ()) -> Layered:
        """With those passes."""
        description, image = scene.description, scene.description.image
        passes = {name: folded(description, self.passes[name], name in FILM_PASSES - {"samples"}) for name in names}
        rgb, alpha = folded(description, self.rgb, True), self.alpha
        behind, ink, cover = backdrop_of(image, scene.assets.textures), None, None
        if behind is None and image.lines == "alone" and not image.transparent:
            behind = np.broadcast_to(_WHITE, (*rgb.shape[:2], 4))
        if image.lines != "none" and "lines" in self.passes:
            ink = folded(description, self.passes["lines"][..., None].repeat(3, -1), True)
        if description.camera.stereo == "anaglyph":
            cover = folded(description, alpha[..., None].repeat(3, -1), True)
            alpha = cover.max(-1)
        surround = Surround(behind, ink, image.line_color, cover)
        return Layered(rgb, alpha if self.has_alpha else None, passes, surround=surround)
