"""Arithmetic for kernels, as macros."""

import functools
import math
import operator
from collections.abc import Callable, Sequence

from raytrace.kernels.language import Expr, bind, f32, i32, item, macro, ti, vector

PI = math.pi
TINY = 1e-30
BELOW_ONE = 0.99999994
"""The last float32 before it, for a random number that is used again."""
FAR = 1e30
"""Stands for infinity, which a GPU's compiler may assume away."""


@macro
def parts(value: Expr) -> list[Expr]:
    value = bind(value)
    return [item(value, index) for index in range(value.n)]


def _fold(combine: Callable[[Expr, Expr], Expr], value: Expr) -> Expr:
    return functools.reduce(combine, parts(value))


@macro
def fmin(a: Expr, b: Expr) -> Expr:
    """One instruction, where `ti.min` spends three on NaN."""
    a, b = bind(a), bind(b)
    return ti.select(a < b, a, b)


@macro
def fmax(a: Expr, b: Expr) -> Expr:
    a, b = bind(a), bind(b)
    return ti.select(a > b, a, b)


@macro
def clamp(value: Expr, low: Expr, high: Expr) -> Expr:
    return fmin(fmax(value, low), high)


@macro
def total(value: Expr) -> Expr:
    return _fold(operator.add, value)


@macro
def mean(value: Expr) -> Expr:
    return total(value) * (1 / 3)


@macro
def largest(value: Expr) -> Expr:
    return _fold(fmax, value)


@macro
def smallest(value: Expr) -> Expr:
    return _fold(fmin, value)


@macro
def smallest_int(value: Expr) -> Expr:
    return _fold(ti.min, value)


@macro
def any_bits(value: Expr) -> Expr:
    return _fold(operator.or_, value)


@macro
def square(value: Expr) -> Expr:
    value = bind(value)
    return value * value


@macro
def root(value: Expr) -> Expr:
    """A square root that forgives rounding below zero."""
    return ti.sqrt(fmax(value, 0.0))


@macro
def mix(a: Expr, b: Expr, amount: Expr) -> Expr:
    a = bind(a)
    return a + (b - a) * amount


@macro
def polynomial(coefficients: Sequence[float], x: Expr) -> Expr:
    """The highest power comes first."""
    x = bind(x)
    return functools.reduce(lambda result, coefficient: result * x + coefficient, coefficients)


@macro
def sign(value: Expr) -> Expr:
    """1 or -1, never 0. It copies the sign bit, since a select can become a branch."""
    return as_float((as_bits(value) & -(2**31)) | 0x3F800000)


@macro
def nonzero(value: Expr, least: float = TINY) -> Expr:
    """A safe divisor."""
    value = bind(value)
    return ti.select(ti.abs(value) < least, least, value)


@macro
def dot(a: Expr, b: Expr) -> Expr:
    return functools.reduce(operator.add, map(operator.mul, parts(a), parts(b)))


@macro
def length_squared(value: Expr) -> Expr:
    value = bind(value)
    return dot(value, value)


@macro
def length(value: Expr) -> Expr:
    return ti.sqrt(length_squared(value))


@macro
def normalize(value: Expr) -> Expr:
    """The zero vector stays zero."""
    value = bind(value)
    squared = bind(length_squared(value) + 1e-37)
    # The root and the quotient do not wait for each other.
    return value * bind(ti.sqrt(squared) * (1.0 / squared))


@macro
def direction_and_length(value: Expr) -> tuple[Expr, Expr]:
    """Also for a vector whose square would leave float32's range. The length is never 0."""
    value = bind(value)
    exponent = bind(ti.max(_fold(ti.max, as_bits(value) & 0x7F800000), 0x00800000))
    scaled = bind(value * bind(as_float(0x7F000000 - exponent)))
    size = bind(ti.sqrt(length_squared(scaled) + 1e-12))
    return scaled * bind(1.0 / size), size * as_float(exponent)


@macro
def cross(a: Expr, b: Expr) -> Expr:
    (ax, ay, az), (bx, by, bz) = parts(a), parts(b)
    return vector([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


@macro
def reflect(direction: Expr, normal: Expr) -> Expr:
    """Both the direction and its mirror image point away from the surface."""
    direction, normal = bind(direction), bind(normal)
    return normal * bind(2.0 * dot(direction, normal)) - direction


def _rows(matrix: Expr) -> list[list[Expr]]:
    matrix = bind(matrix)
    return [[item(matrix, row, column) for column in range(matrix.m)] for row in range(matrix.n)]


def _product(rows: list[list[Expr]], value: Expr) -> Expr:
    entries = parts(value)
    return vector([functools.reduce(operator.add, map(operator.mul, row, entries)) for row in rows])


@macro
def apply(matrix: Expr, value: Expr) -> Expr:
    return _product(_rows(matrix), value)


@macro
def apply_transposed(matrix: Expr, value: Expr) -> Expr:
    return _product([list(column) for column in zip(*_rows(matrix), strict=True)], value)


@macro
def last_row(matrix: Expr) -> Expr:
    return bind(vector(_rows(matrix)[-1]))


@macro
def from_rows(*rows: Expr) -> Expr:
    return vector([parts(row) for row in rows])


@macro
def determinant(matrix: Expr) -> Expr:
    x, y, z = (vector(row) for row in _rows(matrix))
    return dot(x, cross(y, z))


@macro
def inverse(matrix: Expr) -> Expr:
    x, y, z = (bind(vector(list(column))) for column in zip(*_rows(matrix), strict=True))
    first = bind(cross(y, z))
    return from_rows(first, cross(z, x), cross(x, y)) * bind(1.0 / dot(x, first))


@macro
def basis(normal: Expr) -> Expr:
    """A rotation whose last row is `normal` (Duff et al. 2017).

    Its seam is moved off z = 0, so that it does not flip to and fro across a wall.
    """
    x, y, z = parts(normal)
    side = bind(sign(z + 0.3))
    a = bind(-1.0 / (side + z))
    b = bind(x * y * a)
    return vector([[1.0 + side * x * x * a, side * b, -side * x], [b, side + y * y * a, -y], [x, y, z]])


@macro
def as_bits(value: Expr) -> Expr:
    return ti.bit_cast(value, i32)


@macro
def as_float(bits: Expr) -> Expr:
    return ti.bit_cast(bits, f32)


@macro
def is_finite(value: Expr) -> Expr:
    """Tests the exponents' bits, which no compiler can assume away."""
    return _fold(ti.max, as_bits(value) & 0x7F800000) != 0x7F800000


@macro
def highest_bit(mask: Expr) -> Expr:
    return 31 - ti.lang.ops.clz(mask)
