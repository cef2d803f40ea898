"""Optical flow: where each point that the camera sees will be in the next frame."""

import numpy as np
from numpy.typing import NDArray

from raytrace.pack.placements import placements_of
from raytrace.scene.description import Description, Scene
from raytrace.scene.transforms import Doubles
from raytrace.scene.views import Eye, matrices_of, middle_of_shutter, view_of


def _projected(description: Description, eye: Eye, points: Doubles, time: float) -> Doubles:
    """In pixels, from some fixed point. NaN behind a perspective camera."""
    camera, size = description.camera, view_of(description).size
    intrinsics, extrinsics = matrices_of(camera, size, eye, time)
    x, y, z = (points @ extrinsics[:3, :3].T + extrinsics[:3, 3]).T
    if camera.type == "panorama":
        turns = np.arctan2(-x if camera.mirrored else x, z) / (2 * np.pi)
        return np.column_stack([turns, np.arctan2(np.hypot(x, z), -y) / np.pi]) * size
    depths = np.where(z > 0, z, np.nan)[:, None] if camera.type == "perspective" else 1.0
    return np.column_stack([x, y]) / depths * intrinsics.diagonal()[:2] + intrinsics[:2, 2]


def flow_of(scene: Scene, eye: Eye, points: Doubles, placements: NDArray[np.int32]) -> Doubles:
    """In pixels to the right and down, for points in the world and the number of the placement that each lies on."""
    description = scene.description
    now = middle_of_shutter(description)
    then = now + description.image.flow_interval
    before, after = (np.array([each.motion.middle for each in placements_of(scene, (at, at))]) for at in (now, then))
    turns = after[..., :3] @ np.linalg.inv(before[..., :3])
    moved = np.einsum("pij,pj->pi", turns[placements], points - before[placements, :, 3]) + after[placements, :, 3]
    flow = _projected(description, eye, moved, then) - _projected(description, eye, points, now)
    if description.camera.type == "panorama":
        width = description.image.size[0]
        flow[:, 0] = (flow[:, 0] + width / 2) % width - width / 2
    return flow
