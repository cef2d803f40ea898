"""Any number of the generalised cosine lobes of Lafortune and others 1997."""

from raytrace.kernels.bsdf.classic import cosine_power
from raytrace.kernels.bsdf.layout import CosineLobe
from raytrace.kernels.language import Ref, Vec3, f32, func, i32, ti
from raytrace.kernels.vectors import PI, TINY, apply_transposed, fmax, fmin, length, mean


@func
def _seen(scene: Ref, material: Ref, number: i32, wo: Ref) -> tuple[Vec3, f32, Vec3, f32]:
    """A lobe's axis, its exponent, its value on the axis, and roughly its albedo."""
    lobe = CosineLobe(scene.records, material.lobes + 1 + number * CosineLobe.SIZE)
    axis = apply_transposed(lobe.matrix, wo)
    reach = fmax(length(axis), TINY)
    peak = lobe.color * ti.exp(fmin(lobe.exponent * ti.log(reach), 40.0))
    albedo = mean(peak) * (2 * PI) / (lobe.exponent + 2.0) * fmax(axis.z / reach, 0.1)
    return axis / reach, lobe.exponent, peak, albedo


@func
def albedo(scene: Ref, material: Ref, wo: Ref) -> f32:
    total = 0.0
    for number in range(scene.records[material.lobes]):
        _, _, _, share = _seen(scene, material, number, wo)
        total += share
    return total


@func
def evaluate(scene: Ref, material: Ref, wo: Ref, wi: Ref) -> tuple[Vec3, f32]:
    """Without the cosine."""
    value, density, total = Vec3(0.0), 0.0, TINY
    for number in range(scene.records[material.lobes]):
        axis, exponent, peak, share = _seen(scene, material, number, wo)
        shape = cosine_power.shape(axis, wi, exponent)
        value += peak * shape
        density += share * cosine_power.density_of(shape, exponent)
        total += share
    return value, density / total


@func
def choose(scene: Ref, material: Ref, wo: Ref, choice: f32) -> tuple[Vec3, f32]:
    """The axis and exponent of one lobe, by its albedo."""
    left, chosen, power = choice * albedo(scene, material, wo), Vec3(0.0, 0.0, 1.0), 0.0
    for number in range(scene.records[material.lobes]):
        axis, exponent, _, share = _seen(scene, material, number, wo)
        if left >= 0.0 and share > 0.0:
            chosen, power = axis, exponent
        left -= share
    return chosen, power
