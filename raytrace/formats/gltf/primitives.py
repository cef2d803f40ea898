"""A primitive's triangles and vertex attributes, whether plain or compressed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.gltf.accessors import WIDTHS, Accessors, normalized
from raytrace.formats.gltf.compression import decode_draco
from raytrace.formats.gltf.fields import Fields

TRIANGLES, _FAN = 4, 6
_MODES = {mode: mode for mode in range(7)}
_TYPES = {"POSITION": ("VEC3",), "NORMAL": ("VEC3",), "TEXCOORD": ("VEC2",), "COLOR": ("VEC3", "VEC4")}


def has_surface(primitive: Fields) -> bool:
    return primitive.choice("mode", _MODES, TRIANGLES) >= TRIANGLES


def _compacted(corners: NDArray[Any], count: int) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """The vertices in use, and the corners as indices into those."""
    if 16 * corners.size < count:
        used, places = np.unique(corners, return_inverse=True)
        return used, places.reshape(-1, 3).astype(np.int32)
    is_used = np.zeros(count, bool)
    is_used[corners] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[corners]


class Primitive:
    """Holds only the vertices that its triangles use, since many primitives may share one long accessor."""

    def __init__(self, fields: Fields, accessors: Accessors) -> None:
        self.fields, self.attributes, self._accessors = fields, fields.table("attributes"), accessors
        self._decoded: dict[str, NDArray[Any]] = {}
        corners = None
        if draco := fields.extension("KHR_draco_mesh_compression"):
            self._decoded, corners = decode_draco(draco, accessors.buffers.view(draco))
        self._count = len(self._stored(self.attributes, "POSITION", None))
        corners = self._corners() if corners is None else corners.reshape(-1, 3)
        if corners.size and corners.max() >= self._count:
            raise fields.error("indices", f"index {corners.max()} is out of range: there are {self._count:,} vertices")
        corners = corners[(corners != corners[:, [1, 2, 0]]).all(1)]
        self._used, self.triangles = _compacted(corners, self._count)

    def values(self, name: str, weights: Sequence[float] = ()) -> NDArray[Any]:
        """A new array of an attribute, with the morph targets added in these weights."""
        values = self._floats(self.attributes, name)
        if name == "COLOR_0" and values.shape[1] == 3:
            values = np.column_stack([values, np.ones(len(values), np.float32)])
        for target, weight in zip(self.fields.tables("targets"), weights, strict=False):
            if weight and name in target:
                change = self._floats(target, name)[:, : values.shape[1]]
                values[:, : change.shape[1]] += weight * change
        return values

    def _floats(self, owner: Fields, name: str) -> NDArray[Any]:
        stored = self._stored(owner, name, self._count)[self._used]
        return (normalized(stored) if name == "COLOR_0" else stored).astype(np.float32, copy=False)

    def _stored(self, owner: Fields, name: str, count: int | None) -> NDArray[Any]:
        is_target = owner is not self.attributes
        types = ("VEC3", "VEC4") if is_target and name == "TANGENT" else _TYPES.get(name.split("_")[0], ("VEC4",))
        if is_target or name not in self._decoded:
            return self._accessors.read(owner, name, *types, count=count)
        values = self._decoded[name]
        if values.shape[1] not in [WIDTHS[kind] for kind in types] or count not in (None, len(values)):
            raise owner.error(name, f"the compressed attribute is not a {' or '.join(types)} for each vertex")
        return normalized(values) if owner.follow(name, "accessors").flag("normalized") else values

    def _corners(self) -> NDArray[Any]:
        if "indices" in self.fields:
            indices = self._accessors.read(self.fields, "indices", "SCALAR")[:, 0]
            if indices.dtype.kind != "u":
                raise self.fields.error("indices", "must be unsigned integers")
        else:
            indices = np.arange(self._count)
        mode = self.fields.whole("mode", TRIANGLES)
        if mode == TRIANGLES:
            if len(indices) % 3:
                raise self.fields.error("", f"has {len(indices):,} corners, which do not make whole triangles")
            return indices.reshape(-1, 3)
        first = np.arange(len(indices) - 2)
        if mode == _FAN:
            return indices[np.column_stack([first + 1, first + 2, 0 * first])]
        return indices[np.column_stack([first, first + 1 + first % 2, first + 2 - first % 2])]
