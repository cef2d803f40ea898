"""The kernel that adds samples to the film."""

import importlib
from types import ModuleType

from raytrace.kernels.language import Ints, IVec8s, Ref, Vec4s, Vec8s, i32, kernel, macro, ti
from raytrace.kernels.plan import Launch, Plan
from raytrace.kernels.scene_view import view

# A pixel of the film: sums of R, G, B and coverage; of the squares of R, G and B; and of the weights of them all.
SUMS, SQUARES, COUNT = slice(0, 4), slice(4, 7), 7
# More sheets of pixels follow. A split film has one for direct light. The last two of a film with mattes are of the
# paths that met a shadow catcher first: their light, their weight, their light in the bare scene, and what is behind.
DIRECT, CAUGHT, CAUGHT_COUNT, BARE, BEHIND = slice(8, 11), slice(-16, -13), -13, slice(-12, -9), slice(-8, -5)
NEXT_RUN, DROPPED = range(2)
GPU_STAGES = 4
"""Of a launch that trades."""


@macro
def load_body() -> ModuleType:
    """Call it before the kernel is compiled. A cached one never needs these modules, which take a while to import."""
    return importlib.import_module("raytrace.kernels.tracing")


@kernel
def add_samples(
    features: Ref,
    nodes: IVec8s,
    leaves: Vec8s,
    triangles: Ints,
    vertices: Ints,
    records: Ints,
    texels: Ints,
    albedos: Vec4s,
    guide: Ints,
    lessons: Ints,
    trades: Ints,
    film: Vec8s,
    counters: Ints,
    plan_words: Ints,
    first_tile: i32,
    end_tile: i32,
    first_sample: i32,
    end_sample: i32,
    cpu_workers: i32,
    gpu_stage: Ref,
    gpu_workers: Ref,
    gpu_block: Ref,
    stand_in: Ref,
) -> i32:
    """Returns the number of paths dropped so far. For `stand_in`, see that module.

    A pixel has one writer, who adds its samples in order. So the film does not depend on the number of workers or
    on how the samples are split into launches.
    """
    if ti.static(not stand_in):
        scene = view(features, nodes, leaves, triangles, vertices, records, texels, albedos, guide, lessons, trades)
        plan, launch = Plan(plan_words, 0), Launch(first_tile, end_tile, first_sample, end_sample)
        if ti.static(gpu_workers):
            # Without a constant count, Taichi would start 131,072 threads however few are needed.
            ti.loop_config(block_dim=gpu_block)
            for worker in range(gpu_workers):
                load_body().work_on_gpu(scene, plan, film, counters, launch, worker, gpu_workers, gpu_stage)
        else:
            counters[NEXT_RUN] = cpu_workers
            ti.loop_config(block_dim=1)
            for worker in range(cpu_workers):
                load_body().work_on_cpu(scene, plan, film, counters, launch, worker)
    return stand_in if ti.static(stand_in) else counters[DROPPED]
