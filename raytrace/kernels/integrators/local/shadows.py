"""What passes straight through surfaces. Glass blends as a pane does, and bends nothing."""

from raytrace.kernels.bsdf import dielectric
from raytrace.kernels.bsdf.layout import THIN, Material
from raytrace.kernels.geometry.ray import Ray, beyond
from raytrace.kernels.geometry.surface import leave_from, material_of, surface_at
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.integrators.mattes import is_absent
from raytrace.kernels.language import Bool, Ref, Vec3, f32, func, ti
from raytrace.kernels.materials import fetch_material
from raytrace.kernels.shading import glass_share
from raytrace.kernels.vectors import FAR, direction_and_length, dot, fmax, largest


@func
def clearness(material: Ref, cosine: f32) -> Vec3:
    clear = Vec3(1.0 - material.opacity)
    if glass_share(material) > 0.0:
        ior = fmax(material.ior, 1.0 / material.ior)
        passed = 1.0 - dielectric.reflectance(ior, material.flags & THIN != 0, ti.abs(cosine))
        clear += material.color * (material.opacity * glass_share(material) * passed)
    return clear


@func
def visibility(
    scene: Ref, spare: Ref, surface: Ref, outward: Ref, site: Ref, light: Ref, crosses: Bool, time: f32, u: f32
) -> Vec3:
    """From the hit itself, wherever its light was sampled from. `spare` is a workspace that holds no material."""
    ray = Ray(leave_from(surface, outward, light.direction, crosses), light.direction, 0.0, FAR, False, 0.0)
    if light.distance < FAR:
        ray.direction, ray.far = direction_and_length(site.position - ray.origin + light.direction * light.distance)
        ray.far *= light.clearance / light.distance
    result, choice = Vec3(1.0), u
    while largest(result) > 0.0:
        hit = trace(scene, spare, ray, time, False)
        if hit.instance == 0:
            break
        stored = Material(scene.records, material_of(scene, hit))
        blocker = surface_at(scene, ray, hit, time, stored.flags)
        fetch_material(scene, spare, stored.address, blocker, choice)
        if not is_absent(scene, spare, stored):
            result *= clearness(Material(spare.material, 0), dot(ray.direction, blocker.normal))
        ray.near = beyond(hit)
    return result
