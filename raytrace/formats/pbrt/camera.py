"""The camera. pbrt's looks along +Z with +X to the right, which is the mirror image of a native one."""

import numpy as np

from raytrace.formats.imported_tables import Table, view_keys
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.film import Film
from raytrace.formats.pbrt.world import World, Written
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST, SMALLEST

_PANORAMAS = ("environment", "spherical")
_PANORAMA_AXES = np.array([[0, 0, -1], [0, 1, 0], [-1, 0, 0]])
"""Columns: right, up and ahead at the centre of the picture."""
_NORMAL_LENS = 50.0
"""Millimetres."""


def shutter_of(camera: Entity) -> list[float]:
    times = np.clip([camera.number("shutteropen", 0), camera.number("shutterclose", 1)], -LARGEST, LARGEST)
    return sorted(times.tolist())


def camera_table(context: Context, world: World, written: Written, film: Film) -> Table:
    camera, poses = written.entity, np.linalg.inv(written.state.matrices).astype(float)
    if camera.kind not in ("perspective", "orthographic", "realistic", *_PANORAMAS):
        raise camera.place.error(f"{camera} is unknown; the types are perspective, orthographic, realistic, spherical")
    axes, keys = poses[:, :3, :3], {}
    with context.reading(camera):
        if camera.kind in _PANORAMAS:
            axes, keys = axes @ _PANORAMA_AXES, _panorama(context, camera)
        else:
            window = _window(camera, film) * np.linalg.norm(axes[0, :, :2], axis=0)[:, None]
            flips = np.where(window[:, 1] < window[:, 0], -1, 1)
            keys = _projection(context, camera, film, window * flips[:, None], float(np.linalg.norm(axes[0, :, 2])))
            axes = axes * [*flips, 1]
    start, end = (view_keys(at, own[:, 2], own[:, 1]) for at, own in zip(poses[:, :3, 3], axes, strict=True))
    if not np.abs([start["look_at"], start["position"], end["look_at"], end["position"]]).max() <= LARGEST:
        raise camera.place.error("the camera is too far from the origin")
    if world.moves(camera, poses):
        keys["keyframes"] = [{"time": time} | pose for time, pose in zip(world.times, (start, end), strict=True)]
    return start | keys | ({"mirrored": True} if np.linalg.det(axes[0]) > 0 else {})


def _panorama(context: Context, camera: Entity) -> Table:
    camera.ignore("lensradius", "focaldistance", "frameaspectratio", "screenwindow")
    if camera.kind == "spherical" and camera.text("mapping", "equalarea") != "equirectangular":
        context.warn(camera.place, "an equal-area spherical camera is not supported; a lat-long panorama stands in")
    return {"type": "panorama"}


def _window(camera: Entity, film: Film) -> Doubles:
    """(2, 2): the left and right edges of the cropped picture on the screen, then its bottom and top."""
    aspect = camera.number("frameaspectratio", film.full_size[0] / film.full_size[1])
    if aspect <= 0:
        raise camera.error("frameaspectratio", "must be above 0")
    window = np.outer([aspect, 1], [-1, 1]) / min(aspect, 1)
    if "screenwindow" in camera:
        window = camera.numbers("screenwindow", 4).reshape(2, 2)
    across, down = film.bounds / film.full_size[:, None]
    return window[:, :1] + np.diff(window) * [across, 1 - down[::-1]]


def _projection(context: Context, camera: Entity, film: Film, window: Doubles, depth_scale: float) -> Table:
    width, height = np.diff(window).ravel()
    shift = window.mean(1) / [width, height]
    if not (np.abs(shift).max() <= LARGEST and SMALLEST <= min(width, height) <= max(width, height) <= LARGEST):
        raise camera.place.error("the camera's screen window is empty or too large")
    if abs(width / height * film.size[1] / film.size[0] - 1) > 0.01:
        context.warn(
            camera.place, "the camera's pixels are not square; square ones with the same shorter side stand in"
        )
    shorter = float(width if film.size[0] < film.size[1] else height)
    keys: Table = {"type": "orthographic", "height": shorter}
    if camera.kind != "orthographic":
        fov = np.degrees(2 * np.arctan(_tan_half_fov(context, camera, film) * shorter / 2 / depth_scale))
        keys = {"fov": float(fov.round(10).clip(1e-9, 179.999))}
    keys |= {"fov_axis": "shorter"} | ({"shift": shift.tolist()} if np.abs(shift).max() > 1e-12 else {})
    radius, focus = camera.number("lensradius", 0), camera.number("focaldistance", 1e6)
    if camera.kind == "realistic":
        radius, focus = camera.number("aperturediameter", 1) / 2000, camera.number("focusdistance", 10)
    if radius > 0:
        keys["aperture_radius"] = min(radius * depth_scale, LARGEST)
        keys["focus_distance"] = float(np.clip(focus * depth_scale, SMALLEST, LARGEST))
    return keys


def _tan_half_fov(context: Context, camera: Entity, film: Film) -> float:
    if camera.kind == "realistic":
        context.warn(camera.place, f"a realistic camera is not supported; a thin {_NORMAL_LENS:g} mm lens stands in")
        camera.unread.clear()
        return float(film.diagonal * film.full_size.min() / np.hypot(*film.full_size) / 2 / _NORMAL_LENS)
    fov = 2 * half if (half := camera.number("halffov", 0)) > 0 else camera.number("fov", 90)
    if not 0 < fov < 180:
        raise camera.error("fov", f"must be between 0 and 180, not {fov:g}")
    return float(np.tan(np.radians(fov / 2)))
