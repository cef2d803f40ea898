"""Work on eight lanes at once, in the forms that LLVM turns into vector instructions.

Taichi emits scalars. LLVM joins them only if every lane has the same operations and they end in a reduction or in
neighbouring stores. A constant that differs by lane spoils this, since some lanes then get simplified and others not,
so such constants are read from memory. The triangle test is too long for that pass, and is a loop over the lanes for
LLVM's loop vectoriser. A GPU has no vector instructions, and always loops.
"""

from raytrace.kernels.geometry.layout import LANE_BITS_ROW, LANE_NUMBERS_ROW
from raytrace.kernels.language import Expr, bind, item, macro, ti, vector
from raytrace.kernels.layout import WIDTH
from raytrace.kernels.vectors import any_bits, parts, smallest_int


@macro
def has_vectors() -> bool:
    return ti.lang.impl.current_cfg().arch == ti.cpu


@macro
def lane_mask(scene: Expr, holds: Expr) -> Expr:
    """One bit for each lane that holds."""
    bits = bind(item(scene.nodes, LANE_BITS_ROW))
    return any_bits(ti.select(holds, bits, 0))


@macro
def nearest_lane(scene: Expr, bits: Expr) -> Expr:
    """The lane with the least distance, given as bits. Within eight units in the last place, the first."""
    return smallest_int((bits & -WIDTH) | bind(item(scene.nodes, LANE_NUMBERS_ROW))) & (WIDTH - 1)


@macro
def through_memory(scene: Expr, row: Expr, value: Expr) -> Expr:
    """The same eight floats, but stored in `row` and read back at an offset that LLVM cannot know to be zero."""
    if not has_vectors():
        return value
    for lane, entry in enumerate(parts(value)):
        item(row, lane)._assign(entry)
    zero = bind(scene.settings.zero & WIDTH)
    return vector([item(row, zero + lane) for lane in range(WIDTH)])
