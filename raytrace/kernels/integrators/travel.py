"""How a path gets from one hit to the next: through holes and panes, and into and out of glass."""

from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.geometry.surface import leave_from
from raytrace.kernels.language import Bool, Ref, Vec3, f32, func, ti
from raytrace.kernels.layout import BLACK_BACK, SEE_THROUGH, SHORT
from raytrace.kernels.shading import passage
from raytrace.kernels.vectors import FAR, apply_transposed, dot, fmin, largest, length_squared, mean, sign


@func
def absorb(path: Ref, absorption: Vec3, distance: f32) -> None:
    if largest(absorption) > 0.0:
        path.throughput *= ti.exp(-absorption * fmin(distance, 1e20))


@func
def arrive(scene: Ref, path: Ref, material: Ref, covered: Ref, from_front: Ref) -> None:
    """Dims the path for the stretch just covered."""
    if scene.general and (path.depth > 0 or (not from_front and material.flags & SHORT == 0)):
        # A path that meets glass from within without having entered it began there.
        absorb(path, ti.select(path.depth == 0, material.absorption, path.absorption), covered)


@func
def stops_at(scene: Ref, path: Ref, material: Ref, choice: Ref, from_front: Bool, cosine: f32) -> Bool:
    """Whether the path scatters here. If not, it or its shadow ray goes straight on with the light that is left.

    `choice` is a random number, and is left fit to be used again.
    """
    scatters = path.bounces_left > 0 and not path.is_waiting and (from_front or material.flags & BLACK_BACK == 0)
    if scene.general and material.flags & SEE_THROUGH:
        clear, solid = passage(material, cosine)
        passes = ti.select(scatters and solid > 0.0, mean(clear) / (mean(clear) + solid), 1.0)
        scatters, choice = choice >= passes, (choice - passes) / (1.0 - passes)
        if path.is_waiting:
            path.waiting_light *= clear
        else:
            path.throughput *= ti.select(scatters, solid / (1.0 - passes), clear / passes)
    elif path.is_waiting:
        path.waiting_light = Vec3(0.0)
    elif not scatters:
        path.throughput = Vec3(0.0)
    return scatters


@func
def depart(
    scene: Ref,
    path: Ref,
    ray: Ref,
    surface: Ref,
    material: Ref,
    frame: Ref,
    facing: Ref,
    from_front: Ref,
    response: Ref,
) -> None:
    """Replaces `ray` with the one that the material drew. `facing` is 1 if the true normal faces the old ray."""
    outward, crosses = surface.normal * facing, scene.general and response.direction.z < 0.0
    direction = apply_transposed(frame, response.direction)
    direction *= 1.5 - 0.5 * length_squared(direction)  # A step of Newton's undoes the rounding of its length.
    is_in_gap = ray.near < ray.blind
    ray = Ray(leave_from(surface, outward, direction, crosses), direction, 0.0, FAR, False, 0.0)
    path.throughput *= response.weight
    path.bounces += 1
    path.bounces_left -= 1
    if crosses and response.compression > 0.0:
        path.compression *= response.compression
        if from_front:
            path.absorption, path.outer_absorption, path.depth = material.absorption, path.absorption, path.depth + 1
        else:
            path.absorption, path.outer_absorption = path.outer_absorption, Vec3(0.0)
            path.depth = ti.max(path.depth - 1, 0)
    rise, leaves_glass = dot(direction, outward), crosses and response.compression > 0.0 and not from_front
    if scene.general and surface.is_triangle and ti.select(crosses, leaves_glass and facing < 0.0, is_in_gap):
        if ti.abs(rise) > 0.05:
            # It starts just inside the body that it leaves, so as to find the way into one that touches it.
            ray.origin = surface.position - outward * (surface.slack * sign(rise))
            ray.blind = 3.0 * surface.slack / ti.abs(rise)
    ray.is_in_glass = path.depth > 0
