"""Optical flow: where each point that the camera sees will be in the next frame."""

import numpy as np
from numpy.typing import NDArray

from raytrace.pack.camera import camera_motion, half_extent_of
from raytrace.pack.placements import placements_of
from raytrace.scene.description import Scene
from raytrace.scene.transforms import Doubles


def _projected(scene: Scene, points: Doubles, time: float) -> Doubles:
    """In pixels from the top left corner. NaN behind a perspective camera."""
    camera, size = scene.description.camera, scene.description.image.size
    matrix = camera_motion(camera, (time, time)).middle
    x, y, z = np.linalg.inv(matrix[:, :3]) @ (points - matrix[:, 3]).T
    if camera.type == "panorama":
        return np.column_stack([0.5 + np.arctan2(x, -z) / (2 * np.pi), np.arctan2(np.hypot(x, z), y) / np.pi]) * size
    depths = np.where(z < 0, -z, np.nan)[:, None] if camera.type == "perspective" else 1.0
    on_film = np.column_stack([x, y]) / depths / half_extent_of(camera, size) - np.multiply(camera.shift, 2)
    return (0.5 + on_film * (0.5, -0.5)) * size


def flow_of(scene: Scene, points: Doubles, placements: NDArray[np.int32]) -> Doubles:
    """In pixels to the right and down, for points in the world and the number of the placement that each lies on."""
    description = scene.description
    now = description.render.time + sum(description.camera.shutter) / 2
    then = now + description.image.flow_interval
    before, after = (np.array([each.motion.middle for each in placements_of(scene, (at, at))]) for at in (now, then))
    turns = after[..., :3] @ np.linalg.inv(before[..., :3])
    moved = np.einsum("pij,pj->pi", turns[placements], points - before[placements, :, 3]) + after[placements, :, 3]
    flow = _projected(scene, moved, then) - _projected(scene, points, now)
    if description.camera.type == "panorama":
        width = description.image.size[0]
        flow[:, 0] = (flow[:, 0] + width / 2) % width - width / 2
    return flow
