"""Holdouts and shadow catchers: objects that stand for things in a photograph.

A path that meets a catcher first is traced again, with the same numbers, in the *bare* scene. There the other objects
still glow, but block and scatter nothing. The ratio of the two sums is what those objects do to the photograph
(Debevec 1998). A path that touches none of them gives the same twice, so the catcher is exactly clear far from them.
"""

from raytrace.kernels.bsdf.layout import AREA_LIGHT, CATCHER, EMITS, EMITS_BACK, FLIPPED, HOLDOUT, SHORT, Material
from raytrace.kernels.language import Bool, Expr, Ref, func, macro
from raytrace.kernels.records import put

_GLOW = EMITS | EMITS_BACK


@macro
def is_absent(scene: Expr, work: Expr, material: Expr) -> Expr:
    if not scene.mattes:
        return False
    return (work.is_bare != 0) & (material.flags & (HOLDOUT | CATCHER | AREA_LIGHT) == 0)


@func
def strip(scene: Ref, work: Ref, is_in_view: Bool) -> None:
    """Takes from the material in hand what must not count: a holdout's glow, and all else of an absent one."""
    material = Material(work.material, 0)
    if is_absent(scene, work, material):
        put(material, Material.flags, (material.flags & (_GLOW | FLIPPED)) | SHORT)
    elif is_in_view and material.flags & HOLDOUT:
        put(material, Material.flags, material.flags & ~_GLOW)
