"""The camera as a record."""

import math

import numpy as np

from raytrace.kernels import layout
from raytrace.pack.motion import Motion, Shutter, frame_fields, motion_of
from raytrace.pack.store import Store
from raytrace.scene.animation import Track, looking
from raytrace.scene.camera import Camera
from raytrace.scene.transforms import Doubles, affine

_PROJECTIONS = {"perspective": layout.PERSPECTIVE, "orthographic": layout.ORTHOGRAPHIC, "panorama": layout.PANORAMA}


def camera_motion(camera: Camera, shutter: Shutter) -> Motion:
    return motion_of(camera, looking, shutter).after(affine(np.diag([-1 if camera.mirrored else 1, 1, 1])))


def half_extent_of(camera: Camera, size: tuple[int, int]) -> Doubles:
    half_span = camera.height / 2 if camera.type == "orthographic" else camera.tan_half_fov
    spans = {"horizontal": size[0], "vertical": size[1], "shorter": min(size), "longer": max(size)}
    return np.multiply(size, half_span / (spans | {"diagonal": math.hypot(*size)})[camera.fov_axis])


def pack_camera(camera: Camera, size: tuple[int, int], shutter: Shutter, origin: Doubles, store: Store) -> int:
    middle = np.array([sum(shutter) / 2])
    to_target = float(np.linalg.norm(Track(camera, "look_at").at(middle) - Track(camera, "position").at(middle)))
    return store.add(
        layout.Camera,
        projection=_PROJECTIONS[camera.type],
        half_extent=half_extent_of(camera, size),
        shift=np.multiply(camera.shift, 2),
        near=camera.near,
        lens_radius=camera.lens_radius,
        focus_distance=camera.focus_distance or to_target or 1.0,
        blades=camera.aperture_blades,
        blade_turn=(0.25 + camera.aperture_rotation / 360) % 1,
        **frame_fields(store, camera_motion(camera, shutter).relative_to(origin)),
    )
