"""The camera of a scene that has no sensor."""

import math
from collections.abc import Mapping

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST

_HALF_SIDES = {
    "sphere": (1, 1, 1),
    "box": (1, 1, 1),
    "cylinder": (1, 0.5, 1),
    "rectangle": (1, 1, 0),
    "disk": (1, 1, 0),
}


def add_default_camera(scene: Element, meshes: Mapping[str, Mesh], context: Context) -> None:
    """Looks along +Z at everything, as Mitsuba does. `meshes` are by the `file` of their objects."""
    boxes = [_box(thing, meshes) for thing in context.tables["objects"].values()]
    if boxes:
        low, high = np.min(boxes, (0, 1)), np.max(boxes, (0, 1))
        centre, distance = (low + high) / 2, max((high - low)[:2].max() / 2 / math.tan(math.radians(22.5)), 1e-6)
        position = np.array([*centre[:2], low[2] - max(distance, 1e-6 * np.abs(centre).max())])
        if np.abs([position, centre]).max() > LARGEST:
            raise scene.error("the scene has no sensor, and is too large to frame")
        view = {"position": position.tolist(), "look_at": centre.tolist(), "fov": 45.0, "fov_axis": "shorter"}
        context.add("cameras", "camera", view)


def _box(thing: Table, meshes: Mapping[str, Mesh]) -> Doubles:
    if "file" in thing:
        positions = meshes[thing["file"]].positions
        low, high = positions.min(0).astype(float), positions.max(0)
    else:
        high = np.array(_HALF_SIDES[thing["shape"]], float)
        low = -high
    matrix = np.array(thing.get("matrix", np.eye(3, 4)))
    centre, half = matrix @ [*(low + high) / 2, 1], np.abs(matrix[:, :3]) @ ((high - low) / 2)
    return np.array([centre - half, centre + half])
