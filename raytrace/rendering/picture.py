"""From a film to the picture that the scene asks for."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from raytrace.image.compositing import Surround, backdrop_of, stencil_of
from raytrace.image.denoise import denoised
from raytrace.image.layered import Layered
from raytrace.pack.scene import PackedScene
from raytrace.rendering.film import Film
from raytrace.scene.description import Scene
from raytrace.scene.settings import FILM_PASSES
from raytrace.scene.views import view_of

if TYPE_CHECKING:
    from raytrace.rendering.surveyor import Surveyor

_WHITE = np.ones(4, np.float32)


def wanted_pixels(scene: Scene) -> NDArray[np.bool_]:
    """Of the film."""
    stencil, shape = stencil_of(scene.description.image, scene.assets.textures), view_of(scene.description).shape
    return np.ones(shape, bool) if stencil is None else np.tile(stencil, (1, shape[1] // stencil.shape[1]))


@dataclass(frozen=True, eq=False)
class Exposure:
    """All in the film's shape."""

    scene: Scene
    rgb: NDArray[np.float32]
    alpha: NDArray[np.float32]
    has_alpha: bool
    samples: NDArray[np.int32]
    passes: dict[str, NDArray[Any]]

    @classmethod
    def of_film(cls, scene: Scene, packed: PackedScene, film: Film, names: Collection[str] = ()) -> "Exposure":
        image = scene.description.image
        is_transparent = image.transparent or image.background is not None
        (rgb, alpha, samples), passes = film.develop(is_transparent), {}
        if FILM_PASSES.intersection(names):
            from raytrace.rendering.passes import passes_of_light

            passes = passes_of_light(names, film, rgb, samples)
        return cls(scene, rgb, alpha, is_transparent or packed.has_holdouts or bool(image.mask), samples, passes)

    @classmethod
    def blank(cls, scene: Scene) -> "Exposure":
        shape = view_of(scene.description).shape
        return cls(
            scene, np.zeros((*shape, 3), np.float32), np.zeros(shape, np.float32), True, np.zeros(shape, np.int32), {}
        )

    def surveyed(self, surveyor: "Surveyor", names: Collection[str]) -> "Exposure":
        from raytrace.rendering.lines import line_cover
        from raytrace.rendering.passes import passes_of_things

        passes, wanted = dict(self.passes), wanted_pixels(self.scene)
        if set(names) - FILM_PASSES - {"lines"}:
            passes |= passes_of_things(names, self.scene, surveyor, wanted, float(self.samples.mean(where=wanted)))
        if "lines" in names:
            passes["lines"] = line_cover(self.scene.description, surveyor) * wanted
        return replace(self, passes=passes)

    def denoised(self, threads: int) -> "Exposure":
        """Each eye by itself."""
        parts = [np.s_[:, eye.columns.start : eye.columns.stop] for eye in view_of(self.scene.description).eyes]
        guides = [{name: values[part] for name, values in self.passes.items()} for part in parts]
        clean = [
            denoised(self.rgb[part], self.alpha[part], own, threads) for part, own in zip(parts, guides, strict=True)
        ]
        return replace(self, rgb=np.concatenate(clean, 1))

    def picture(self, names: Collection[str] = ()) -> Layered:
        """With those passes."""
        image = self.scene.description.image
        passes = {name: self.folded(self.passes[name], name in FILM_PASSES - {"samples"}) for name in names}
        behind, ink, cover, alpha = backdrop_of(image, self.scene.assets.textures), None, None, self.alpha
        if behind is None and image.lines == "alone" and not image.transparent:
            behind = np.broadcast_to(_WHITE, (*self.folded(alpha).shape, 4))
        if image.lines != "none" and "lines" in self.passes:
            ink = self.folded(self.passes["lines"][..., None].repeat(3, -1), True)
        if self.scene.description.camera.stereo == "anaglyph":
            cover = self.folded(alpha[..., None].repeat(3, -1), True)
            alpha = cover.max(-1)
        surround = Surround(behind, ink, image.line_color, cover)
        return Layered(self.folded(self.rgb, True), alpha if self.has_alpha else None, passes, surround=surround)

    def folded(self, values: NDArray[Any], is_light: bool = False) -> NDArray[Any]:
        """An anaglyph has the left eye's red, and the right one's green and blue. The rest is the left eye's."""
        if self.scene.description.camera.stereo != "anaglyph":
            return np.ascontiguousarray(values)
        left, right = np.split(values, 2, 1)
        return np.concatenate([left[..., :1], right[..., 1:]], -1) if is_light else np.ascontiguousarray(left)
