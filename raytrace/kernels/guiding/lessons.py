"""What a path notes at its stops, and adds to the sums of their cells.

Light is counted in units of what is noticeable at the path's pixel, so the tables favour what shows.
"""

from raytrace.kernels.guiding.cells import bin_of, cell_key
from raytrace.kernels.guiding.layout import (
    BIN_SUMS,
    CLUSTER_SUMS,
    IDLE,
    LEARNING,
    MOST_STOPS,
    PRODUCT_SUM,
    SCATTER_SUM,
    SECTORS,
    SUMS,
    SURVEY_ROWS,
    SURVEYED_STOPS,
    SURVEYING,
    UNIT,
    WEIGHT_SUM,
    guide_of,
)
from raytrace.kernels.lanes import has_vectors
from raytrace.kernels.language import Bool, Ref, Vec3, f32, func, i32, struct, ti, u32, zeroed
from raytrace.kernels.records import real_at
from raytrace.kernels.vectors import as_bits, clamp, fmin, mix

_RELIANCE = 0.8
"""On the next cell's table rather than on the rest of the path."""
_MOST = 2.0**24
_MOST_IN_A_BIN = 64.0
"""Lest one stray path steer a whole cell."""


@struct
class Pupil:
    """The part of a path that learns."""

    mode: i32
    number: i32
    """Among the paths that survey."""
    first_cell: i32
    """Of its worker's sums."""
    importance: f32
    stops: i32
    """Those noted in the workspace."""
    is_noted: Bool
    """Whether the latest hit is among them."""
    light_chance: f32


@func
def enrol(scene: Ref, pixel: i32, sample: i32, worker: i32, may_learn: Bool, weight: f32) -> Pupil:
    guide, pupil = guide_of(scene), zeroed(Pupil)
    if guide.importances != 0:
        pupil.importance = real_at(scene.guide, guide.importances + pixel) * weight
    if guide.mode != IDLE and may_learn:
        pupil.first_cell = (worker << guide.depth) * has_vectors()
        ordinal = u32((sample - guide.first_sample) * scene.settings.width * scene.settings.height + pixel)
        pupil.number = i32(ordinal // u32(guide.stride))
        pupil.mode = ti.select(ordinal == u32(pupil.number * guide.stride), guide.mode, IDLE)
    return pupil


@func
def _add(scene: Ref, index: i32, value: f32) -> None:
    count = clamp(value, 0.0, _MOST) * (1 / UNIT)
    high = i32(count * 2.0**-31)
    low, word = i32(count - high * 2.0**31), 2 * index
    if ti.static(has_vectors()):
        # Each of the CPU's workers has sums of its own, since an atomic addition would stall it.
        both = scene.lessons[word] + low
        scene.lessons[word] = both & 0x7FFFFFFF
        scene.lessons[word + 1] = scene.lessons[word + 1] + high - (both >> 31)
    elif count >= 1.0:
        before = ti.atomic_add(scene.lessons[word], low)
        ti.atomic_add(scene.lessons[word + 1], high - (((before & 0x7FFFFFFF) + low) >> 31))


@func
def _survey(scene: Ref, pupil: Ref, row: i32, position: Ref, direction: Vec3) -> None:
    words = as_bits(cell_key(position, direction))
    for axis in ti.static(range(6)):
        scene.lessons[(pupil.number * SURVEY_ROWS + row) * 6 + axis] = words[axis]


@func
def note_escape(scene: Ref, pupil: Ref, origin: Ref, direction: Ref, weight: f32) -> None:
    if pupil.mode == SURVEYING:
        _survey(scene, pupil, SURVEYED_STOPS, origin, direction * weight)


@func
def note_stop(
    scene: Ref, work: Ref, pupil: Ref, cell: i32, position: Ref, normal: Ref, weight: f32, expected: f32
) -> None:
    """`cell` is a number, and `expected` what its table says that going on will find."""
    if pupil.mode == SURVEYING and pupil.stops < SURVEYED_STOPS:
        _survey(scene, pupil, pupil.stops, position, normal)
    if pupil.stops < MOST_STOPS:
        work.stop_sums[pupil.stops], work.stop_weights[pupil.stops] = (pupil.first_cell + cell) * SUMS, weight
        work.stop_bins[pupil.stops], work.stop_chances[pupil.stops], work.stop_lamps[pupil.stops] = 0, 0.0, 0.0
        work.stop_expected[pupil.stops] = expected
        pupil.stops += 1
        pupil.is_noted = True


@func
def note_choices(work: Ref, pupil: Ref, light: Ref, light_chance: f32, response: Ref, chance: f32, seen: f32) -> None:
    """Of the latest stop, which must have been noted. `seen` is the light that the path has found so far."""
    last = pupil.stops - 1
    work.stop_clusters[last], pupil.light_chance = light.cluster, light_chance * light.cluster_chance
    work.stop_chances[last], work.stop_lights[last] = chance, seen
    if response.is_diffuse:
        ring, sector = bin_of(response.direction)
        work.stop_bins[last] = BIN_SUMS + ring * SECTORS + sector


@func
def note_light(work: Ref, pupil: Ref, light: f32) -> None:
    """The latest stop's light sample has arrived."""
    if pupil.is_noted:
        work.stop_lights[pupil.stops - 1] += light
        work.stop_lamps[pupil.stops - 1] = (light * pupil.importance) ** 2 * pupil.light_chance


@func
def hand_in(scene: Ref, work: Ref, pupil: Ref, seen: f32) -> None:
    """`seen` is all the light that the path found. A square is weighed by its chance, which undoes the roulette."""
    if pupil.mode == LEARNING:
        for stop in range(pupil.stops):
            sums, found = work.stop_sums[stop], (seen - work.stop_lights[stop]) * pupil.importance
            weight, steadier = work.stop_weights[stop], found
            if stop + 1 < pupil.stops:
                # The rest of one path is noise, and the next cell's mean is not (Dahm and Keller 2017).
                hop = (work.stop_lights[stop + 1] - work.stop_lights[stop]) * pupil.importance
                steadier = mix(found, hop + work.stop_expected[stop + 1], _RELIANCE)
            steadier = fmin(steadier, _MOST_IN_A_BIN)
            _add(scene, sums + WEIGHT_SUM, weight * weight)
            _add(scene, sums + PRODUCT_SUM, weight * steadier)
            _add(scene, sums + SCATTER_SUM, found * found * work.stop_chances[stop])
            _add(scene, sums + CLUSTER_SUMS + work.stop_clusters[stop], work.stop_lamps[stop])
            _add(scene, sums + work.stop_bins[stop], ti.select(work.stop_bins[stop] != 0, steadier, 0.0))
