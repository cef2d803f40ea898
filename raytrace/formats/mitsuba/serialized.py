"""Mitsuba's `.serialized` meshes, versions 3 and 4: zlib streams, then a table of where each starts."""

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.formats.mesh_checks import first_unusable_row, require_faces, unit_normals, unusable
from raytrace.scene.assets import Mesh

_MAGIC = b"\x1c\x04"
_OFFSET_FORMATS = {b"\3\0": "<I", b"\4\0": "<Q"}
_NORMALS, _UVS, _COLORS, _FLAT, _DOUBLE = 0x1, 0x2, 0x8, 0x10, 0x2000
_LONGEST_NAME = 4096
_BLOCK = 1 << 16
# As for gzipped meshes: a small file that swells a thousandfold is only a way to exhaust memory.
_ALWAYS_ALLOWED = 64 << 20
_MOST_GROWTH = 100


class _Stream:
    """Inflates no more than is asked for."""

    def __init__(self, path: Path, data: bytes, start: int, place: str) -> None:
        self._path, self._place = path, place
        self._data, self._next = data, start
        self._inflater = zlib.decompressobj()

    def error(self, cause: str) -> InputError:
        return InputError(self._path, self._place, cause)

    def read(self, size: int, what: str) -> bytearray:
        found = self._inflate(size)
        if len(found) < size:
            raise self.error(f"the data ends inside its {what}")
        return found

    def rows(self, count: int, width: int, dtype: str, what: str) -> NDArray[Any]:
        return np.frombuffer(self.read(count * width * np.dtype(dtype).itemsize, what), dtype).reshape(count, width)

    def finish(self) -> None:
        """Reaching the end is what checks the stream's checksum."""
        if self._inflate(1):
            raise self.error("it holds more data than its counts of vertices and triangles allow")

    def _inflate(self, size: int) -> bytearray:
        found = bytearray()
        while len(found) < size and not self._inflater.eof:
            if not (block := self._inflater.unconsumed_tail):
                block, self._next = self._data[self._next : self._next + _BLOCK], self._next + _BLOCK
            try:
                more = self._inflater.decompress(block, size - len(found))
            except zlib.error as error:
                raise self.error(f"the compressed data is damaged: {error}") from None
            if not block and not more:
                break
            found += more
        return found


def read_serialized(path: Path, data: bytes, index: int, warn: Warn) -> tuple[Mesh, bool]:
    """Mesh number `index`, with UVs as the file has them, and whether it asks for flat shading."""
    start = _start(path, data, index)
    stream = _Stream(path, data, start + 4, f"mesh {index}")
    (flags,) = struct.unpack("<I", stream.read(4, "header"))
    if data[start + 2] == 4 and all(stream.read(1, "name") != b"\0" for _ in range(_LONGEST_NAME)):
        raise stream.error("its name has no end")
    vertex_count, triangle_count = struct.unpack("<QQ", stream.read(16, "header"))
    numbers = 3 + sum(width for flag, width in ((_NORMALS, 3), (_UVS, 2), (_COLORS, 3)) if flags & flag)
    size = vertex_count * numbers * (8 if flags & _DOUBLE else 4) + 12 * triangle_count
    if size > min(max(_ALWAYS_ALLOWED, _MOST_GROWTH * len(data)), 12 << 30):
        raise stream.error(f"{vertex_count:,} vertices and {triangle_count:,} triangles cannot fit in the file")

    def attribute(flag: int, width: int, what: str) -> NDArray[Any] | None:
        if flag and not flags & flag:
            return None
        rows = stream.rows(vertex_count, width, "<f8" if flags & _DOUBLE else "<f4", f"{what}s")
        if flag != _NORMALS and (bad := first_unusable_row(rows, what)) is not None:
            raise stream.error(f"vertex {bad}: {unusable(what, rows[bad])}")
        return rows

    positions, normals = attribute(0, 3, "position"), attribute(_NORMALS, 3, "normal")
    uvs, colors = attribute(_UVS, 2, "UV"), attribute(_COLORS, 3, "colour")
    triangles = stream.rows(triangle_count, 3, "<u4", "triangles")
    stream.finish()
    require_faces(path, triangles, vertex_count > 0 and not triangle_count, warn)
    if triangles.max() >= vertex_count:
        bad = triangles.max(1).argmax()
        raise stream.error(f"triangle {bad} uses vertex {triangles.max()}, but there are {vertex_count}")
    assert positions is not None
    return Mesh(
        positions,
        triangles.view(np.int32),
        None if normals is None else unit_normals(path, normals, warn),
        uvs=None if uvs is None else uvs.astype(np.float32),
        colors=None if colors is None else np.insert(colors.clip(0, 1).astype(np.float32), 3, 1, axis=1),
    ), bool(flags & _FLAT)


def _start(path: Path, data: bytes, index: int) -> int:
    if data[:2] != _MAGIC or len(data) < 8:
        raise InputError(path, "byte 0", "not a serialized Mitsuba mesh")
    if (offset_format := _OFFSET_FORMATS.get(data[2:4])) is None:
        raise InputError(path, "byte 2", f"version {int.from_bytes(data[2:4], 'little')} cannot be read; 3 and 4 can")
    if index == 0:
        return 0
    count, size = int.from_bytes(data[-4:], "little"), struct.calcsize(offset_format)
    if (table := len(data) - 4 - count * size) < 4:
        raise InputError(path, f"byte {len(data) - 4}", "the table of meshes at the end is missing or damaged")
    if index >= count:
        raise InputError(path, None, f"shape_index {index} is out of range: the file holds {count} meshes")
    (start,) = struct.unpack_from(offset_format, data, table + index * size)
    if data[start : start + 4] != data[:4]:
        raise InputError(path, f"byte {table + index * size}", f"no mesh starts at byte {start}, where the table says")
    return int(start)
