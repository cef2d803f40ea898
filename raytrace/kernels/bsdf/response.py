"""All that a path asks of a material at one hit."""

from raytrace.kernels.bsdf import dielectric, diffuse, mixture
from raytrace.kernels.bsdf.classic import models
from raytrace.kernels.bsdf.layout import SHORT, SUBSURFACE
from raytrace.kernels.bsdf.recipes import make_bsdf
from raytrace.kernels.bsdf.sketch import Sketch, sketch_of
from raytrace.kernels.guiding.cells import steer, steering_density
from raytrace.kernels.language import Bool, Expr, Ref, Vec3, f32, func, i32, macro, struct, ti, zeroed
from raytrace.kernels.vectors import PI, dot, fmax, reflect


@struct
class Response:
    value: Vec3
    """Towards the light."""
    light_pdf: f32
    """Of scattering towards the light."""
    direction: Vec3
    """Drawn at random."""
    is_diffuse: Bool
    """It came from the lobe that can be steered."""
    weight: Vec3
    """Value over density in that direction; 0 if the draw failed."""
    pdf: f32
    """0 for a mirror or lens."""
    compression: f32
    """Of light that crosses the surface; 0 if the surface bounds no body."""
    sketch: Sketch


@macro
def _folded(direction: Expr, horizon: Expr) -> Expr:
    return -reflect(direction, horizon)


@func
def sketch_towards(scene: Ref, material: Ref, wo: Vec3, from_front: Bool) -> Sketch:
    """That of `respond`, by itself."""
    sketch = Sketch(material.color, Vec3(0.0), 0.0, False)
    if material.flags & SHORT == 0:
        bsdf = make_bsdf(scene, material, wo, from_front)
        sketch = sketch_of(scene, bsdf, material)
    return sketch


@func
def respond(
    scene: Ref, material: Ref, wo: Ref, to_light: Ref, horizon: Ref, from_front: Bool, steering: i32, u: Ref
) -> Response:
    """`to_light` is zero if there is no light sample. `steering` is the address of a cell that steers, or 0.

    `horizon` is the normal before any map or bending tilted it. What the tilted surface would reflect below it is
    folded back above it, so that tilting neither loses light nor lights a point twice.
    """
    result = zeroed(Response)
    if not scene.general or material.flags & SHORT:
        # Most hits are these, and they are spared the cost of setting up the other lobes.
        result.light_pdf = fmax(to_light.z, 0.0) * (1 / PI)
        result.value = material.color * result.light_pdf
        point, bunching = u.xy, 1.0
        if steering != 0:
            point, bunching = steer(scene, steering, u)
            if to_light.z > 0.0:
                result.light_pdf *= steering_density(scene, steering, to_light)
        result.direction, result.weight = diffuse.sample(point), material.color * (1.0 / bunching)
        result.pdf, result.is_diffuse = result.direction.z * bunching * (1 / PI), True
        result.sketch.albedo = material.color
    else:
        bsdf = make_bsdf(scene, material, wo, from_front)
        bsdf.steering, result.sketch = steering, sketch_of(scene, bsdf, material)
        scattered = mixture.sample(scene, bsdf, wo, u)
        if ti.static(scene.classic):
            if models.is_classic(scene, material):
                models.sample(scene, bsdf, material, wo, u, scattered)
        result.direction, result.is_diffuse = scattered.direction, scattered.is_diffuse
        if result.direction.z > 0.0 and dot(result.direction, horizon) < 0.0:
            result.direction = _folded(result.direction, horizon)
        result.compression = ti.select(bsdf.glass.is_thin, 0.0, dielectric.compression(bsdf.glass))
        if ti.static(scene.media):
            result.compression = ti.select(material.flags & SUBSURFACE != 0, 1.0, result.compression)
        # A loop, so that the lobes are compiled once: for the light, the drawn direction, and the fold of each.
        turn = ti.select(to_light.z != 0.0, 0, 2)
        while turn < ti.select(scattered.is_smooth, 2, 4):
            wi, taken = ti.select(turn < 2, to_light, result.direction), turn
            height, folded = dot(wi, horizon), _folded(wi, horizon)
            turn += ti.select(turn & 1 == 1 or (height > 0.0 and folded.z > 0.0), 1, 2)
            if wi.z < 0.0 or (wi.z > 0.0 and height >= 0.0):
                way = ti.select(taken & 1 == 1, folded, wi)
                value, density = mixture.evaluate(scene, bsdf, wo, way)
                if ti.static(scene.classic):
                    if models.is_classic(scene, material) and way.z > 0.0:
                        models.amend(scene, bsdf, material, wo, way, value, density)
                if taken < 2:
                    result.value += value
                    result.light_pdf += density
                else:
                    result.weight += value
                    result.pdf += density
        result.weight = ti.select(result.pdf > 0.0, result.weight / result.pdf, 0.0)
        if scattered.is_smooth and scattered.direction.z != 0.0:
            result.weight = scattered.weight
    return result
