"""Owen-scrambled Sobol points, addressed by (seed, pixel, sample, step) and free of state.

The camera and the first hit share one sequence; see `pack.sobol_search`. Later hits use the first's dimensions again,
each under its own shuffle of the samples (Burley 2020). Each pair of dimensions makes one choice.

The `independent` sampler hashes the same address, and uses no table.
"""

import numpy as np

from raytrace.kernels.lanes import through_memory
from raytrace.kernels.language import Expr, Ref, Vec4, bind, f32, func, i32, item, macro, struct, ti, u32, vector
from raytrace.kernels.layout import TABLED_STEPS, WIDTH, Settings

INDEX_BITS = 16

LANE_MULTIPLIERS = np.array(
    [0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F, 0x165667B1, 0xCC9E2D51, 0x1B873593, 0xA0761D65], np.uint32
).view(np.int32)
"""Odd numbers that make a seed for each dimension out of one."""


def _word(value: int) -> Expr:
    return ti.lang.expr.Expr(value, dtype=u32)


@macro
def scatter_bits(value: Expr) -> Expr:
    """Wellons's lowbias32 hash."""
    value = bind(ti.cast(value, u32))
    value = bind((value ^ (value >> 16)) * _word(0x7FEB352D))
    value = bind((value ^ (value >> 15)) * _word(0x846CA68B))
    return value ^ (value >> 16)


@macro
def _reverse_bits(value: Expr) -> Expr:
    value = bind(value)
    for shift, mask in ((1, 0x55555555), (2, 0x33333333), (4, 0x0F0F0F0F), (8, 0x00FF00FF)):
        value = bind(((value >> shift) & _word(mask)) | ((value & _word(mask)) << shift))
    return (value >> 16) | (value << 16)


@macro
def _scramble(value: Expr, seed: Expr) -> Expr:
    """Each bit is flipped by a hash of those below it: Laine and Karras 2011, with Vegdahl's constants."""
    value, seed = bind(value), bind(seed)
    value = bind(((value ^ (value * _word(0x3D20ADEA))) + seed) * ((seed >> 16) | _word(1)))
    value = bind(value ^ (value * _word(0x05526C56)))
    return value ^ (value * _word(0x53A22864))


@macro
def _eight_numbers(scene: Expr, step: Expr, index: Expr, seed: Expr) -> Expr:
    rows = [
        bind((step * 512 + half * 256 + ti.cast((index >> 24 - 8 * half) & _word(255), i32)) * WIDTH) for half in (0, 1)
    ]
    low, high = ([item(scene.records, row + (Settings.sobol.offset + lane)) for lane in range(WIDTH)] for row in rows)
    points = vector([a ^ b for a, b in zip(low, high, strict=True)])
    seeds = bind(ti.bit_cast(scene.settings.lane_multipliers, u32) * seed)
    scrambled = _reverse_bits(_scramble(ti.bit_cast(points, u32), seeds ^ (seeds >> 15)))
    return ti.cast(ti.bit_cast(scrambled >> 8, i32), f32) * 2.0**-24


@struct
class Sampler:
    pixel_seed: u32
    reversed_index: u32


@func
def pixel_seed(scene: Ref, pixel: i32) -> u32:
    seed = ti.bit_cast(scene.settings.seed, u32)
    return scatter_bits(scatter_bits(u32(pixel) ^ seed.x) + seed.y)


@func
def start_sample(seed: u32, index: i32) -> Sampler:
    # The table covers 65,536 samples, and each such block is scrambled anew.
    return Sampler(seed + u32(index >> INDEX_BITS), _reverse_bits(u32(index)))


@func
def draw(scene: Ref, work: Ref, sampler: Ref, step: i32) -> tuple[Vec4, Vec4]:
    """Two sets of four numbers in [0, 1). The camera is step 0 of a path, and each hit another."""
    # The hash keeps zero as zero, which would leave the first pixel of seed 0 unscrambled.
    seed = scatter_bits(sampler.pixel_seed + u32(step + 1) * u32(0x9E3779B9))
    shuffle = ti.select(u32(step) < TABLED_STEPS, scatter_bits(sampler.pixel_seed + u32(0x7F4A7C15)), seed)
    index, row = _scramble(sampler.reversed_index, shuffle), i32(step != 0) & 1
    numbers = through_memory(scene, work.lanes, _eight_numbers(scene, row, index, seed))
    if ti.static(scene.independent):
        state = seed + scatter_bits(sampler.reversed_index)
        for lane in range(WIDTH):
            work.lanes[lane] = f32(i32(scatter_bits(scatter_bits(state) + u32(lane)) >> 8)) * 2.0**-24
        numbers = work.lanes[:WIDTH]
    return numbers[:4], numbers[4:]
