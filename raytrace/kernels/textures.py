"""Texture lookup."""

from raytrace.kernels.language import Expr, Ref, Vec2, Vec3, Vec4, bind, f32, func, i32, macro, ti, vector
from raytrace.kernels.layout import CLAMP, MIRRORED, Settings, Texture
from raytrace.kernels.records import real_at
from raytrace.kernels.vectors import TINY, apply, clamp, fmax, parts


@macro
def _wrapped(index: Expr, size: Expr, mode: Expr) -> Expr:
    """For indices within one period of the picture, or one step outside."""
    period = bind(ti.select(mode == MIRRORED, 2 * size, size))
    index = bind(index)
    turned = bind(ti.select(index < 0, index + period, ti.select(index >= period, index - period, index)))
    inside = ti.select(mode == CLAMP, index, ti.select(turned < size, turned, period - 1 - turned))
    return ti.max(ti.min(inside, size - 1), 0)


@macro
def _decode_bytes(records: Expr, word: Expr, encoding: Expr) -> Expr:
    word, table = bind(word), bind(encoding + Settings.byte_values.offset)
    color = [real_at(records, table + ((word >> shift) & 255)) for shift in (0, 8, 16)]
    return vector([*color, ((word >> 24) & 255) * (1 / 255)])


@macro
def _decode_floats(texels: Expr, address: Expr, stride: Expr) -> Expr:
    alpha = ti.select(stride == 4, real_at(texels, address + stride - 1), 1.0)
    return vector([*(real_at(texels, address + channel) for channel in range(3)), alpha])


@func
def look_up(scene: Ref, address: i32, uv: Vec2) -> Vec3:
    """Texels are decoded first and blended after."""
    texture = Texture(scene.records, address)
    size, wrap, stride = texture.size, texture.wrap, texture.stride
    position = apply(texture.texel_from_uv, Vec3(uv, 1.0))
    period = ti.cast(ti.select(wrap == MIRRORED, 2 * size, size), f32)
    position = ti.select(wrap == CLAMP, clamp(position, 0.0, period), position - period * ti.floor(position / period))
    position = ti.select(texture.nearest != 0, ti.floor(position), position - 0.5)
    corner = ti.floor(position)
    low, onward = ti.cast(corner, i32), position - corner
    first, second = _wrapped(low, size, wrap), _wrapped(low + 1, size, wrap)
    rgba = Vec4(0.0)
    for tap in range(4):
        is_second = ti.math.ivec2(tap & 1, tap >> 1) != 0
        x, y = parts(ti.select(is_second, second, first))
        weights = ti.select(is_second, onward, 1.0 - onward)
        texel = texture.first + (y * size.x + x) * stride
        if stride == 1:
            rgba += _decode_bytes(scene.records, scene.texels[texel], texture.encoding) * (weights.x * weights.y)
        else:
            rgba += _decode_floats(scene.texels, texel, stride) * (weights.x * weights.y)
    value = apply(texture.value_from_rgba, rgba) + texture.bias
    if texture.exponent != 1.0:
        value = ti.pow(fmax(value, TINY), texture.exponent)
    return clamp(value, texture.low, texture.high)
