"""Where each pixel of the film looks: the lens, the crop and the eyes of a stereo pair."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from raytrace.scene.animation import Track, looking
from raytrace.scene.camera import Camera
from raytrace.scene.description import Description
from raytrace.scene.transforms import Doubles


@dataclass(frozen=True)
class Eye:
    """Some columns of the film."""

    name: str | None
    offset: float
    """Metres to the right of the camera."""
    columns: range
    left: int
    """The column of the eye's own whole picture that the first of them shows."""


@dataclass(frozen=True)
class View:
    """The film holds the crop alone. That of an anaglyph holds it twice, side by side."""

    eyes: tuple[Eye, ...]
    rows: range
    """Of the whole picture."""
    size: tuple[int, int]
    """Of one eye's whole picture."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.eyes[-1].columns.stop


def view_of(description: Description) -> View:
    camera, (width, height) = description.camera, description.image.size
    left, top, right, bottom = description.image.window
    half, count = camera.eye_distance / 2, right - left
    match camera.stereo:
        case "side_by_side":
            width //= 2
            seam = min(max(width - left, 0), count)
            eyes = [Eye("left", -half, range(seam), left), Eye("right", half, range(seam, count), max(left - width, 0))]
        case "anaglyph":
            eyes = [Eye("left", -half, range(count), left), Eye("right", half, range(count, 2 * count), left)]
        case "none":
            eyes = [Eye(None, 0.0, range(count), left)]
        case name:
            eyes = [Eye(name, half if name == "right" else -half, range(count), left)]
    return View(tuple(eye for eye in eyes if eye.columns), range(top, bottom), (width, height))


def lens_of(camera: Camera, size: tuple[int, int]) -> tuple[Doubles, Doubles]:
    """Half the picture's extent, at a distance of 1 or else in metres; and its shift, in those halves."""
    if camera.intrinsics:
        sides, (focal, centre) = np.array(camera.calibrated_size or size), np.reshape(camera.intrinsics, (2, 2))
        return sides / (2 * focal), (1 - (2 * centre + 1) / sides) * (1, -1)
    half_span = camera.height / 2 if camera.type == "orthographic" else camera.tan_half_fov
    spans = {"horizontal": size[0], "vertical": size[1], "shorter": min(size), "longer": max(size)}
    span = (spans | {"diagonal": math.hypot(*size)})[camera.fov_axis]
    return np.multiply(size, half_span / span), np.multiply(camera.shift, 2)


def planes_of(camera: Camera, time: float) -> tuple[float, float]:
    """The distances of the sharp one, and of that where the eyes agree."""
    start, target = (Track(camera.posed, key).at(np.array([time])) for key in ("position", "look_at"))
    focus = camera.focus_distance or float(np.linalg.norm(target - start)) or 1.0
    return focus, camera.convergence or focus


def middle_of_shutter(description: Description) -> float:
    return description.render.time + sum(description.camera.shutter) / 2


def matrices_of(camera: Camera, size: tuple[int, int], eye: Eye, time: float) -> tuple[Doubles, Doubles]:
    """OpenCV's K for the eye's whole picture, and its camera_from_world. An orthographic K is in pixels a metre."""
    (half_extent, shift), hand = lens_of(camera, size), -1 if camera.mirrored else 1
    shift = shift - (eye.offset / planes_of(camera, time)[1] / half_extent[0], 0)
    (fx, fy), (cx, cy) = size / (2 * half_extent), (1 - shift * (1, -1)) * size / 2 - 0.5
    placed = looking(camera, np.array([time]))[0]
    turn, position = (placed[:, :3] * (1, -1, -1)).T, placed[:, 3] + placed[:, 0] * (hand * eye.offset)
    intrinsics = np.array([[hand * fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    return intrinsics, np.vstack([np.column_stack([turn, -turn @ position]), [0, 0, 0, 1]]) + 0.0


def opencv_cameras(description: Description) -> list[dict[str, Any]]:
    """One for each eye, in the pixels of the picture as it is saved."""
    camera, view, found = description.camera, view_of(description), []
    for eye in view.eyes:
        intrinsics, extrinsics = matrices_of(camera, view.size, eye, middle_of_shutter(description))
        intrinsics[:2, 2] += eye.columns.start * (camera.stereo != "anaglyph") - eye.left, -view.rows.start
        matrices = {"intrinsics": None if camera.type == "panorama" else intrinsics.tolist()}
        found.append({"eye": eye.name, "type": camera.type} | matrices | {"extrinsics": extrinsics.tolist()})
    return found
