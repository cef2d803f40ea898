"""STL, as text or binary. Equal positions become one vertex. The winding gives the front, not the stored normal."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.formats.mesh_bytes import mesh_bytes
from raytrace.formats.mesh_checks import check_triangle_count, first_unusable_row, require_faces, unusable
from raytrace.formats.polygons import triangulate
from raytrace.formats.stl_text import read_text_facets
from raytrace.formats.text import decode_text
from raytrace.formats.weld import weld
from raytrace.formats.words import plain_text
from raytrace.scene.assets import Mesh

_HEADER_BYTES = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", 9), ("attribute", "<u2")])
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_stl(path: Path, warn: Warn) -> Mesh:
    corners, sizes = _facets(path, warn)
    kept, vertices = weld(corners)
    positions = corners.take(kept, axis=0)
    triangles = triangulate(positions, vertices, sizes).of_corners(vertices)
    require_faces(path, triangles, False, warn)
    return Mesh(positions, triangles)


def _facets(path: Path, warn: Warn) -> tuple[NDArray[np.floating], NDArray]:
    data = mesh_bytes(path)
    count = int.from_bytes(data[_HEADER_BYTES - 4 : _HEADER_BYTES], "little")
    # Many binary files begin with "solid" as text files do, so the size decides first.
    if len(data) != _HEADER_BYTES + count * _FACET.itemsize and _looks_like_text(data):
        return read_text_facets(path, plain_text(path, data), warn)
    corners = _binary_corners(path, data, count, warn)
    return corners, np.broadcast_to(3, len(corners) // 3)


def _looks_like_text(data: bytes) -> bool:
    start = decode_text(data[:1024])
    return not _CONTROL_CHARACTER.search(start.rstrip("\0") if "endsolid" in start.lower() else start)


def _binary_corners(path: Path, data: bytes, count: int, warn: Warn) -> NDArray[np.float32]:
    if len(data) < _HEADER_BYTES:
        raise InputError(path, f"byte {len(data)}", "the file ends inside the header")
    room, spare = divmod(len(data) - _HEADER_BYTES, _FACET.itemsize)
    if count > room:
        raise InputError(path, f"byte {len(data)}", f"the file ends after {room} of its {count} triangles")
    end = _HEADER_BYTES + count * _FACET.itemsize
    if data[end:].strip(b"\0\x1a\r\n "):
        if spare:
            warn(f"{path}: the {len(data) - end} bytes after the last triangle are ignored")
        else:  # a writer that streams cannot go back to fill in the count
            warn(f"{path}: the header counts {count} triangles but the file holds {room}, which are all read")
            count = room
    check_triangle_count(path, count)
    corners = np.frombuffer(data, _FACET, count, _HEADER_BYTES)["corners"].astype(np.float32).reshape(-1, 3)
    if (bad := first_unusable_row(corners)) is not None:
        place = f"byte {_HEADER_BYTES + bad // 3 * _FACET.itemsize}"
        raise InputError(path, place, f"triangle {bad // 3}: {unusable('vertex', corners[bad])}")
    return corners
