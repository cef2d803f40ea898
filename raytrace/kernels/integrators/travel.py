"""How a path gets from one hit to the next: through holes and panes, and into and out of glass."""

from raytrace.kernels.bsdf.layout import BLACK_BACK, BOUNDARY, CATCHER, HOLDOUT, SEE_THROUGH, SHORT
from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.geometry.surface import leave_from
from raytrace.kernels.integrators.haze import veil
from raytrace.kernels.integrators.mattes import is_absent
from raytrace.kernels.integrators.state import Path
from raytrace.kernels.language import Bool, Expr, Ref, Vec3, f32, func, i32, macro, ti, zeroed
from raytrace.kernels.lights.ambient import ambient_color, ambient_light, matte_share
from raytrace.kernels.media.bodies import cross_surface
from raytrace.kernels.media.start import bodies_at_start
from raytrace.kernels.shading import passage
from raytrace.kernels.vectors import FAR, apply_transposed, dot, fmin, largest, length_squared, mean, sign


@func
def set_out(scene: Ref, work: Ref, sampler: Ref, ray: Ref, time: Ref) -> Path:
    path = zeroed(Path)
    path.time, path.throughput, path.compression, path.bounces_left = time, Vec3(1.0), 1.0, scene.settings.max_bounces
    path.trader.untint, path.ambient_share, path.clarity, path.coverage = Vec3(1.0), 1.0, 1.0, 1.0
    if ti.static(scene.has_extras):
        work.links_to_lights = 0
    if ti.static(scene.split):
        work.indirect = Vec3(0.0)
    if ti.static(scene.media):
        path.bodies = bodies_at_start(scene, work, sampler, ray, time)
    return path


@func
def add_light(scene: Ref, work: Ref, path: Ref, light: Vec3, bounces: i32) -> None:
    path.light += light
    if ti.static(scene.split):
        work.indirect += ti.select(bounces > 1, light, 0.0)


@macro
def bounces_of(path: Expr) -> Expr:
    return path.bounces - path.walks


@func
def absorb(scene: Ref, path: Ref, absorption: Vec3, distance: f32) -> None:
    """A kernel with media has done this already."""
    if not scene.media and largest(absorption) > 0.0:
        path.throughput *= ti.exp(-absorption * fmin(distance, 1e20))


@func
def arrive(
    scene: Ref, work: Ref, path: Ref, ray: Ref, hit: Ref, material: Ref, covered: Ref, from_front: Ref, cosine: f32
) -> None:
    """Dims the path for the stretch just covered."""
    depth = path.bodies.depth
    if scene.general and (depth > 0 or (not from_front and material.flags & SHORT == 0)):
        # A path that meets glass from within without having entered it began there.
        absorb(scene, path, ti.select(depth == 0, material.absorption, path.bodies.inner.absorption), covered)
    if ti.static(scene.classic):
        passed = Vec3(0.0)
        if material.flags & SEE_THROUGH:
            passed, _ = passage(material, cosine)
        path.clarity = veil(scene, work, path, ray, hit.distance, passed)


@func
def leave_scene(scene: Ref, work: Ref, path: Ref, ray: Ref) -> None:
    """The same for a ray that hits nothing."""
    absorb(scene, path, path.bodies.inner.absorption, ray.far)
    if ti.static(scene.classic):
        path.throughput *= veil(scene, work, path, ray, FAR, Vec3(0.0))


@func
def look_through(scene: Ref, path: Ref, ray: Ref) -> None:
    """Ends a path that has come straight from the camera to a transparent background."""
    absorb(scene, path, path.bodies.inner.absorption, ray.far)
    path.coverage, path.throughput = 1.0 - mean(path.throughput), Vec3(0.0)


@func
def _settle(scene: Ref, work: Ref, path: Ref, material: Ref) -> None:
    """The path is about to scatter here."""
    work.links_to_lights = material.links_to_lights
    if ti.static(scene.classic):
        path.throughput *= path.clarity
        if scene.settings.ambient_count > 0 and path.ambient_share > 0.0:
            light = path.throughput * ambient_color(material) * ambient_light(scene, work) * path.ambient_share
            add_light(scene, work, path, light, bounces_of(path) + 1)


@func
def _is_matte(path: Ref, material: Ref) -> Bool:
    return path.bounces == 0 and not path.is_waiting and material.flags & (HOLDOUT | CATCHER) != 0


@func
def stops_at(
    scene: Ref, work: Ref, path: Ref, surface: Ref, material: Ref, choice: Ref, from_front: Bool, cosine: f32
) -> Bool:
    """Whether the path scatters here. If not, it or its shadow ray goes straight on with the light that is left.

    `choice` is a random number, and is left fit to be used again.
    """
    scatters = path.bounces_left > 0 and not path.is_waiting and (from_front or material.flags & BLACK_BACK == 0)
    if is_absent(scene, work, material):
        scatters = False
    elif scene.general and material.flags & SEE_THROUGH:
        clear, solid = passage(material, cosine)
        passes = ti.select(scatters and solid > 0.0, mean(clear) / (mean(clear) + solid), 1.0)
        scatters, choice = choice >= passes, (choice - passes) / (1.0 - passes)
        if path.is_waiting:
            path.waiting_light *= clear
        else:
            path.throughput *= ti.select(scatters, solid / (1.0 - passes), clear / passes)
        if ti.static(scene.media):
            if material.flags & BOUNDARY:
                cross_surface(scene, work, path.bodies, surface, material, from_front)
    elif path.is_waiting:
        path.waiting_light = Vec3(0.0)
    elif not scatters and not (scene.mattes and _is_matte(path, material)):
        path.throughput = Vec3(0.0)
    if ti.static(scene.mattes):
        if _is_matte(path, material) and (scatters or material.flags & SEE_THROUGH == 0):
            work.matte = material.flags & (HOLDOUT | CATCHER)
            if work.matte == HOLDOUT:
                scatters, path.coverage = False, 1.0 - mean(path.throughput)
            path.throughput = ti.select(scatters, path.throughput, 0.0)
    if ti.static(scene.has_extras):
        if scatters:
            _settle(scene, work, path, material)
    return scatters


@func
def depart(
    scene: Ref,
    work: Ref,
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
        cross_surface(scene, work, path.bodies, surface, material, from_front)
        if ti.static(scene.media):
            if from_front and path.bodies.inner.is_walk:
                # The way in and the way out are one bounce.
                path.bounces_left, path.walks, path.walked = path.bounces_left + 1, path.walks + 1, 0
    if ti.static(scene.classic):
        # Ambient light stands in for what bounces off matte surfaces, so it must not bounce off them too.
        path.ambient_share *= ti.select(response.pdf > 0.0, 1.0 - matte_share(material), 1.0)
    rise, leaves_glass = dot(direction, outward), crosses and response.compression > 0.0 and not from_front
    if scene.general and surface.is_triangle and ti.select(crosses, leaves_glass and facing < 0.0, is_in_gap):
        if ti.abs(rise) > 0.05:
            # It starts just inside the body that it leaves, so as to find the way into one that touches it.
            ray.origin = surface.position - outward * (surface.slack * sign(rise))
            ray.blind = 3.0 * surface.slack / ti.abs(rise)
    ray.is_in_glass = path.bodies.depth > 0
