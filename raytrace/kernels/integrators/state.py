"""What a path carries from hit to hit."""

from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.guiding.lessons import Pupil
from raytrace.kernels.language import Bool, Vec2, Vec3, f32, i32, struct
from raytrace.kernels.media.bodies import Bodies
from raytrace.kernels.reuse.offers import Trader


@struct
class Path:
    time: f32
    light: Vec3
    coverage: f32
    throughput: Vec3
    """Zero once the path has ended."""
    compression: f32
    """The part of the throughput that comes from entering glass, and is given back on leaving it."""
    bounces: i32
    bounces_left: i32
    vertex: Vec3
    """Where it last scattered."""
    pdf: f32
    """Of that scattering; 0 if no light sample could have taken its place."""
    bodies: Bodies
    walks: i32
    """Each is one bounce fewer than it has counted."""
    walked: i32
    """Steps since it went under a surface."""
    is_dispersed: Bool
    ambient_share: f32
    """What it still sees of ambient light."""
    clarity: f32
    """What depth fog leaves of the hit in hand."""
    steps: i32
    """The hits so far, for the sampler."""
    is_waiting: Bool
    """For a shadow ray to pass through panes and cut-outs."""
    waiting_light: Vec3
    shadow_bounces: i32
    """Those of the light that its latest shadow ray brings."""
    waits_on_portal: Bool
    portal_pdfs: Vec2
    """Of that sample: as drawn, and by scattering."""
    cell: i32
    """The address of the cell from which it last chose a light."""
    next_cell: i32
    """The number of the cell at the hit in hand."""
    pupil: Pupil
    trader: Trader


@struct
class Shadow:
    """A light sample, which counts if its ray is clear."""

    ray: Ray
    light: Vec3
    is_portal: Bool
    bodies: Bodies
