"""Triangles as the rows of a tree's leaves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.geometry.layout import LEAF_ROWS, Triangle
from raytrace.kernels.layout import WIDTH
from raytrace.pack.store import aligned_zeros

_CHUNK = 2**14


@dataclass(frozen=True, eq=False)
class Soup:
    """The triangles under one tree."""

    positions: NDArray[np.float32]
    triangles: NDArray[np.int32]
    vertices: NDArray[np.int32]
    """The words of `Vertex` and `FullVertex` records."""
    corners: NDArray[np.int32]
    """(triangles, 3): addresses in `vertices`."""
    parts: NDArray[np.int32]
    """With the bits FLAT and FULL."""
    polygons: NDArray[np.float32] | None = None
    """(triangles, 6): the `Polygon` of each, if it is shaded flat."""
    last: "Soup | None" = None
    """The pose that it moves to. See `Stretch`."""


@dataclass(frozen=True, eq=False)
class Branch:
    """A soup's place in the BVH."""

    soup: Soup
    root: int
    first_slot: int
    members: NDArray[np.int32]
    """For each of its slots, the triangle there or -1."""
    low: NDArray[np.float32]
    high: NDArray[np.float32]


def _planes(corners: NDArray[np.float32]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Normals and areas, in float64 so that a sliver's plane is as true as any other."""
    a, b, c = np.ascontiguousarray(corners.transpose(1, 2, 0), np.float64)
    (ux, uy, uz), (vx, vy, vz) = b - a, c - a
    normals = np.array([uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx])
    lengths = np.sqrt(np.einsum("ij,ij->j", normals, normals)) + 1e-300
    return (normals / lengths).T, np.maximum(lengths / 2, 1e-36)


def fill_leaves(branch: Branch, first_vertex: int, leaves: NDArray[np.float32], triangles: NDArray[np.int32]) -> None:
    """Both arrays have a row for each of the branch's leaves."""
    poses = [branch.soup, branch.soup.last] if branch.soup.last else [branch.soup]
    for number, soup in enumerate(poses):
        for start in range(number, len(leaves), _CHUNK // WIDTH):
            rows = slice(start, start + _CHUNK // WIDTH, len(poses))
            members = branch.members.reshape(-1, WIDTH)[rows].ravel()
            corners = soup.positions.take(soup.triangles.take(members, 0), 0)
            corners[members < 0] = 0  # No ray hits a point.
            leaves[rows] = corners.reshape(-1, WIDTH, LEAF_ROWS).transpose(0, 2, 1)
            records = np.empty(len(members), Triangle.DTYPE)
            records["normal"], records["area"] = _planes(corners)
            records["corners"], records["part"] = soup.corners.take(members, 0) + first_vertex, soup.parts[members]
            triangles[rows] = records.view(np.int32).reshape(-1, WIDTH * Triangle.SIZE)
        first_vertex += soup.vertices.size


def blank_leaves(leaves: int) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
    return aligned_zeros((leaves, LEAF_ROWS, WIDTH), np.float32), aligned_zeros(
        (leaves, WIDTH * Triangle.SIZE), np.int32
    )


def filled_leaves(branch: Branch, first_vertex: int) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
    rows = blank_leaves(len(branch.members) // WIDTH)
    fill_leaves(branch, first_vertex, *rows)
    return rows
