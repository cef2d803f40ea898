"""Accessors as arrays with a row for each element."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.gltf.buffers import Buffers
from raytrace.formats.gltf.fields import Fields

WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_UNSIGNED = {5121: "u1", 5123: "<u2", 5125: "<u4"}
_COMPONENTS = {5120: "i1", 5122: "<i2", 5126: "<f4"} | _UNSIGNED
MOST_UNBACKED = 2**16
"""Elements that an accessor may claim with neither data nor another accessor to bear it out."""


def normalized(values: NDArray[Any]) -> NDArray[Any]:
    """Integers as fractions of their type's largest value."""
    if values.dtype.kind == "f":
        return values
    return np.maximum(values / np.iinfo(values.dtype).max, -1).astype(np.float32)


class Accessors:
    """The arrays are shared, and must not be written to."""

    def __init__(self, buffers: Buffers) -> None:
        self.buffers = buffers
        self._arrays: dict[Fields, NDArray[Any]] = {}

    def read(self, owner: Fields, key: str, *types: str, count: int | None = None) -> NDArray[Any]:
        """The accessor that `key` names, which must have one of `types`. Integers stay so unless normalized."""
        accessor = owner.follow(key, "accessors")
        if (kind := accessor.text("type")) not in types:
            raise owner.error(key, f"must be {' or '.join(types)}, but {accessor.place} is {kind}")
        if count is not None and (found := accessor.whole("count")) != count:
            raise owner.error(key, f"needs {count:,} elements, but {accessor.place} has {found:,}")
        if accessor not in self._arrays:
            values = self._stored(accessor, WIDTHS[kind], is_count_known=count is not None)
            self._arrays[accessor] = normalized(values) if accessor.flag("normalized") else values
        return self._arrays[accessor]

    def finite(self, owner: Fields, key: str, kind: str, count: int | None = None) -> NDArray[np.float64]:
        values = self.read(owner, key, kind, count=count).astype(float)
        if not (usable := np.isfinite(values).all(1)).all():
            raise owner.error(key, f"element {usable.argmin()} is not finite")
        return values

    def _stored(self, accessor: Fields, width: int, is_count_known: bool) -> NDArray[Any]:
        component, count = accessor.choice("componentType", _COMPONENTS), accessor.whole("count")
        sparse = accessor.table("sparse")
        changed = sparse.whole("count") if sparse else 0
        if changed:
            indices = sparse.table("indices")
            rows = self._elements(indices, indices.choice("componentType", _UNSIGNED), changed, 1)[:, 0]
            if rows.max() >= count:
                raise indices.error("", f"index {rows.max()} is out of range: the accessor has {count:,} elements")
        if "bufferView" in accessor:
            values = self._elements(accessor, component, count, width)
        elif is_count_known or count <= MOST_UNBACKED + 16 * changed:
            values = np.zeros((count, width), component)
        else:
            raise accessor.error("count", f"is {count:,}, but the accessor has no bufferView")
        if changed:
            values = values.copy()
            values[rows] = self._elements(sparse.table("values"), component, changed, width)
        return values

    def _elements(self, owner: Fields, component: str, count: int, width: int) -> NDArray[Any]:
        data, view, item = self.buffers.view(owner), owner.follow("bufferView", "bufferViews"), np.dtype(component)
        start, size = owner.whole("byteOffset", 0), item.itemsize * width
        if (stride := view.whole("byteStride", 0) or size) < size:
            raise view.error("byteStride", f"is {stride}, but an element of {owner.place} takes {size} bytes")
        if not count:
            return np.zeros((0, width), item)
        # The last element of an interleaved view need not fill its stride.
        if (end := start + stride * (count - 1) + size) > len(data):
            raise owner.error("", f"ends at byte {end:,} of {view.place}, which has {len(data):,}")
        return np.ndarray((count, width), item, data, start, (stride, item.itemsize))
