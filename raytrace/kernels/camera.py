"""Rays from the camera."""

from raytrace.kernels import warps
from raytrace.kernels.geometry.motion import pose_at
from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.language import Expr, Ref, Vec2, Vec3, bind, f32, func, i32, macro, ti
from raytrace.kernels.layout import FILTER_STEPS, ORTHOGRAPHIC, PANORAMA, Camera, Settings
from raytrace.kernels.lights.probe import direction_from_uv
from raytrace.kernels.records import real_at
from raytrace.kernels.sampler import draw
from raytrace.kernels.spectral import choose_band
from raytrace.kernels.vectors import FAR, apply, clamp, length, mix, normalize


@macro
def _filter_offset(records: Expr, u: Expr) -> Expr:
    """Samples follow the filter, so each belongs to one pixel and all weigh the same (Ernst et al. 2006)."""
    scaled = bind(u * FILTER_STEPS)
    step = bind(ti.cast(scaled, i32))
    address = bind(step + Settings.pixel_filter.offset)
    return mix(real_at(records, address), real_at(records, address + 1), scaled - step)


@macro
def pixel_number(scene: Expr, column: Expr, row: Expr) -> Expr:
    return row * scene.settings.row_numbers + column + scene.settings.first_number


@func
def _on_aperture(camera: Ref, u: Vec2) -> Vec2:
    point = warps.disk(u)
    if camera.blades > 0:
        blade = ti.floor(u.y * camera.blades)
        turns = camera.blade_turn + Vec2(blade, blade + 1.0) / camera.blades
        turns -= ti.floor(turns)
        point = mix(warps.circle(turns.x), warps.circle(turns.y), u.y * camera.blades - blade) * ti.sqrt(u.x)
    return point * camera.lens_radius


@func
def ray_through(scene: Ref, column: i32, row: i32, offset: Vec2, on_lens: Vec2, time: Ref) -> Ray:
    """`offset` is from the middle of that pixel of the film."""
    camera, left, eye = (
        Camera(scene.records, scene.settings.camera),
        scene.settings.lefts.x,
        scene.settings.eye_offsets.x,
    )
    if column >= scene.settings.second_eye:
        left, eye = scene.settings.lefts.y, scene.settings.eye_offsets.y
    uv = (Vec2(column + left, row + scene.settings.top) + 0.5 + offset) / scene.settings.picture_size
    on_film = (uv * Vec2(2.0, -2.0) + Vec2(-1.0, 1.0) + camera.shift) * camera.half_extent
    origin, direction = Vec3(0.0), Vec3(on_film, -1.0)
    if camera.projection == ORTHOGRAPHIC:
        origin, direction = Vec3(on_film, 0.0), Vec3(0.0, 0.0, -1.0)
    elif camera.projection == PANORAMA:
        direction = direction_from_uv(Vec2(uv.x - ti.floor(uv.x), clamp(uv.y, 0.0, 1.0)))
    elif eye != 0.0:
        origin.x, direction.x = eye, direction.x - eye / camera.convergence
    if camera.lens_radius > 0.0:
        origin, direction = origin + Vec3(on_lens, 0.0), direction - Vec3(on_lens, 0.0) / camera.focus_distance
    pose = pose_at(scene, camera.address, time)
    heading, near = normalize(apply(pose.linear, direction)), camera.near
    if near > 0.0:
        near *= length(direction)
    return Ray(apply(pose.linear, origin) + pose.translation, heading, near, FAR, False, 0.0)


@func
def camera_ray(scene: Ref, work: Ref, sampler: Ref, column: i32, row: i32) -> tuple[Ray, f32]:
    """The ray and its moment in the shutter."""
    camera = Camera(scene.records, scene.settings.camera)
    # The first set gives the pixel and either the lens or the time.
    u, more = draw(scene, work, sampler, 0)
    if ti.static(scene.spectral):
        choose_band(work, more.z)
    time, on_lens = u.z, Vec2(0.0)
    if camera.lens_radius > 0.0:
        time, on_lens = more.x, _on_aperture(camera, u.zw)
    offset = Vec2(_filter_offset(scene.records, u.x), _filter_offset(scene.records, u.y))
    return ray_through(scene, column, row, offset, on_lens, time), time


@func
def view_axis(scene: Ref, ray: Ref, time: f32) -> Vec3:
    """A panorama has none, so each of its rays is its own."""
    camera = Camera(scene.records, scene.settings.camera)
    ahead = normalize(apply(pose_at(scene, camera.address, time).linear, Vec3(0.0, 0.0, -1.0)))
    return ti.select(camera.projection == PANORAMA, ray.direction, ahead)
