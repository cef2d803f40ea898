"""The record of a material, and its kinds and flags."""

from raytrace.kernels.layout import WIDTH
from raytrace.kernels.records import Record, integer, real
from raytrace.scene.assets import TABLE_SHAPE

LAMBERT, MIRROR, METAL, CONDUCTOR, GLASS, PLASTIC = range(6)
OREN_NAYAR, MICROFACET, PHONG, BLINN_PHONG, LAFORTUNE, WARD, ASHIKHMIN_SHIRLEY, MEASURED = range(6, 14)
BURLEY, CONSERVING, MIX = range(14, 17)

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


class CosineLobe(Record):
    color = real(3)
    matrix = real(3, 3)
    exponent = real()


class MeasuredTable(Record):
    values = integer()
    cdf = real(TABLE_SHAPE[0] + 1)
    """Over its rows of half angles."""
