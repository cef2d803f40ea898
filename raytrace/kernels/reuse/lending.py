"""What one path gives its partners, and what it is left with."""

from raytrace.kernels.bsdf.sketch import fade, highlight
from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.lanes import has_vectors
from raytrace.kernels.language import Ref, Vec2, Vec3, Vec4, f32, func, i32, ti
from raytrace.kernels.records import put, real_at
from raytrace.kernels.reuse.layout import PARTNERS, Trade, far_point, near_point, trade_address
from raytrace.kernels.spectral import as_rgb
from raytrace.kernels.vectors import PI, as_bits, dot, fmax, fmin, highest_bit, length_squared, mean

_DEAD = 1e-12
"""A path with no more throughput than this could not pay back what it is lent."""


@func
def _link(scene: Ref, near: Ref, giver: Ref) -> tuple[Vec3, f32, Vec2, Vec3]:
    """From a near point to the giver's far one: direction, distance, and the white lobes at either end.

    The near point's are its albedo's and shine's, times the geometry term. The far point's are its albedo's, and
    its shine's for each of the two ways that light has come.
    """
    far = far_point(giver)
    step = far.position - near.position
    nearness = 1.0 / (length_squared(step) + 1e-37)
    direction = step * ti.sqrt(nearness)
    leaving, arriving = dot(near.normal, direction), -dot(far.outward, direction)
    geometry = ti.select((leaving > near.cutoff) & (arriving > far.cutoff), leaving * arriving * nearness, 0.0)
    here, there = Vec2(1 / PI, 0.0), Vec3(1 / PI, 0.0, 0.0)
    if ti.static(scene.general):
        here.x *= ti.select(mean(near.albedo) > _DEAD, fade(near.is_coated != 0, leaving), 0.0)
        if near.alpha != 0.0 and mean(near.shine) > _DEAD:
            here.y = highlight(near.alpha, near.normal, near.viewer, direction)
        if far.is_coated:
            there.x *= fade(True, fmax(-dot(far.normal, direction), 0.0))
            there.y = highlight(far.alpha, far.normal, -direction, giver.to_lamp)
            there.z = highlight(far.alpha, far.normal, -direction, giver.onward)
    return direction, dot(step, direction), here * geometry, there


@func
def _reflected(scene: Ref, near: Ref, lobes: Ref) -> Vec3:
    return near.albedo * lobes.x + near.shine * lobes.y if ti.static(scene.general) else near.albedo * lobes.x


@func
def give(scene: Ref, work: Ref, plan: Ref, group: i32, place: i32, count: i32, start: i32) -> None:
    """To `count` partners in a row from `start`, who stand for all."""
    giver = Trade(scene.trades, trade_address(group, place))
    far = far_point(giver)
    cosines = fmax(Vec2(dot(far.normal, giver.to_lamp), dot(far.normal, giver.onward)), 0.0)
    faded = cosines * fade(scene.general and far.is_coated != 0, cosines)
    diffuse = far.albedo * (giver.from_lamp * faded.x + giver.from_onward * faded.y)
    from_lamp, from_onward = far.shine * giver.from_lamp * cosines.x, far.shine * giver.from_onward * cosines.y
    own_here, own_there, scale, given = Vec2(0.0), Vec3(0.0), 0.0, Vec3(0.0)
    # The first turn is the giver's own.
    for turn in range(count + 1):
        number = (start + turn) & (PARTNERS - 1)
        other = ti.select(turn == 0, place, plan.words[plan.partners + place * PARTNERS + number])
        receiver = Trade(scene.trades, trade_address(group, other))
        if receiver.rank == giver.rank:
            direction, distance, here, there = _link(scene, near_point(receiver), giver)
            if turn == 0:
                own_here, own_there = here, there
                scale = distance * distance / fmax(-dot(far.outward, direction), 1e-3)
            else:
                here, there = fmin(here, own_here) * scale, fmin(there, own_there)
                light = diffuse * there.x
                if ti.static(scene.general):
                    light += from_lamp * there.y + from_onward * there.z
                if fmin(mean(light), here.x + here.y) > 0.0:
                    ray = Ray(near_point(receiver).position, direction, 0.0, distance * (1.0 - 1e-4), False, 0.0)
                    if trace(scene, work, ray, 0.0, True).instance == 0:
                        light, share = as_rgb(scene, giver.band, light), PARTNERS / (PARTNERS + 1) / count
                        given += _reflected(scene, near_point(giver), here) * light * share
                        _deliver(scene, receiver, number, _reflected(scene, near_point(receiver), here) * light * share)
    put(giver, Trade.value, giver.value - Vec4(given, 0.0))


@func
def _deliver(scene: Ref, receiver: Ref, number: i32, light: Vec3) -> None:
    """Each partner has a place of its own, since a GPU would add them up in no fixed order."""
    for channel in ti.static(range(3)):
        scene.trades[receiver.address + Trade.received.offset + 3 * number + channel] = as_bits(light[channel])
    if ti.static(has_vectors()):
        put(receiver, Trade.heard, receiver.heard | (1 << number))
    else:
        ti.atomic_or(scene.trades[receiver.address + Trade.heard.offset], 1 << number)


@func
def settled(trade: Ref) -> Vec4:
    """A path's value once all have given."""
    value, heard = trade.value, trade.heard
    while heard != 0:
        number = highest_bit(heard)
        heard ^= 1 << number
        for channel in ti.static(range(3)):
            value[channel] += real_at(trade.words, trade.address + Trade.received.offset + 3 * number + channel)
    return value
