"""The records in the arrays of `scene_view`, and the codes that they hold."""

from raytrace.kernels.records import Record, integer, real
from raytrace.scene.assets import TABLE_SHAPE

WIDTH = 8
NODE_ROWS = 7
LEAF_ROWS = 9
STACK_SIZE = 160
# Node 0 is not in the tree. Its rows hold each lane's number and bit, and a link to it leads nowhere.
LANE_NUMBERS_ROW, LANE_BITS_ROW = range(2)
NOWHERE = 0

# The low two bits of a link say what it leads to, and the rest where. A leaf's link also holds its count less one.
TO_NODE, TO_LEAF, TO_INSTANCE, TO_WORLD = range(4)
LINK_SHIFT = 2
LEAF_SHIFT = 5
NO_LINK = -1
MOST_LEAVES = 2**24 - 1

MESH, SPHERE, DISK, CYLINDER = range(4)
LAMBERT, MIRROR, METAL, CONDUCTOR, GLASS, PLASTIC = range(6)
OREN_NAYAR, MICROFACET, PHONG, BLINN_PHONG, LAFORTUNE, WARD, ASHIKHMIN_SHIRLEY, MEASURED = range(6, 14)
BURLEY, CONSERVING, MIX = range(14, 17)
TRIANGLE_LIGHT, BALL_LIGHT, SHAPE_LIGHT, POINT_LIGHT, SPOT_LIGHT, GONIOMETRIC_LIGHT = range(6)
SUN_LIGHT, PROBE_LIGHT, UNIFORM_LIGHT, AMBIENT_LIGHT = range(6, 10)
PERSPECTIVE, ORTHOGRAPHIC, PANORAMA = range(3)
SMOOTH_FADE, LINEAR_FADE, SQUARED_FADE, QUARTIC_FADE = range(4)
REPEAT, CLAMP, MIRRORED = range(3)

# A material's flags.
EMITS, EMITS_BACK, SEE_THROUGH, TAKES_LIGHT, THIN, BECKMANN, NONLINEAR = (1 << bit for bit in range(7))
NEEDS_UV, NEEDS_TANGENTS, TANGENTS_OF_SECOND_UV, HAS_NORMAL_MAP, HAS_BUMP_MAP = (1 << bit for bit in range(7, 12))
TINTS_COLOR, TINTS_EMISSION, TINTS_OPACITY, FLIPPED, BLACK_BACK, HIDDEN_BACK = (1 << bit for bit in range(12, 18))
SHORT = 1 << 18
"""It is Lambertian, and needs no field after its colour."""
UNNORMALIZED, SCHLICK_MASKING = 1 << 19, 1 << 20
BOUNDARY = 1 << 21
"""It is glass that bends no light, so rays and shadow rays go straight on into its medium."""
SUBSURFACE = 1 << 22
"""It is plastic whose base is a medium. A kernel without media shows the plastic."""
FLAT_SHADED, GOURAUD_SHADED = 1 << 23, 1 << 24
HOLDS_MEDIUM = 1 << 25
"""It is a boundary, or glass with no holes that absorbs or scatters."""
HOLDOUT, CATCHER, AREA_LIGHT, DEFORMS = (1 << bit for bit in range(26, 30))
"""Of the object that wears it."""

BANDS = 512

FILTER_STEPS = 1024
TABLED_STEPS = 2
# The high bits of a triangle's part: no corner has a normal; its corners are `FullVertex` records; it glows or has
# holes, and so goes before faces that coincide with it; it bounds solid glass.
FLAT, FULL, ON_TOP, OF_GLASS = -(2**31), 2**30, 2**29, 2**28
PART_BITS = OF_GLASS - 1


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


class Instance(Frame):
    """A placed mesh, or a placed shape of radius 1."""

    shape = integer()
    root = integer()
    materials = integer()
    """The address of each part's material."""
    rank = integer()
    """A shape's bits ON_TOP and OF_GLASS."""
    has_lights = integer()
    lights = integer()
    """Add a slot to find the address of that triangle's light. A shape's slot is 0."""
    polygons = integer()
    """If it is shaded flat, where the `Polygon` of slot 0 would be."""
    stretch_count = integer()
    stretches = integer()
    """If it deforms. One more than their count follow each other, and the last has only a time."""


class Stretch(Record):
    """A part of the shutter, in which a mesh's vertices go straight. Each leaf is followed by its last pose."""

    time = real()
    root = integer()


class Polygon(Record):
    centre = real(3)
    normal = real(3)


class Triangle(Record):
    corners = integer(3)
    """Addresses in `vertices`."""
    part = integer()
    normal = real(3)
    area = real()


class Vertex(Record):
    normal = real(3)
    """Zero for the face's own."""
    uv = real(2)


class FullVertex(Vertex):
    second_uv = real(2)
    color = real(4)
    tangent = real(4)
    """Zero to follow the UVs."""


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


class Binding(Record):
    """A texture that overwrites words of a material."""

    texture = integer()
    offset = integer()
    size = integer()
    uv_set = integer()


class Material(Record):
    kind = integer()
    flags = integer()
    bindings = integer()
    binding_count = integer()
    glow_binding_count = integer()
    """The first bindings are those of emission and opacity, which are all that sampling a light needs."""
    emission = real(3)
    opacity = real()
    cutoff = real()
    color = real(3)
    roughness = real()
    roughness_v = real()
    """Negative if absent; so are the sheen's and the coat's."""
    sheen_roughness = real()
    clearcoat_roughness = real()
    specular_color = real(3)
    specular_weight = real()
    sheen_color = real(3)
    anisotropic_rotation = real()
    transmittance = real(3)
    mixed = integer(2)
    amount = real()
    metallic = real()
    specular = real()
    specular_tint = real()
    anisotropic = real()
    subsurface = real()
    sheen = real()
    sheen_tint = real()
    clearcoat = real()
    clearcoat_gloss = real()
    transmission = real()
    ior = real()
    eta = real(3)
    k = real(3)
    absorption = real(3)
    normal = real(3)
    """As a normal map encodes it."""
    normal_strength = real()
    heights = real(4)
    """A step back and forth in U, then in V."""
    slope_from_heights = real(2)
    shininess = real()
    """Or Oren and Nayar's sigma."""
    shininess_v = real()
    lobes = integer()
    """The address of a `MeasuredTable`, or of a count that `CosineLobe` records follow."""
    ambient = real(3)
    """Negative if absent. From here on are the extras, which only some kernels copy."""
    links_to_lights = integer()
    """The address of a word for each source, which says whether its light counts here; 0 if all do."""
    source = integer()
    scattering = real(3)
    """Or the radius of SUBSURFACE."""
    phase_anisotropy = real()
    dispersion = real()
    """1 over the Abbe number."""
    glow_spectrum = integer()
    """Like any spectrum, the address of three factors for each band, or 0."""
    spectra = integer()
    spectrum_count = integer()
    band = integer()
    luminance = real()
    """Of the colour before it was lifted."""
    body = integer()
    """The address of what the object wears, before any mix. The last three are filled in at the hit."""


MATERIAL_WORDS = -(-Material.SIZE // WIDTH) * WIDTH
assert Material.ambient.offset % WIDTH == 0


class SpectrumBinding(Record):
    """A spectrum that replaces a colour of a material."""

    spectrum = integer()
    offset = integer()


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


class CosineLobe(Record):
    color = real(3)
    matrix = real(3, 3)
    exponent = real()


class MeasuredTable(Record):
    values = integer()
    cdf = real(TABLE_SHAPE[0] + 1)
    """Over its rows of half angles."""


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
