"""Light that comes from nowhere, and stands in for all that has bounced."""

from raytrace.kernels.bsdf.layout import GLASS, LAMBERT
from raytrace.kernels.language import Ref, Vec3, f32, func, ti
from raytrace.kernels.lights.layout import DistantLight
from raytrace.kernels.lights.reception import received


@func
def matte_share(material: Ref) -> f32:
    """Of the surface: what is neither metal nor glass."""
    share = ti.select(material.kind <= GLASS, 0.0, (1.0 - material.metallic) * (1.0 - material.transmission))
    return ti.select(material.kind == LAMBERT, 1.0, share)


@func
def ambient_color(material: Ref) -> Vec3:
    return ti.select(material.ambient.x < 0.0, material.color * matte_share(material), material.ambient)


@func
def ambient_light(scene: Ref, work: Ref) -> Vec3:
    result = Vec3(0.0)
    for index in range(scene.settings.ambient_count):
        light = DistantLight(scene.records, scene.records[scene.settings.ambients + index])
        result += received(scene, work, light.luminance, light.source, light.spectrum)
    return result
