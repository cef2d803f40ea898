"""Gives a bare model the camera, light and exposure that it lacks."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from raytrace.errors import InputError
from raytrace.formats.choices import ENVIRONMENT
from raytrace.scene.description import Description, Scene
from raytrace.scene.instances import Instances, instances_of, paths_of, reach_of
from raytrace.scene.transforms import Doubles, affine, compose, facing, rotation
from raytrace.scene.values import LARGEST, SMALLEST
from raytrace.scene.views import view_of

_FOV = 30.0
_WIDEST_FOV = 55.0
"""Along the longer side, so that a banner is not seen through a fisheye."""
_FILL = 0.9
"""Of the picture's width or height."""
_VIEWS = [(-20, 30), (-20, -30), (-20, 210), (-20, 150), (30, 30)]
"""Degrees about X and Y, the usual three-quarter view first."""
_MOST_FACES = 20_000
_MOST_MESHES = 500


def staged(written: Mapping[str, Any], model: Scene, settings: Description) -> dict[str, Any]:
    """`model` is what `written` gives. The camera suits the size, time and shutter in `settings`."""
    tables = dict(written) | ({"camera": camera} if (camera := framed(model, settings)) else {})
    if any(map(_shines, written.get("lights", {}).values())):
        tables["image"] = {"auto_exposure": True} | tables.get("image", {})
    else:
        tables["lights"] = tables.get("lights", {}) | {ENVIRONMENT: {"type": "environment", "file": "studio"}}
    return tables


def framed(model: Scene, settings: Description) -> dict[str, Any]:
    """A camera's keys, or none if the model has cameras or nothing to see. What overrides add is not framed."""
    instances, paths = _own_instances(model, settings)
    return _camera(model, instances + paths, _best_view(instances), settings) if instances else {}


def framed_steadily(frames: Iterable[Scene], *, turns: bool) -> tuple[dict[str, Any], Doubles | None]:
    """As `framed`, for all those frames of one model. If the camera `turns` about a vertical, also a point of that."""
    instances: list[Instances] = []
    for model in frames:
        instances += itertools.chain(*_own_instances(model, model.description))
    if not instances:
        return {}, None
    view, pivot = _best_view(instances), None
    if turns:
        pivot = middle_of(instances)
        about = rotation([(0, angle, 0) for angle in range(0, 360, 10)])
        turned = affine(about, pivot - about @ pivot)[:, None]
        instances = [replace(each, matrices=compose(turned, each.matrices).reshape(-1, 3, 4)) for each in instances]
    return _camera(model, instances, view, model.description), pivot


def middle_of(instances: list[Instances]) -> Doubles:
    reach = reach_of(instances, np.vstack([np.eye(3), -np.eye(3)]))
    return (reach[:3] - reach[3:]) / 2


def _own_instances(model: Scene, settings: Description) -> tuple[list[Instances], list[Instances]]:
    """As the shutter opens, and on their way until it closes."""
    if model.description.cameras or not model.origin:
        return [], []
    opens, closes = settings.render.time + np.array(settings.camera.shutter)
    own = set(model.origin.supplied.meshes.values())
    paths = [each for each in paths_of(model, opens, closes) if each.mesh in own] if opens < closes else []
    return [each for each in instances_of(model, opens) if each.mesh in own], paths


def _camera(model: Scene, instances: list[Instances], view: Doubles, settings: Description) -> dict[str, Any]:
    width, height = view_of(settings).size
    camera = _framing(instances, view, width / height)
    if np.abs([camera["position"], camera["look_at"]]).max() > LARGEST:
        cause = f"is too large or too far away for a camera within {LARGEST:g} of the origin; set its objects' scale"
        raise InputError(model.source, None, cause)
    return camera


def _shines(light: Mapping[str, Any]) -> bool:
    """Exporters keep lamps that are switched off."""
    return all(np.any(light.get(key, 1)) for key in ("intensity", "illuminance", "color"))


def _best_view(instances: list[Instances]) -> Doubles:
    """The direction towards the camera: the first that does not see a flat model edge on or from its hidden side."""
    views = rotation([(*angles, 0) for angles in _VIEWS])[..., 2]
    seen = np.zeros(len(views))
    for each in instances[:: 1 + len(instances) // _MOST_MESHES]:
        if mesh := each.mesh:
            step, linear = 1 + len(mesh.triangles) // _MOST_FACES, each.matrices[0, :, :3]
            a, b, c = mesh.positions[mesh.triangles[::step].T] @ linear.T
            is_turned = (np.linalg.det(linear) < 0) != each.thing.flip_normals
            areas = np.cross(b - a, c - a) @ views.T * (-step if is_turned else step) * len(each.matrices)
            is_one_sided = all(material and material.back == "hidden" for material in each.materials)
            seen += (areas.clip(0) if is_one_sided else np.abs(areas)).sum(0)
    return views[np.argmax(seen >= 0.25 * seen.max())]


def _framing(instances: list[Instances], towards_camera: Doubles, aspect: float) -> dict[str, Any]:
    """Pushes each side of the view's pyramid in until it touches the model."""
    frame = facing(towards_camera)
    lengths = np.array([aspect, 1]) / min(aspect, 1)
    fov = min(_FOV, 2 * float(np.degrees(np.arctan(np.tan(np.radians(_WIDEST_FOV / 2)) / lengths.max()))))
    slopes = _FILL * np.tan(np.radians(fov / 2)) * lengths
    sides = [[1, 0, slopes[0]], [0, 1, slopes[1]], [-1, 0, slopes[0]], [0, -1, slopes[1]], [0, 0, 1], [0, 0, -1]]
    reach = reach_of(instances, np.array(sides) @ frame.T)
    depth, middle = reach[4] + reach[5], (reach[4] - reach[5]) / 2
    across = (reach[:2] - reach[2:4]) / 2
    nearest = middle + 10 * SMALLEST * max(1.0, abs(middle), *np.abs(across))
    back = max(((reach[:2] + reach[2:4]) / (2 * slopes)).max(), reach[4] + 0.2 * depth, nearest)
    position, look_at = ((frame @ [*across, z]).tolist() for z in (back, middle))
    return {"position": position, "look_at": look_at, "fov": fov, "fov_axis": "shorter"}
