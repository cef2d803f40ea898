"""The record of each kind of light."""

from raytrace.kernels.records import Record, integer, real

TRIANGLE_LIGHT, BALL_LIGHT, SHAPE_LIGHT, POINT_LIGHT, SPOT_LIGHT, GONIOMETRIC_LIGHT = range(6)
SUN_LIGHT, PROBE_LIGHT, UNIFORM_LIGHT, AMBIENT_LIGHT = range(6, 10)
SMOOTH_FADE, LINEAR_FADE, SQUARED_FADE, QUARTIC_FADE = range(4)


class Cluster(Record):
    count = integer()
    cdf = integer()
    """count + 1 floats from 0 to 1."""
    lights = integer()
    """Their addresses."""


class Light(Record):
    kind = integer()
    frame = integer()
    probability = real()
    """Of being chosen within its cluster."""
    cluster = integer()


class SurfaceLight(Light):
    """A shape or one triangle. Its frame is its instance."""

    slot = integer()
    material = integer()
    slack = real()
    """How far rounding can move its surface."""


class TriangleLight(SurfaceLight):
    """Repeats its triangle, in its instance's space."""

    corner = real(3)
    edges = real(2, 3)
    normal = real(3)
    area = real()


class BallLight(SurfaceLight):
    """A sphere that is round, still and untextured."""

    centre = real(3)
    radius = real()


class Lamp(Light):
    """A light with no material to hold these."""

    source = integer()
    spectrum = integer()


class LocalLight(Record):
    """A lamp that the local integrator evaluates at every hit."""

    light = integer()
    attenuation = real(3)
    ambient = real(3)
    diffuse = real(3)
    specular = real(3)


class PointLight(Lamp):
    intensity = real(3)


class SpotLight(PointLight):
    """Shines along its +Z. Angles are kept as 1 - cosine, which is precise for narrow cones."""

    outer = real()
    inner = real()
    falloff = integer()
    exponent = real()


class GoniometricLight(PointLight):
    axes = real(3, 3)
    """Within its frame: the horizontal angles 0 and 90, and the nadir."""
    steps = integer(2)
    """The vertical and the horizontal angles, less one."""
    vertical = integer()
    """Radians."""
    horizontal = integer()
    """Turns."""
    shares = integer()
    """Of its intensity: a row for each horizontal angle."""


class DistantLight(Lamp):
    luminance = real(3)


class SunLight(DistantLight):
    """Shines along its +Z. If it has no size, `luminance` is its illuminance."""

    spread = real()
    """1 - cosine of its angular radius."""


class ProbeLight(DistantLight):
    texture = integer()
    cells = integer(2)
    """Columns and rows of its sampling grid."""
    row_cdf = integer()
    column_cdfs = integer()
