"""Stanford PLY, as text or as binary of either byte order: polygons and strips, with normals, UVs and colours."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.formats.code_pages import warn_of_guessed_names
from raytrace.formats.mesh_bytes import mesh_bytes
from raytrace.formats.mesh_checks import check_triangle_count, first_unusable_row, require_faces, unit_normals, unusable
from raytrace.formats.ply_body import BinaryBody, TextBody
from raytrace.formats.ply_colors import with_colors, with_textures
from raytrace.formats.ply_extras import MARK, with_extras
from raytrace.formats.ply_header import Header, parse_header
from raytrace.formats.ply_tables import Table, read_tables
from raytrace.formats.polygons import Triangulation, triangulate
from raytrace.formats.words import plain_text, spread
from raytrace.scene.assets import Mesh

_UV_NAMES = (("u", "v"), ("s", "t"), ("texture_u", "texture_v"), ("texture_s", "texture_t"))
_INDEX_NAMES = ("vertex_indices", "vertex_index")
_STRIP_END = -1


def read_ply(path: Path, warn: Warn) -> Mesh:
    header, tables = _tables(path, warn)
    if "vertex" not in tables:
        raise InputError(path, None, "the mesh has no faces and no vertices")
    vertex = tables["vertex"]
    if (positions := vertex.finite_rows("xyz", "position")) is None:
        raise InputError(path, "element vertex", "the properties x, y and z are needed")
    named_uvs = (vertex.finite_rows(names, "texture coordinate") for names in _UV_NAMES)
    uvs = next((rows for rows in named_uvs if rows is not None), None)

    triangles, uv_indices, triangulation = np.empty((0, 3), np.int32), None, Triangulation()
    has_points_or_lines = "edge" in tables or not tables.keys() & {"face", "tristrips"}
    if face := tables.get("face"):
        vertices, sizes = _indices(path, face, len(positions), lowest=0)
        triangulation = triangulate(positions, vertices, sizes)
        triangles = triangulation.of_corners(vertices)
        has_points_or_lines |= bool((sizes < 3).any())
        if "texcoord" in face.lengths and face.columns["texcoord"].size:
            uvs, uv_indices = _corner_uvs(face, sizes, triangulation)
    if strips := tables.get("tristrips"):
        more = _strip_triangles(*_indices(path, strips, len(positions), lowest=_STRIP_END))
        triangles = np.concatenate([triangles, more])
        if uv_indices is not None:
            uv_indices = np.concatenate([uv_indices, np.zeros_like(more)])
    require_faces(path, triangles, has_points_or_lines, warn)

    normals = vertex.rows(("nx", "ny", "nz"))
    mesh = Mesh(
        positions,
        triangles,
        normals=None if normals is None else unit_normals(path, normals, warn),
        uvs=None if uvs is None else uvs.astype(np.float32, copy=False),
        uv_indices=uv_indices,
        polygons=None if strips else triangulation.faces,
    )
    if header.commented(MARK) and not strips:
        return with_extras(mesh, header, tables, triangulation)
    return with_textures(with_colors(mesh, header, tables, triangulation), path, header, face, triangulation)


def _tables(path: Path, warn: Warn) -> tuple[Header, dict[str, Table]]:
    data = mesh_bytes(path)
    is_wide_text = b"\0" in data[:8]  # in UTF-16, even the header needs decoding
    header = None if is_wide_text else parse_header(path, data)
    if header:
        warn_of_guessed_names(path, data[: header.size], ".ply", warn)
    if header is None or header.is_text:
        data = plain_text(path, data)
        header = parse_header(path, data)
    body = TextBody(path, data, header.size) if header.is_text else BinaryBody(path, data, header.size)
    return header, read_tables(body, header.elements)


def _indices(path: Path, table: Table, vertex_count: int, lowest: int) -> tuple[NDArray[np.int32], NDArray]:
    """Every row's vertex numbers in one flat array, and how many each row has."""
    name = next((name for name in _INDEX_NAMES if name in table.lengths), None)
    if name is None:
        raise InputError(path, f"element {table.name}", "a list property called vertex_indices is needed")
    items, sizes = table.columns[name], table.lengths[name]
    strip_ends = np.count_nonzero(items == _STRIP_END) if lowest == _STRIP_END else 0
    check_triangle_count(path, items.size - 2 * len(sizes) - 3 * int(strip_ends))
    return table.indices(name, "vertex", vertex_count, lowest), sizes


def _corner_uvs(face: Table, sizes: NDArray, triangulation: Triangulation) -> tuple[NDArray, NDArray[np.int32]]:
    """MeshLab's UVs: a list for each face, empty if it has no texture. Row 0 is for corners that have none."""
    sizes, lengths = sizes.astype(np.intp), face.lengths["texcoord"]
    if len(wrong := np.flatnonzero((lengths != 2 * sizes) & (lengths != 0))):
        raise face.error(int(wrong[0]), f"{sizes[wrong[0]]} corners, but {lengths[wrong[0]]:g} texcoord values")
    uvs = face.columns["texcoord"].reshape(-1, 2)
    if (bad := first_unusable_row(uvs, "texture coordinate")) is not None:
        raise face.item_error("texcoord", 2 * bad, unusable("texture coordinate", uvs[bad]))
    textured = np.repeat(lengths != 0, sizes)
    indices = np.cumsum(textured, dtype=np.int32) * textured
    return np.concatenate([np.zeros((1, 2), np.float32), uvs]), triangulation.of_corners(indices)


def _strip_triangles(vertices: NDArray[np.int32], sizes: NDArray) -> NDArray[np.int32]:
    vertices = np.insert(vertices, np.cumsum(sizes, dtype=np.intp), _STRIP_END)
    ends = np.flatnonzero(vertices == _STRIP_END)
    starts = np.concatenate([[0], ends[:-1] + 1])
    counts = np.maximum(ends - starts - 2, 0)
    firsts = spread(starts, counts)
    odd = (firsts - np.repeat(starts, counts)) & 1  # every other triangle of a strip is wound backwards
    a, b, c = vertices[firsts + odd], vertices[firsts + 1 - odd], vertices[firsts + 2]
    return np.stack([a, b, c], axis=1)[(a != b) & (b != c) & (c != a)]  # repeats only turn a strip or join two
