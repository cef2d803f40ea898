"""Cameras, which look down their node's -Z and do not take its scale."""

import math

import numpy as np

from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.timeline import keyframed
from raytrace.formats.imported_tables import Table, view_keys
from raytrace.scene.settings import ImageSettings
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST, SMALLEST

_PROJECTIONS = {name: name for name in ("perspective", "orthographic")}
_NARROWEST = 1e-6


def image_table(node: Fields) -> Table:
    """A size with the aspect ratio of the node's camera, if it has one, and the usual longer side."""
    kind, lens = _lens(node)
    width, height = (
        (lens.number("aspectRatio", 0, 0), 1.0)
        if kind == "perspective"
        else (abs(lens.number("xmag", 0)), abs(lens.number("ymag")))
    )
    if not width:
        return {}
    longer = max(ImageSettings().size)
    return {"size": [max(1, round(longer * side / max(width, height))) for side in (width, height)]}


def _lens(node: Fields) -> tuple[str, Fields]:
    camera = node.follow("camera", "cameras")
    kind = camera.choice("type", _PROJECTIONS)
    return kind, camera.table(kind)


def camera_table(node: Fields, world: Doubles, times: Doubles) -> Table:
    kind, lens = _lens(node)
    if kind == "perspective":
        table: Table = {"fov": math.degrees(lens.number("yfov", None, _NARROWEST, math.pi - _NARROWEST))}
    else:
        if abs(half_height := lens.number("ymag", None, -LARGEST / 2, LARGEST / 2)) < SMALLEST:
            raise lens.error("ymag", "is 0, so the camera sees nothing")
        table = {"type": kind, "height": 2 * abs(half_height)}
    if near := lens.number("znear", 0, 0):
        table["near"] = near
    if not world[..., 2].any(-1).all():
        raise node.error("", "its scale is 0, so its camera has no direction")
    if np.abs(world[..., 3]).max() > LARGEST / 2:
        raise node.error("", f"its camera is more than {LARGEST / 2:g} from the origin")
    return table | keyframed(world, times, _view)


def _view(matrix: Doubles) -> Table:
    _, up, back, position = matrix.T
    return view_keys(position, -back, up)
