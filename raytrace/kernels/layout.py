"""The records that all kernels share. Those of one subject are in the `layout` of its package."""

from raytrace.kernels.records import Record, integer, real

WIDTH = 8
"""The lanes of a vector."""
PERSPECTIVE, ORTHOGRAPHIC, PANORAMA = range(3)
REPEAT, CLAMP, MIRRORED = range(3)

BANDS = 512

FILTER_STEPS = 1024
TABLED_STEPS = 2


class Settings(Record):
    zero = integer()
    """See `lanes.through_memory`."""
    width = integer()
    height = integer()
    """Of the film."""
    picture_size = real(2)
    """Of one eye, before any crop."""
    top = integer()
    lefts = integer(2)
    """Added to a row of the film, and to a column of each eye, they give that of the picture."""
    eye_offsets = real(2)
    second_eye = integer()
    """Its first column."""
    first_number = integer()
    row_numbers = integer()
    """Pixels are numbered for the sampler as they would be without a crop."""
    seed = integer(2)
    clamp = real()
    max_bounces = integer()
    direct_only = integer()
    transparent = integer()
    camera = integer()
    root = integer()
    """The link at which rays start."""
    world = integer()
    """The instance that owns the triangles outside any other."""
    cluster_count = integer()
    clusters = integer()
    """Of the lights that can be sampled."""
    distant_clusters = integer()
    """They come first."""
    prospects = integer()
    """The address of what `lights.prospects` knows of the others, or 0 if there are not two of them."""
    lamps_low = real(3)
    lamps_high = real(3)
    """The corners of a box that holds everything that glows."""
    background_count = integer()
    background = integer()
    """The addresses of the lights that an escaping ray can see."""
    ambient_count = integer()
    ambients = integer()
    """Their addresses."""
    has_haze = integer()
    haze_color = real(3)
    haze_spectrum = integer()
    haze_density = real()
    haze_end = real()
    """0 unless it is linear."""
    haze_length = real()
    air = integer()
    """The address of an `Air`, or 0."""
    air_low = real(3)
    air_high = real(3)
    may_start_inside = integer()
    """Whether a body with a medium is near enough to the camera."""
    bands = integer()
    local_count = integer()
    local_lights = integer()
    shadows = integer()
    two_sided = integer()
    local_viewer = integer()
    pixel_filter = real(FILTER_STEPS + 1)
    """The filter's inverse CDF, in pixels from the centre."""
    byte_values = real(512)
    """What each 8-bit texel means: linear, then sRGB."""
    lane_multipliers = integer(WIDTH)
    sobol = integer(TABLED_STEPS * 512 * WIDTH)
    """See `sampler`."""


class Frame(Record):
    """world_from_object, over the shutter."""

    key_count = integer()
    """0 if it stands still."""
    keys = integer()
    linear = real(3, 3)
    translation = real(3)
    inverse = real(3, 3)


class MotionKey(Record):
    time = real()
    """From 0 as the shutter opens to 1 as it closes."""
    linear = real(3, 3)
    translation = real(3)


class Camera(Frame):
    """Looks along its -Z, with +Y up."""

    projection = integer()
    half_extent = real(2)
    """Of the picture: at a distance of 1, or in metres if orthographic."""
    shift = real(2)
    """In half extents."""
    near = real()
    lens_radius = real()
    focus_distance = real()
    convergence = real()
    blades = integer()
    blade_turn = real()


class Texture(Record):
    first = integer()
    size = integer(2)
    stride = integer()
    """Words for each texel: 1 holds four bytes; 3 and 4 are floats."""
    encoding = integer()
    """Where its colour bytes start in `Settings.byte_values`."""
    wrap = integer(2)
    nearest = integer()
    texel_from_uv = real(2, 3)
    value_from_rgba = real(3, 4)
    bias = real(3)
    exponent = real()
    low = real()
    high = real()


class Band(Record):
    """Three wavelengths, from the long, the middle and the short third of the spectrum."""

    from_rgb = real(3, 3)
    to_rgb = real(3, 3)
    """Over their density."""
    bends = real(3)
    """Times (ior - 1) / abbe, how far each one's index lies from `ior`."""


class Air(Record):
    absorption = real(3)
    absorption_spectrum = integer()
    scattering = real(3)
    scattering_spectrum = integer()
    anisotropy = real()
