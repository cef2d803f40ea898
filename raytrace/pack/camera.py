"""The camera as a record."""

import numpy as np
from numpy.typing import ArrayLike

from raytrace.kernels import layout
from raytrace.pack.motion import Motion, Shutter, frame_fields, motion_of
from raytrace.pack.store import Store
from raytrace.scene.animation import looking
from raytrace.scene.camera import Camera
from raytrace.scene.description import Description
from raytrace.scene.transforms import Doubles, affine
from raytrace.scene.views import View, lens_of, planes_of

_PROJECTIONS = {"perspective": layout.PERSPECTIVE, "orthographic": layout.ORTHOGRAPHIC, "panorama": layout.PANORAMA}


def camera_motion(camera: Camera, shutter: Shutter) -> Motion:
    return motion_of(camera, looking, shutter).after(affine(np.diag([-1 if camera.mirrored else 1, 1, 1])))


def view_fields(view: View) -> dict[str, ArrayLike]:
    """Of the settings."""
    first, last = view.eyes[0], view.eyes[-1]
    return {
        "width": view.shape[1],
        "height": view.shape[0],
        "picture_size": view.size,
        "top": view.rows.start,
        "lefts": (first.left, last.left - last.columns.start),
        "eye_offsets": (first.offset, last.offset),
        "second_eye": first.columns.stop,
    }


def number_fields(description: Description) -> dict[str, ArrayLike]:
    """Of the settings."""
    left, top, _, _ = description.image.window
    row = description.image.size[0] * (1 + (description.camera.stereo == "anaglyph"))
    return {"row_numbers": row, "first_number": top * row + left}


def pack_camera(camera: Camera, size: tuple[int, int], shutter: Shutter, origin: Doubles, store: Store) -> int:
    (half_extent, shift), (focus, convergence) = lens_of(camera, size), planes_of(camera, sum(shutter) / 2)
    return store.add(
        layout.Camera,
        projection=_PROJECTIONS[camera.type],
        half_extent=half_extent,
        shift=shift,
        near=camera.near,
        lens_radius=camera.lens_radius,
        focus_distance=focus,
        convergence=convergence,
        blades=camera.aperture_blades,
        blade_turn=(0.25 + camera.aperture_rotation / 360) % 1,
        **frame_fields(store, camera_motion(camera, shutter).relative_to(origin)),
    )
