"""The kernel that finds what the camera sees, as against how it is lit."""

from raytrace.kernels.bsdf.fresnel import head_on_fresnel
from raytrace.kernels.bsdf.layout import BOUNDARY, CONDUCTOR, HIDDEN_BACK, NEEDS_UV, Material
from raytrace.kernels.camera import camera_ray, pixel_number, ray_through, view_axis
from raytrace.kernels.geometry.ray import beyond
from raytrace.kernels.geometry.surface import material_of, owner_of, surface_at
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.language import Ints, IVec8s, Ref, Vec2, Vec3, Vec8, Vec8s, func, i32, kernel, ti, zeroed
from raytrace.kernels.materials import fetch_material
from raytrace.kernels.sampler import draw, pixel_seed, start_sample
from raytrace.kernels.scene_view import view
from raytrace.kernels.shading import is_front, mapped_normal
from raytrace.kernels.vectors import dot, sign
from raytrace.kernels.workspace import Workspace

CENTRE = -1
"""The sample that goes through the middle of the pixel and of the lens, in the middle of the shutter."""
SHAPE = -2
"""The same ray. It leaves the normal without any map, and that of the face, in `sums`."""
SKIPPED = -1
"""In `owners`, it keeps a pixel from being traced."""
POSITION, DISTANCE, DEPTH, UV = slice(0, 3), 3, 4, slice(5, 7)
"""Of a row of `centres`."""
NORMAL, ALBEDO, FACE_NORMAL = slice(0, 3), slice(3, 6), slice(3, 6)
"""Of a row of `sums`."""


@func
def _albedo(material: Ref) -> Vec3:
    result = material.color
    if material.kind == CONDUCTOR:
        result *= head_on_fresnel(material.eta, material.k)
    return result


@func
def _look(scene: Ref, work: Ref, owners: Ref, centres: Ref, sums: Ref, pixel: i32, sample: i32) -> None:
    column, row = pixel % scene.settings.width, pixel // scene.settings.width
    sampler = start_sample(pixel_seed(scene, pixel_number(scene, column, row)), ti.max(sample, 0))
    ray, time = camera_ray(scene, work, sampler, column, row)
    if sample <= CENTRE:
        time = 0.5
        ray = ray_through(scene, column, row, Vec2(0.0), Vec2(0.0), time)
    step = 0
    while True:
        hit = trace(scene, work, ray, time, False)
        if hit.instance == 0:
            break
        stored, step = Material(scene.records, material_of(scene, hit)), step + 1
        surface = surface_at(scene, ray, hit, time, stored.flags | NEEDS_UV)
        u, _ = draw(scene, work, sampler, step)
        choice, cut = ti.select(sample <= CENTRE, Vec2(0.5, 0.4999), u.xy)
        fetch_material(scene, work, stored.address, surface, choice)
        material, facing = Material(work.material, 0), -sign(dot(ray.direction, surface.normal))
        is_hidden = material.flags & HIDDEN_BACK != 0 and not is_front(material, facing)
        if material.opacity > cut and material.flags & BOUNDARY == 0 and not is_hidden:
            if sample == SHAPE:
                sums[pixel] = Vec8(surface.smooth_normal * facing, surface.normal * facing, 0.0, 0.0)
            if sample <= CENTRE:
                distance = hit.distance - hit.handicap
                depth = distance * dot(ray.direction, view_axis(scene, ray, time))
                centres[pixel] = Vec8(surface.position, distance, depth, surface.uv, 0.0)
                owners[pixel] = owner_of(scene, hit)
            else:
                sums[pixel] = sums[pixel] + Vec8(mapped_normal(surface, material) * facing, _albedo(material), 0.0, 0.0)
            break
        ray.near = beyond(hit)


@func
def _work(
    scene: Ref, owners: Ref, centres: Ref, sums: Ref, first: i32, end: i32, run: i32, stride: i32, samples: Ref
) -> None:
    work, start = zeroed(Workspace), first
    while start < end:
        for pixel in range(start, ti.min(start + run, end)):
            for sample in range(samples.x, ti.select(owners[pixel] == SKIPPED, samples.x, samples.y)):
                _look(scene, work, owners, centres, sums, pixel, sample)
        start += stride


@kernel
def add_passes(
    features: Ref,
    nodes: IVec8s,
    leaves: Vec8s,
    triangles: Ints,
    vertices: Ints,
    records: Ints,
    texels: Ints,
    owners: Ints,
    centres: Vec8s,
    sums: Vec8s,
    first_pixel: i32,
    end_pixel: i32,
    first_sample: i32,
    end_sample: i32,
    workers: i32,
    run: i32,
    block: Ref,
    stand_in: Ref,
) -> i32:
    """Each worker takes `run` pixels at a time. For `stand_in`, see that module."""
    if ti.static(not stand_in):
        scene = view(features, nodes, leaves, triangles, vertices, records, texels, None, None, None, None)
        ti.loop_config(block_dim=block)
        for worker in range(workers):
            samples = ti.math.ivec2(first_sample, end_sample)
            _work(scene, owners, centres, sums, first_pixel + worker * run, end_pixel, run, workers * run, samples)
    return stand_in
