"""The properties and elements with which a converted scene's PLY files keep the whole of a mesh."""

from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.mesh_parts import used_parts
from raytrace.formats.ply_header import Header
from raytrace.formats.ply_tables import Table
from raytrace.formats.polygons import Triangulation
from raytrace.scene.assets import Mesh

MARK = "raytrace_mesh"
"""The comment without which these names are not trusted to mean what they mean here."""
PART_NAME = "part_name"
BY_VERTEX = {
    "second_uvs": ("u2", "v2"),
    "tangents": ("tx", "ty", "tz", "tw"),
    "colors": ("linear_red", "linear_green", "linear_blue", "linear_alpha"),
}
INDEXED = {"normal": ("nx", "ny", "nz"), "uv": ("u", "v")}
"""Where these are not by vertex, each is an element, and faces have a list such as `normal_indices`."""


def with_extras(mesh: Mesh, header: Header, tables: dict[str, Table], triangulation: Triangulation) -> Mesh:
    face, fields = tables["face"], dict[str, Any]()
    for field, names in BY_VERTEX.items():
        if (rows := tables["vertex"].finite_rows(names, " ".join(names))) is not None:
            fields[field] = (rows.clip(0, 1) if field == "colors" else rows).astype(np.float32)
    if (rows := tables["vertex"].finite_rows(INDEXED["normal"], "normal")) is not None:
        fields["normals"] = rows
    for name, names in INDEXED.items():
        if name in tables and (rows := tables[name].finite_rows(names, name)) is not None:
            column = f"{name}_indices"
            if not np.array_equal(face.lengths.get(column, ()), face.lengths.get("vertex_indices", [0])):
                raise face.error(0, f"{column} must have an item for each corner")
            indices = face.indices(column, name, len(rows))
            fields |= {f"{name}s": rows.astype(np.float32), column: triangulation.of_corners(indices)}
    if "normals" in fields:
        fields["normals"] = _unit(fields["normals"])
    if face.has_scalar("smoothing_group"):
        groups = face.indices("smoothing_group", "smoothing group", 2**31)
        fields["smoothing_groups"] = triangulation.of_faces(groups)
    if face.has_scalar("polygon"):
        fields["polygons"] = triangulation.of_faces(face.indices("polygon", "polygon", 2**31))
    if part_names := [unquote(name) for name in header.commented(PART_NAME)]:
        labels = np.zeros(len(mesh.triangles), np.int32)
        if face.has_scalar("part"):
            labels = triangulation.of_faces(face.indices("part", "part", len(part_names)))
        fields["parts"], fields["part_names"] = used_parts(labels, part_names)
    return replace(mesh, **fields)


def _unit(normals: NDArray[np.floating]) -> NDArray[np.float32]:
    """Those that have unit length already keep every bit."""
    lengths = np.linalg.norm(normals.astype(float), axis=1, keepdims=True)
    return (normals / np.where((lengths == 0) | (np.abs(lengths - 1) < 1e-4), 1, lengths)).astype(np.float32)
