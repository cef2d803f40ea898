"""What a surface or a medium takes of a light: nothing unless the two are linked, and its own wavelengths."""

from raytrace.kernels.language import Bool, Ref, Vec3, func, i32, ti
from raytrace.kernels.spectral import shaped


@func
def reaches(scene: Ref, work: Ref, source: i32) -> Bool:
    """Whether light from this source counts where the path last scattered."""
    result = True
    if ti.static(scene.classic):
        if work.links_to_lights != 0:
            result = scene.records[work.links_to_lights + source] != 0
    return result


@func
def received(scene: Ref, work: Ref, rgb: Vec3, source: i32, spectrum: i32) -> Vec3:
    return ti.select(reaches(scene, work, source), shaped(scene, work, rgb, spectrum), 0.0)
