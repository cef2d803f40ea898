"""The times at which a file is posed, and keyframes over them."""

from collections.abc import Callable, Iterable

import numpy as np

from raytrace.formats.gltf.animation import Channel
from raytrace.formats.imported_tables import Table
from raytrace.formats.request import Request
from raytrace.scene.transforms import Doubles

_STEPS = 8
_MOST_KEYS = 64


def pose_times(request: Request, channels: Iterable[Channel]) -> Doubles:
    """The frame's own time, and after it rising times across the shutter if that is open."""
    opens, closes = request.time + np.array(request.shutter)
    frame = np.clip([request.time], opens, closes)
    if closes <= opens:
        return frame
    keys = [np.empty(0)]
    for channel in channels:
        keys.append(channel.times)
        if channel.interpolation == "STEP":  # the instant before each jump keeps it sharp
            keys.append(np.nextafter(channel.times.astype(np.float32), np.float32(-np.inf)).astype(float))
    inside = np.unique(np.concatenate(keys))
    inside = inside[(inside > opens) & (inside < closes)]
    # Even steps follow the curves between keys, such as a child's path round its turning parent.
    return np.concatenate(
        [frame, np.union1d(np.linspace(opens, closes, _STEPS + 1), inside[:: 1 + len(inside) // _MOST_KEYS])]
    )


def varies(poses: Doubles) -> bool:
    """Whether something that is given at each time, or once for all, changes."""
    return len(poses) > 1 and bool((poses != poses[0]).any())


def keyframed(poses: Doubles, times: Doubles, keys_of: Callable[[Doubles], Table]) -> Table:
    """The keys for the frame's own pose, with keyframes if they change while the shutter is open."""
    still, *moving = map(keys_of, poses)
    if all(keys == still for keys in moving):
        return still
    return still | {"keyframes": [{"time": float(time)} | keys for time, keys in zip(times[1:], moving, strict=True)]}
