"""Binary search in records."""

from raytrace.kernels.language import Expr, Ref, bind, f32, func, i32, macro, ti
from raytrace.kernels.records import MOST_WORDS, real_at
from raytrace.kernels.vectors import BELOW_ONE, TINY, fmax, fmin


@func
def find_interval(words: Ref, first: i32, stride: Ref, intervals: i32, value: f32) -> tuple[i32, f32, f32]:
    """Among rising floats, the interval that holds `value`, how far into it that lies, and its width."""
    index, remaining = 0, intervals
    while remaining > 1:
        half = remaining >> 1
        index += half * (real_at(words, first + (index + half) * stride) <= value)
        remaining -= half
    start = real_at(words, first + index * stride)
    width = real_at(words, first + (index + 1) * stride) - start
    return index, fmin((value - start) / fmax(width, TINY), BELOW_ONE), width


@macro
def find_among(words: Expr, first: Expr, intervals: int, value: Expr) -> tuple[Expr, Expr, Expr]:
    """The same for 16 intervals side by side, in two steps of three comparisons that do not wait for each other."""
    assert intervals == 16
    first, value, index = bind(first), bind(value), bind(0)
    for step in (4, 1):
        place = bind((first + index) & MOST_WORDS)
        index = bind(index + step * sum(ti.cast(real_at(words, place + step * n) <= value, i32) for n in (1, 2, 3)))
    place = bind((first + index) & MOST_WORDS)
    start = bind(real_at(words, place))
    width = bind(real_at(words, place + 1) - start)
    return index, bind(fmin((value - start) / width, BELOW_ONE)), width
