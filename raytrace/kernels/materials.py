"""The material at a hit: chosen from a mix, with its textures and vertex colours filled in."""

from raytrace.kernels.bsdf.disney import luminance_of
from raytrace.kernels.bsdf.layout import (
    MATERIAL_WORDS,
    MIX,
    SHORT,
    TINTS_COLOR,
    TINTS_EMISSION,
    TINTS_OPACITY,
    Binding,
    Material,
)
from raytrace.kernels.language import Ref, func, i32, ti
from raytrace.kernels.layout import WIDTH
from raytrace.kernels.records import Record, integer, put
from raytrace.kernels.textures import look_up
from raytrace.kernels.vectors import BELOW_ONE, as_bits, fmin

_SHORT_GROUPS = -(-Material.roughness.offset // WIDTH)
_COMMON_GROUPS = Material.ambient.offset // WIDTH


class _Group(Record):
    words_in_it = integer(WIDTH)


@func
def _copy_group(scene: Ref, work: Ref, material: Ref, first: i32) -> None:
    words = _Group(scene.records, material.address + first).words_in_it
    for word in ti.static(range(WIDTH)):
        work.material[first + word] = words[word]


@func
def _copy_with_textures(scene: Ref, work: Ref, material: Ref, surface: Ref) -> None:
    for group in range(ti.select(material.flags & SHORT != 0, _SHORT_GROUPS, _COMMON_GROUPS)):
        _copy_group(scene, work, material, (group & 255) * WIDTH)
    if ti.static(scene.has_extras):
        for first in ti.static(range(Material.ambient.offset, MATERIAL_WORDS, WIDTH)):
            _copy_group(scene, work, material, first)
    for index in range(material.binding_count):
        binding = Binding(scene.records, material.bindings + index * Binding.SIZE)
        value = as_bits(look_up(scene, binding.texture, ti.select(binding.uv_set == 0, surface.uv, surface.second_uv)))
        for channel in ti.static(range(3)):
            if channel < binding.size:
                work.material[binding.offset + channel] = value[channel]


@func
def fetch_material(scene: Ref, work: Ref, first: i32, surface: Ref, choice: Ref) -> None:
    """Leaves it in the workspace. A mix uses `choice`, a random number, and leaves it fit to be used again."""
    address, material = first, Material(work.material, 0)
    while True:
        _copy_with_textures(scene, work, Material(scene.records, address), surface)
        if material.kind != MIX:
            break
        amount = material.amount
        address = ti.select(choice < amount, material.mixed.y, material.mixed.x)
        choice = fmin(ti.select(choice < amount, choice / amount, (choice - amount) / (1.0 - amount)), BELOW_ONE)
    if material.flags & TINTS_COLOR:
        put(material, Material.color, material.color * surface.color.xyz)
    if material.flags & TINTS_EMISSION:
        put(material, Material.emission, material.emission * surface.color.xyz)
    if material.flags & TINTS_OPACITY:
        put(material, Material.opacity, material.opacity * surface.color.w)
    if material.cutoff > 0.0:
        put(material, Material.opacity, ti.select(material.opacity >= material.cutoff, 1.0, 0.0))
    if ti.static(scene.media):
        put(material, Material.body, first)
    if ti.static(scene.spectral):
        put(material, Material.luminance, luminance_of(material.color))
