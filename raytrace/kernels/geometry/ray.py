"""Rays and what they hit."""

from raytrace.kernels.language import Bool, Expr, Vec3, bind, f32, i32, macro, struct, ti
from raytrace.kernels.vectors import fmax, fmin, largest, nonzero, smallest

ROUNDING = 1e-6
"""A bound on the relative error of a short float32 calculation: about 16 roundings."""
HEAD_START = 6.0
"""In such errors, for a face that is on top."""


@struct
class Ray:
    origin: Vec3
    direction: Vec3
    """Of unit length."""
    near: f32
    far: f32
    is_in_glass: Bool
    blind: f32
    """Nearer than this it passes the backs of triangles."""


@struct
class Hit:
    instance: i32
    """0 for a miss."""
    slot: i32
    distance: f32
    """With the handicap."""
    handicap: f32
    """A few times the rounding error, added to the true distance to settle which of two coincident faces is first."""


@macro
def beyond(hit: Expr) -> Expr:
    """The `near` with which a ray goes on to its next hit."""
    return hit.distance + 0.6 * ti.abs(hit.handicap)


@macro
def box_span(low: Expr, high: Expr, origin: Expr, direction: Expr) -> tuple[Expr, Expr]:
    """The distances at which a line enters and leaves a box. If it misses, the first is the greater."""
    scale = bind(1.0 / nonzero(direction, 1e-18))
    to_low, to_high = bind((low - origin) * scale), bind((high - origin) * scale)
    return largest(fmin(to_low, to_high)), smallest(fmax(to_low, to_high))
