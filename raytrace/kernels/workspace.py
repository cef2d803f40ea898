"""The arrays that a thread works in."""

from typing import TYPE_CHECKING, Any, TypeAlias

from raytrace.kernels.bsdf.layout import MATERIAL_WORDS
from raytrace.kernels.geometry.layout import STACK_SIZE
from raytrace.kernels.guiding.layout import MOST_CLUSTERS, MOST_STOPS
from raytrace.kernels.language import Bool, Vec3, f32, i32, struct, ti
from raytrace.kernels.layout import WIDTH

if TYPE_CHECKING:
    _Stack: TypeAlias = Any
    _Lanes: TypeAlias = Any
    _Words: TypeAlias = Any
    _Edges: TypeAlias = Any
    _Prospects: TypeAlias = Any
    _StopInts: TypeAlias = Any
    _StopFloats: TypeAlias = Any
else:
    _Stack = ti.types.vector(STACK_SIZE, i32)
    _Lanes = ti.types.vector(2 * WIDTH, f32)
    _Words = ti.types.vector(MATERIAL_WORDS, i32)
    _Edges = ti.types.vector(MOST_CLUSTERS + 1, i32)
    _Prospects = ti.types.vector(MOST_CLUSTERS, f32)
    _StopInts = ti.types.vector(MOST_STOPS, i32)
    _StopFloats = ti.types.vector(MOST_STOPS, f32)


@struct
class Workspace:
    """Declare it once a thread: doing so fills it with zeros."""

    links: _Stack
    """Those that a ray has still to visit."""
    distances: _Stack
    """The bits of the distance to each."""
    lanes: _Lanes
    material: _Words
    """The `Material` at the hit in hand, with its textures filled in."""
    links_to_lights: i32
    """Of the material or medium at which the path last scattered."""
    band: i32
    hero: i32
    """See `spectral`."""
    indirect: Vec3
    """The part of the path's light that has been scattered more than once."""
    matte: i32
    is_bare: Bool
    """See `integrators.mattes`."""
    prospects: _Prospects
    cluster_edges: _Edges
    has_weighed: Bool
    """Whether the latest choice of a light went by those edges; see `lights.prospects`."""
    stop_sums: _StopInts
    """This and the rest are the notes of `guiding.lessons`."""
    stop_bins: _StopInts
    stop_clusters: _StopInts
    stop_weights: _StopFloats
    stop_chances: _StopFloats
    stop_lights: _StopFloats
    stop_lamps: _StopFloats
    stop_expected: _StopFloats
