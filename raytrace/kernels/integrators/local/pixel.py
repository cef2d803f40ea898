"""The colour of one sample."""

from raytrace.kernels.bsdf.layout import BLACK_BACK, CATCHER, HIDDEN_BACK, HOLDOUT, Material
from raytrace.kernels.camera import camera_ray, view_axis
from raytrace.kernels.geometry.ray import beyond
from raytrace.kernels.geometry.surface import material_of, surface_at
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.guiding.layout import guide_of
from raytrace.kernels.integrators.haze import veil
from raytrace.kernels.integrators.local.equation import light_at, reflection
from raytrace.kernels.integrators.local.shadows import clearness, visibility
from raytrace.kernels.integrators.local.sites import site_at, site_count
from raytrace.kernels.integrators.mattes import is_absent
from raytrace.kernels.integrators.travel import set_out
from raytrace.kernels.language import Mat3, Ref, Vec3, Vec4, f32, func, i32, ti, zeroed
from raytrace.kernels.layout import ORTHOGRAPHIC, Camera
from raytrace.kernels.lights.ambient import ambient_color, ambient_light
from raytrace.kernels.lights.lighting import background
from raytrace.kernels.materials import fetch_material
from raytrace.kernels.sampler import draw
from raytrace.kernels.shading import emits_from, is_front, shading_frame
from raytrace.kernels.vectors import (
    FAR,
    apply,
    apply_transposed,
    basis,
    cross,
    dot,
    from_rows,
    is_finite,
    largest,
    length_squared,
    mean,
    normalize,
    sign,
)
from raytrace.kernels.workspace import Workspace


@func
def _to_viewer(scene: Ref, ray: Ref, point: Ref, time: f32) -> Vec3:
    result = normalize(ray.origin - point)
    projection = Camera(scene.records, scene.settings.camera).projection
    if projection == ORTHOGRAPHIC or not scene.settings.local_viewer:
        result = -view_axis(scene, ray, time)
    return result


@func
def _frame_about(normal: Ref, tangent: Ref) -> Mat3:
    frame, bitangent = basis(normal), cross(normal, tangent)
    if length_squared(bitangent) > 1e-8:
        bitangent = normalize(bitangent)
        frame = from_rows(cross(bitangent, normal), bitangent, normal)
    return frame


@func
def _reflected(scene: Ref, work: Ref, spare: Ref, ray: Ref, hit: Ref, surface: Ref, time: f32, u: Ref) -> Vec3:
    """The material is in the workspace. Its textures are read at the hit, wherever the light is found."""
    material, facing = Material(work.material, 0), -sign(dot(ray.direction, surface.normal))
    from_front, outward = is_front(material, facing), surface.normal * facing
    tangent = apply_transposed(shading_frame(scene, surface, material, facing, -ray.direction), Vec3(1.0, 0.0, 0.0))
    work.links_to_lights = material.links_to_lights
    ambient, result = ambient_light(scene, work), Vec3(0.0)
    for corner in range(site_count(material)):
        site = site_at(scene, hit, surface, material, time, corner)
        site.normal *= facing
        frame = _frame_about(site.normal, tangent)
        wo = apply(frame, _to_viewer(scene, ray, site.position, time))
        for number in range(scene.settings.local_count + ti.min(scene.settings.cluster_count, 1)):
            term = light_at(scene, work, site, number, time, u)
            arriving, wi = term.sample.light * site.weight, apply(frame, term.sample.direction)
            ambient += arriving * term.ambient
            if largest(arriving) > 0.0 and (from_front or scene.settings.two_sided != 0):
                diffuse, specular = reflection(scene, material, wo, wi, from_front)
                arriving *= diffuse * term.diffuse + specular * term.specular
                if scene.settings.shadows and largest(arriving) > 0.0:
                    arriving *= visibility(scene, spare, surface, outward, site, term.sample, wi.z < 0.0, time, u.w)
                result += arriving
    work.links_to_lights = 0
    return result + ambient * ambient_color(material)


@func
def _visit(scene: Ref, work: Ref, spare: Ref, path: Ref, ray: Ref, hit: Ref, sampler: Ref) -> None:
    stored = Material(scene.records, material_of(scene, hit))
    surface = surface_at(scene, ray, hit, path.time, stored.flags)
    path.steps += 1
    u_light, u = draw(scene, work, sampler, path.steps)
    choice = u.z
    fetch_material(scene, work, stored.address, surface, choice)
    material, cosine = Material(work.material, 0), -dot(ray.direction, surface.normal)
    from_front = is_front(material, cosine)
    if (from_front or material.flags & HIDDEN_BACK == 0) and not is_absent(scene, work, material):
        passed = clearness(material, cosine)
        clarity = veil(scene, work, path, ray, hit.distance, passed)
        light = ti.select(emits_from(material, from_front), material.emission, 0.0)
        if material.opacity > 0.0 and (from_front or material.flags & BLACK_BACK == 0):
            light += _reflected(scene, work, spare, ray, hit, surface, path.time, u_light)
        if ti.static(scene.mattes):
            work.matte |= ti.select(material.opacity > 0.0, material.flags & CATCHER, 0)
            if material.flags & HOLDOUT:
                light, path.coverage = Vec3(0.0), path.coverage - mean(path.throughput * (1.0 - passed))
        path.light += path.throughput * light * (material.opacity * clarity)
        path.throughput *= passed
    ray.near = beyond(hit)


@func
def shade(scene: Ref, work: Ref, sampler: Ref, column: i32, row: i32) -> Vec4:
    """Premultiplied luminance, and coverage."""
    ray, time = camera_ray(scene, work, sampler, column, row)
    path, spare = set_out(scene, work, sampler, ray, time), zeroed(Workspace)
    spare.is_bare = work.is_bare
    while is_finite(path.throughput) and largest(path.throughput) > 0.0:
        hit = trace(scene, work, ray, time, False)
        if hit.instance != 0:
            _visit(scene, work, spare, path, ray, hit, sampler)
        else:
            if scene.settings.transparent:
                path.coverage -= mean(path.throughput)
            else:
                path.throughput *= veil(scene, work, path, ray, FAR, Vec3(0.0))
                sky = background(scene, work, ray.direction, guide_of(scene).cells, time, 0.0, 0.0)
                path.light += path.throughput * sky
            path.throughput = Vec3(0.0)
    return Vec4(path.light + path.throughput, path.coverage)
