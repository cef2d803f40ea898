"""In a spectral kernel a colour's three numbers are its values at three wavelengths (Wilkie et al. 2014).

A path draws one `Band` of them, and keeps it in the workspace.
"""

from raytrace.kernels.bsdf.layout import SHORT, TINTS_COLOR, Material, SpectrumBinding
from raytrace.kernels.language import Expr, Ref, Vec3, bind, f32, func, i32, item, macro, ti, vector
from raytrace.kernels.layout import BANDS, Band
from raytrace.kernels.records import put, real_at
from raytrace.kernels.vectors import apply, as_bits, clamp, fmax
from raytrace.scene.surface import IOR_RANGE

_LEAST_COLOR = 1e-6
"""A path that lends its light must go on from a surface that is black at its own wavelengths alone."""
_OF_EVERY_MATERIAL = Material.color, Material.ambient
_OF_LONG_MATERIALS = (
    *(Material.specular_color, Material.sheen_color, Material.transmittance),
    *(Material.eta, Material.k, Material.absorption, Material.scattering),
)


@macro
def _band(scene: Expr, number: Expr) -> Band:
    return Band(scene.records, scene.settings.bands + number * Band.SIZE)


@func
def choose_band(work: Ref, u: f32) -> None:
    """One number chooses the hero too, so that the heroes of a pixel are stratified over the whole spectrum."""
    number = i32(u * (3 * BANDS))
    work.hero, work.band = number // BANDS, number % BANDS


@macro
def lifted(scene: Expr, band: Expr, rgb: Expr) -> Expr:
    """A smooth spectrum with this colour. In an RGB kernel, the colour itself."""
    return apply(_band(scene, band).from_rgb, rgb) if scene.spectral else rgb


@macro
def as_rgb(scene: Expr, band: Expr, light: Expr) -> Expr:
    """Some of it may be negative, since no single wavelength lies inside the gamut."""
    return apply(_band(scene, band).to_rgb, light) if scene.spectral else light


@macro
def _tabled(scene: Expr, band: Expr, spectrum: Expr) -> Expr:
    first = bind(spectrum + 3 * band)
    return vector([real_at(scene.records, first + lane) for lane in range(3)])


@func
def shaped(scene: Ref, work: Ref, rgb: Vec3, spectrum: i32) -> Vec3:
    """Lifted, and multiplied by the spectrum at this address unless it is 0."""
    result = lifted(scene, work.band, rgb)
    if ti.static(scene.spectral):
        if spectrum != 0:
            result *= _tabled(scene, work.band, spectrum)
    return result


@macro
def _lift_fields(scene: Expr, material: Expr, is_long: bool) -> None:
    for field in _OF_LONG_MATERIALS if is_long else _OF_EVERY_MATERIAL:
        rgb = vector([real_at(material.words, field.offset + channel) for channel in range(3)])
        put(material, field, lifted(scene, material.band, rgb))


@macro
def _overwrite(words: Expr, offset: Expr, value: Expr) -> None:
    bits = bind(as_bits(value))
    for lane in range(3):
        item(words, offset + lane)._assign(item(bits, lane))


@func
def lift_material(scene: Ref, work: Ref, surface: Ref) -> None:
    """The one in the workspace."""
    material = Material(work.material, 0)
    put(material, Material.band, work.band)
    put(material, Material.emission, shaped(scene, work, material.emission, material.glow_spectrum))
    _lift_fields(scene, material, False)
    if material.flags & SHORT == 0:
        _lift_fields(scene, material, True)
    for index in range(material.spectrum_count):
        binding = SpectrumBinding(scene.records, material.spectra + index * SpectrumBinding.SIZE)
        is_tinted = binding.offset == Material.color.offset and material.flags & TINTS_COLOR != 0
        tint = ti.select(is_tinted, surface.color.xyz, 1.0)
        _overwrite(work.material, binding.offset, shaped(scene, work, tint, binding.spectrum))
    put(material, Material.color, fmax(material.color, ti.select(material.luminance > 0.0, _LEAST_COLOR, 0.0)))


@func
def indices_of(scene: Ref, work: Ref, material: Ref) -> Vec3:
    """Of refraction, at the path's wavelengths."""
    ior = material.ior + (material.ior - 1.0) * material.dispersion * _band(scene, work.band).bends
    return clamp(ior, IOR_RANGE[0], IOR_RANGE[1])
