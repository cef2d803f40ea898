"""Meshes as float32 triangles with their shading vertices."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.geometry.layout import FLAT, FULL, FullVertex, Vertex
from raytrace.pack.leaves import Soup
from raytrace.pack.vertices import ShadingVertices
from raytrace.scene.assets import Mesh
from raytrace.scene.transforms import Doubles

_CHUNK = 2**16


def transformed_soup(
    mesh: Mesh, shading: ShadingVertices, matrix: Doubles, ranks: Sequence[int], is_flat: bool
) -> Soup:
    """The transform is applied in float64, so a far mesh that it brings home keeps its detail.

    `ranks` are the bits that each part's material adds.
    """
    linear = matrix[:, :3]
    positions = np.empty(mesh.positions.shape, np.float32)
    for start in range(0, len(positions), _CHUNK):
        positions[start : start + _CHUNK] = mesh.positions[start : start + _CHUNK] @ linear.T + matrix[:, 3]
    record = Vertex if shading.extras is None else FullVertex
    vertices = np.empty(len(shading.normals), record.DTYPE)
    vertices["normal"], vertices["uv"] = _turned(shading.normals, np.linalg.inv(linear)), shading.uvs
    # Mirroring would turn the faces inside out.
    hand = -1 if np.linalg.det(linear) < 0 else 1
    triangles, corners = (np.ascontiguousarray(each[:, ::hand]) for each in (mesh.triangles, shading.indices))
    a, b, c = (np.einsum("ij,ij->i", shading.normals, shading.normals) > 0).take(corners).T
    parts = np.where(a | b | c, np.int32(0), np.int32(FLAT))
    parts |= (np.arange(len(ranks), dtype=np.int32) | np.array(ranks, np.int32))[
        0 if mesh.parts is None else mesh.parts
    ]
    if (extras := shading.extras) is not None:
        parts |= FULL
        vertices["second_uv"], vertices["color"] = extras[:, :2], extras[:, 2:6]
        vertices["tangent"] = np.column_stack([_turned(extras[:, 6:9], linear.T), hand * extras[:, 9]])
    polygons = _polygons(positions[triangles].astype(float), mesh.polygons) if is_flat else None
    return Soup(positions, triangles, vertices.view(np.int32), corners * np.int32(record.SIZE), parts, polygons)


def _polygons(corners: Doubles, numbers: NDArray[np.int32] | None) -> NDArray[np.float32]:
    """For each triangle, the centroid and the mean normal of the polygon that it was cut from."""
    owners = np.arange(len(corners)) if numbers is None else np.unique(numbers, return_inverse=True)[1]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1) + 1e-300
    columns = [areas, *(corners.mean(1).T * areas), *normals.T]
    area, *sums = (np.bincount(owners, column)[owners] for column in columns)
    return (np.column_stack(sums) / area[:, None]).astype(np.float32)


def _turned(directions: NDArray[np.float32], matrix: NDArray[np.floating]) -> NDArray[np.float32]:
    """Rows times the matrix, at unit length. Zero stays zero."""
    rows = directions @ (matrix / np.abs(matrix).max()).astype(np.float32)
    return rows / np.sqrt(np.einsum("ij,ij->i", rows, rows) + np.float32(1e-37))[:, None]


def merged(soups: Sequence[Soup], part_counts: Sequence[int], first_part: int) -> Soup:
    """One soup whose parts are numbered through."""
    if len(soups) == 1 and not first_part:
        return soups[0]

    def joined(name: str, steps: Sequence[int]) -> np.ndarray:
        offsets = np.cumsum([0, *steps[:-1]], dtype=np.int32)
        return np.concatenate([getattr(soup, name) + offset for soup, offset in zip(soups, offsets, strict=True)])

    def polygons(soup: Soup) -> NDArray[np.float32]:
        return np.zeros((len(soup.triangles), 6), np.float32) if soup.polygons is None else soup.polygons

    has_polygons = any(soup.polygons is not None for soup in soups)
    return Soup(
        np.concatenate([soup.positions for soup in soups]),
        joined("triangles", [len(soup.positions) for soup in soups]),
        np.concatenate([soup.vertices for soup in soups]),
        joined("corners", [len(soup.vertices) for soup in soups]),
        joined("parts", part_counts) + np.int32(first_part),
        np.concatenate([polygons(soup) for soup in soups]) if has_polygons else None,
    )
