"""Keyframes as functions of time. Each gives world_from_object at an array of times."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from raytrace.scene.camera import Camera
from raytrace.scene.transforms import Doubles, affine, compose, facing, rotation, unit

_still_rotation = functools.lru_cache(maxsize=256)(rotation)


class Track:
    """One key of a thing over time: its keyframes that have the key, or else its own value."""

    def __init__(self, thing: Any, key: str, default: ArrayLike | None = None) -> None:
        keyed = [frame for frame in thing.keyframes if getattr(frame, key, None) is not None]
        self.times = np.array([frame.time for frame in keyed] or [0.0])
        self.values = np.array([getattr(frame, key) for frame in keyed] or [getattr(thing, key, default)], float)

    def at(self, times: Doubles) -> Doubles:
        return np.stack([np.interp(times, self.times, column) for column in self.values.T], -1)


def _segments(key_times: Doubles, times: Doubles) -> Doubles:
    return np.clip(np.searchsorted(key_times, times, "right") - 1, 0, len(key_times) - 2)


def _shortest_arcs(key_times: Doubles, rotations: Doubles, times: Doubles) -> Doubles:
    if len(key_times) == 1:
        return np.broadcast_to(rotations, (len(times), 3, 3))
    from scipy.spatial.transform import Rotation, Slerp

    return Slerp(key_times, Rotation.from_matrix(rotations))(times.clip(key_times[0], key_times[-1])).as_matrix()


def _turning(track: Track, times: Doubles) -> Doubles:
    by_angles = rotation(track.at(times))
    changes = np.abs(np.diff(track.values, axis=0))
    # An arc cannot say "two turns", and a change of one angle is a steady turn already.
    takes_arc = ((changes > 0).sum(-1) > 1) & (changes.max(-1, initial=0) < 180)
    if not takes_arc.any():
        return by_angles
    by_arcs = _shortest_arcs(track.times, rotation(track.values), times)
    return np.where(takes_arc[_segments(track.times, times), None, None], by_arcs, by_angles)


def _blended(track: Track, times: Doubles) -> Doubles:
    """Each matrix is split into a stretch and a rotation, which move apart (Shoemake and Duff 1992)."""
    if len(track.times) == 1:
        return np.broadcast_to(track.values, (len(times), 3, 4))
    left, _, right = np.linalg.svd(track.values[..., :3])
    rotations = left @ right * np.sign(np.linalg.det(track.values[:1, :, :3]))
    track.values = affine(rotations.mT @ track.values[..., :3], track.values[..., 3]).reshape(-1, 12)
    rest = track.at(times).reshape(-1, 3, 4)
    return affine(_shortest_arcs(track.times, rotations, times) @ rest[..., :3], rest[..., 3])


def degrees_turned(thing: Any, times: Sequence[float]) -> Doubles:
    """Between each two times, which must not straddle a keyframe. Only `rotate` can pass half a turn."""
    return np.abs(np.diff(Track(thing, "rotate", (0, 0, 0)).at(np.array(times)), axis=0)).sum(-1)


def placed(thing: Any, times: Doubles) -> Doubles:
    """For an object, or anything else with some of `scale`, `rotate` and `translate`."""
    if not thing.keyframes and len(times) == 1:
        # Worth a path of its own in scenes of many thousand objects.
        linear = _still_rotation(thing.rotate) * getattr(thing, "scale", 1.0)
        moved = affine(linear, getattr(thing, "translate", (0.0, 0.0, 0.0)))[None]
        return compose(moved, np.array(thing.matrix)) if getattr(thing, "matrix", None) else moved
    turned = _turning(Track(thing, "rotate"), times)
    scale, translate = Track(thing, "scale", (1, 1, 1)), Track(thing, "translate", (0, 0, 0))
    moved = affine(turned * scale.at(times)[:, None], translate.at(times))
    has_matrix = any(getattr(each, "matrix", None) for each in (thing, *thing.keyframes))
    return compose(moved, _blended(Track(thing, "matrix"), times)) if has_matrix else moved


def _swing(frame: Doubles, direction: Doubles) -> Doubles:
    """Turns a frame's +Z to `direction` by the shortest arc, as two reflections."""
    halfway = frame[:, 2] + direction
    halfway = unit(halfway) if np.linalg.norm(halfway) > 1e-9 else frame[:, 0]
    return (np.eye(3) - 2 * np.outer(direction, direction)) @ (np.eye(3) - 2 * np.outer(halfway, halfway)) @ frame


def aimed(light: Any, times: Doubles) -> Doubles:
    """For a light with a `position`, a `direction` or both. Its +Z is the direction."""
    directions = Track(light, "direction", (0, 0, 1))
    frames = [facing(directions.values[0])]
    for direction in unit(directions.values[1:]):
        frames.append(_swing(frames[-1], direction))
    return affine(
        _shortest_arcs(directions.times, np.array(frames), times), Track(light, "position", (0, 0, 0)).at(times)
    )


def looking(camera: Camera, times: Doubles) -> Doubles:
    position, look_at, up = (Track(camera.posed, key) for key in ("position", "look_at", "up"))

    def towards_target(moments: Doubles) -> Doubles:
        return facing(position.at(moments) - look_at.at(moments), up.at(moments))

    turned = towards_target(times)
    key_times = np.array([frame.time for frame in camera.keyframes])
    pans = (np.diff(position.at(key_times), axis=0) == 0).all(-1)
    if pans.any():
        by_arcs = _shortest_arcs(key_times, towards_target(key_times), times)
        turned = np.where(pans[_segments(key_times, times), None, None], by_arcs, turned)
    return affine(turned, position.at(times))
