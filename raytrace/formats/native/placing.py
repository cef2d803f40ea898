"""The keys that put a model's objects and lights where the object that places the model has them."""

import math
from typing import Any

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.schema_lookup import PLACEMENT_KEYS
from raytrace.scene import animation
from raytrace.scene.description import Description
from raytrace.scene.lights import AreaLight, EnvironmentLight, Light
from raytrace.scene.objects import MeshFile, Placed
from raytrace.scene.transforms import Doubles, affine, compose

_MOST_DEGREES_A_STEP = 2
_MOST_STEPS = 360
_SHUTTER_STEPS = 16


class Placing:
    """Two motions, one inside the other, are not one set of keyframes. They are sampled, finely at this frame."""

    def __init__(self, holder: MeshFile, holder_keys: Table, whole: Description) -> None:
        self._holder = holder
        self._keys = {key: holder_keys[key] for key in PLACEMENT_KEYS if key in holder_keys}
        self._frame = whole.render.time + np.linspace(*whole.camera.shutter, _SHUTTER_STEPS + 1)

    def object(self, thing: Placed, keys: Table) -> Table:
        if not self._keys:
            return keys
        rest = {key: value for key, value in keys.items() if key not in PLACEMENT_KEYS}
        if thing.keyframes or any(frame.matrix for frame in self._holder.keyframes):
            times = self._times(thing)
            return rest | _keyed(times, matrix=self._outside(times, animation.placed(thing, times)))
        inner = animation.placed(thing, np.zeros(1))[0]
        inner = compose(np.array(self._holder.matrix), inner) if self._holder.matrix else inner
        return rest | self._keys | ({} if np.array_equal(inner, np.eye(3, 4)) else {"matrix": inner.tolist()})

    @property
    def mirrors(self) -> bool:
        return bool(np.linalg.det(animation.placed(self._holder, self._frame[:1])[0, :, :3]) < 0)

    def light(self, light: Light, keys: Table) -> Table:
        """Its strength ignores the model's scale. If the model `mirrors`, a probe must be mirrored in X too."""
        if not self._keys:
            return keys
        times, is_sky = self._times(light), isinstance(light, EnvironmentLight)
        matrices = self._outside(times, (animation.placed if is_sky else animation.aimed)(light, times))
        left, _, right = np.linalg.svd(matrices[..., :3])
        turns = left @ right
        tracks = {"position": matrices[..., 3], "direction": turns[..., 2]}
        if is_sky:
            tracks["rotate"] = _angles(turns * [-1 if self.mirrors else 1, 1, 1])
        tracks = {key: values for key, values in tracks.items() if key in type(light).model_fields}
        return {key: value for key, value in keys.items() if key not in (*tracks, "keyframes")} | _keyed(
            times, **tracks
        )

    def lamp(self, light: AreaLight) -> tuple[Table, Table]:
        """An object and its material, since only an object can be stretched with its model."""
        width, height = light.size if light.shape == "rectangle" else (light.radius, light.radius)
        area = width * height * {"rectangle": 1, "disk": math.pi, "sphere": 4 * math.pi}[light.shape]
        luminance = light.flux / (math.pi * area) if light.flux is not None else light.luminance
        emission = np.multiply(light.color, 1.0 if luminance is None else luminance).tolist()
        lift = 0 if light.shape == "sphere" else 2e-5 * max(width, height)  # as every area light stands clear of a wall
        shape, times = affine(np.diag([width, height, min(width, height)]), (0, 0, lift)), self._times(light)
        matrices = self._outside(times, compose(animation.aimed(light, times), shape))
        material = {"type": "lambert", "color": 0.0, "emission": emission}
        return {"shape": light.shape} | _keyed(times, matrix=matrices), material

    def _outside(self, times: Doubles, matrices: Doubles) -> Doubles:
        return compose(animation.placed(self._holder, times), matrices)

    def _times(self, thing: Any) -> Doubles:
        corners = sorted({frame.time for each in (self._holder, thing) for frame in each.keyframes})
        if len(corners) < 2:
            return np.zeros(1)
        degrees = animation.degrees_turned(self._holder, corners) + animation.degrees_turned(thing, corners)
        steps = np.clip(np.ceil(degrees / _MOST_DEGREES_A_STEP), 1, _MOST_STEPS).astype(int)
        spans = [
            np.linspace(start, end, count + 1) for start, end, count in zip(corners, corners[1:], steps, strict=False)
        ]
        return np.unique(np.concatenate([*spans, self._frame.clip(corners[0], corners[-1])]))


def _keyed(times: Doubles, **tracks: Doubles) -> Table:
    frames = [{key: values[index].tolist() for key, values in tracks.items()} for index in range(len(times))]
    if len(frames) == 1:
        return frames[0]
    return {"keyframes": [{"time": time} | frame for time, frame in zip(times.tolist(), frames, strict=True)]}


def _angles(turns: Doubles) -> Doubles:
    """Degrees about X, then Y, then Z. X is found last, so that it takes up any error in Z near a pole."""
    z = np.arctan2(turns[:, 1, 0], turns[:, 0, 0])
    y = np.arctan2(-turns[:, 2, 0], np.hypot(turns[:, 0, 0], turns[:, 1, 0]))
    row = np.cos(z)[:, None] * turns[:, 1] - np.sin(z)[:, None] * turns[:, 0]
    return np.degrees(np.unwrap(np.stack([np.arctan2(-row[:, 2], row[:, 1]), y, z], axis=1), axis=0))
