"""A mesh as binary PLY, from which `read_ply` gives the same mesh."""

from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.ply_extras import BY_VERTEX, INDEXED, MARK, PART_NAME
from raytrace.scene.assets import Mesh

_TYPE_NAMES = {"f4": "float", "f8": "double", "i4": "int"}


def encode_ply(mesh: Mesh) -> bytes:
    with np.errstate(over="ignore"):
        single = mesh.positions.astype(np.float32)
    vertex = _columns(("x", "y", "z"), single if np.array_equal(single, mesh.positions) else mesh.positions)
    face = {"vertex_indices": mesh.triangles}
    elements = {"vertex": vertex, "face": face}
    for name, rows, indices in ("normal", mesh.normals, mesh.normal_indices), ("uv", mesh.uvs, mesh.uv_indices):
        if rows is not None and indices is None and len(rows) == len(mesh.positions):
            vertex |= _columns(INDEXED[name], rows)
        elif rows is not None:
            elements[name] = _columns(INDEXED[name], rows)
            face[f"{name}_indices"] = mesh.triangles if indices is None else indices
    for field, names in BY_VERTEX.items():
        if (rows := getattr(mesh, field)) is not None:
            vertex |= _columns(names, rows)
    for name, labels in ("smoothing_group", mesh.smoothing_groups), ("part", mesh.parts), ("polygon", mesh.polygons):
        if labels is not None:
            face[name] = labels

    header = ["ply", "format binary_little_endian 1.0", f"comment {MARK}"]
    if any(mesh.part_names):
        header += [f"comment {PART_NAME} {quote(name, errors='replace')}" for name in mesh.part_names]
    bodies = []
    for name, columns in elements.items():
        properties, records = _element(columns)
        header += [f"element {name} {len(records)}", *properties]
        bodies.append(records.data)
    return b"".join(["\n".join([*header, "end_header", ""]).encode(), *bodies])


def _columns(names: tuple[str, ...], rows: NDArray) -> dict[str, NDArray]:
    return dict(zip(names, rows.T, strict=True))


def _element(columns: dict[str, NDArray]) -> tuple[list[str], NDArray]:
    """The header's lines and the rows. A column of three numbers a row is a list."""
    lines, layout, values = [], list[tuple](), list[NDArray | int]()
    for name, column in columns.items():
        code = "i4" if column.dtype.kind != "f" else "f8" if column.itemsize == 8 else "f4"
        if column.ndim == 2:
            layout.append((f"{name} length", "u1"))
            values.append(column.shape[1])
        lines.append(f"property {'list uchar ' * (column.ndim == 2)}{_TYPE_NAMES[code]} {name}")
        layout.append((name, f"<{code}", column.shape[1:]))
        values.append(column)
    records = np.empty(len(column), layout)
    for (name, *_), value in zip(layout, values, strict=True):
        records[name] = value
    return lines, records
