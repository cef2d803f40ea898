"""Lays trees and triangles out as the rows that traversal reads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.layout import (
    LANE_BITS_ROW,
    LANE_NUMBERS_ROW,
    LEAF_ROWS,
    LEAF_SHIFT,
    LINK_SHIFT,
    NODE_ROWS,
    NOWHERE,
    STACK_SIZE,
    TO_LEAF,
    TO_NODE,
    WIDTH,
    Triangle,
)
from raytrace.pack.store import Store, aligned_zeros
from raytrace.pack.tree import Tree, as_boxes
from raytrace.pack.tree_builder import tree_over

NUMPY_LEAVES = 400
"""A scene's first trees are built in numpy, up to about so many leaves in all."""
_CHUNK = 2**14
_UNREACHABLE = 1e15
# The stack holds the top tree's links, then one mesh's, and two markers.
_MESH_STACK = 96
_TOP_STACK = STACK_SIZE - _MESH_STACK - 2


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


def _triangle_boxes(soup: Soup) -> NDArray[np.float32]:
    padded = np.zeros((len(soup.positions), 8), np.float32)
    padded[:, :3], padded[:, 4:7] = soup.positions, -soup.positions
    boxes = np.empty((len(soup.triangles), 8), np.float32)
    for start in range(0, len(boxes), _CHUNK):
        a, b, c = (padded.take(corner, 0) for corner in soup.triangles[start : start + _CHUNK].T)
        np.minimum(np.minimum(a, b), c, out=boxes[start : start + _CHUNK])
    return boxes


def _planes(corners: NDArray[np.float32]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Normals and areas, in float64 so that a sliver's plane is as true as any other."""
    a, b, c = np.ascontiguousarray(corners.transpose(1, 2, 0), np.float64)
    (ux, uy, uz), (vx, vy, vz) = b - a, c - a
    normals = np.array([uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx])
    lengths = np.sqrt(np.einsum("ij,ij->j", normals, normals)) + 1e-300
    return (normals / lengths).T, np.maximum(lengths / 2, 1e-36)


def _node_rows(tree: Tree, first_node: int, leaf_links: NDArray[np.integer]) -> NDArray[np.int32]:
    low, high = tree.bounds[..., :3], -tree.bounds[..., 4:7]
    # The triangle test rounds in proportion to a triangle's size, and a box must hold whatever it accepts.
    margin = np.float32(5e-7) * (high - low).max(-1, keepdims=True)
    used = tree.counts[..., None] > 0
    rows = np.empty((len(low), NODE_ROWS, WIDTH), np.float32)
    rows[:, 0:6:2] = np.where(used, low - margin, _UNREACHABLE).transpose(0, 2, 1)
    rows[:, 1:6:2] = np.where(used, high + margin, -_UNREACHABLE).transpose(0, 2, 1)
    words = rows.view(np.int32)
    words[:, 6] = np.where(tree.nodes < 0, NOWHERE, (first_node + tree.nodes) << LINK_SHIFT | TO_NODE)
    words[:, 6][(tree.nodes < 0) & (tree.counts > 0)] = leaf_links
    return words.reshape(-1, WIDTH)


class Bvh:
    """Add every soup, then the top tree, then take the arrays."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        constants = np.zeros((NODE_ROWS, WIDTH), np.int32)
        constants[LANE_NUMBERS_ROW], constants[LANE_BITS_ROW] = np.arange(WIDTH), 1 << np.arange(WIDTH)
        self._node_rows = [constants]
        self._branches: list[Branch] = []
        self._node_count, self._leaf_count = 1, 0
        self._leaves_built = 0

    def _tree(self, boxes: NDArray[np.float32], leaf_size: int, stack_limit: int) -> Tree:
        self._leaves_built += len(boxes) // min(leaf_size, 3)
        return tree_over(boxes, leaf_size, self._workers, stack_limit, self._leaves_built <= NUMPY_LEAVES)

    def _add_nodes(self, tree: Tree, leaf_links: NDArray[np.integer]) -> int:
        root = self._node_count << LINK_SHIFT | TO_NODE
        self._node_rows.append(_node_rows(tree, self._node_count, leaf_links))
        self._node_count += len(tree.nodes)
        return root

    def add_soup(self, soup: Soup) -> Branch:
        count = len(soup.triangles)
        order, starts, counts = np.arange(count, dtype=np.int32), np.zeros(1, np.int32), np.array([count])
        tree = self._tree(_triangle_boxes(soup), WIDTH, _MESH_STACK) if count > WIDTH else None
        if tree:
            is_leaf = (tree.nodes < 0) & (tree.counts > 0)
            order, starts, counts = tree.order, tree.starts[is_leaf], tree.counts[is_leaf]
        links = (self._leaf_count + np.arange(len(starts))) << LEAF_SHIFT | (counts - 1) << LINK_SHIFT | TO_LEAF
        lanes = np.arange(WIDTH, dtype=np.int32)
        members = np.where(lanes < counts[:, None], order.take(starts[:, None] + lanes, mode="clip"), np.int32(-1))
        box = (tree.bounds[0, tree.counts[0] > 0] if tree else _triangle_boxes(soup)).min(0)
        root = self._add_nodes(tree, links) if tree else int(links[0])
        self._branches.append(Branch(soup, root, self._leaf_count * WIDTH, members.ravel(), box[:3], -box[4:7]))
        self._leaf_count += len(starts)
        return self._branches[-1]

    def add_top(self, links: NDArray[np.integer], low: NDArray[np.floating], high: NDArray[np.floating]) -> int:
        """Returns the link at which rays start."""
        if len(links) == 1:
            return int(links[0])
        margin = 1e-6 * np.maximum(np.abs(low), np.abs(high))
        tree = self._tree(as_boxes(low - margin, high + margin), 1, _TOP_STACK)
        return self._add_nodes(tree, links[tree.order[tree.starts[(tree.nodes < 0) & (tree.counts > 0)]]])

    def arrays(self) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.int32], NDArray[np.int32]]:
        """Nodes, leaves, triangles and vertices."""
        nodes = np.concatenate(self._node_rows, out=aligned_zeros((self._node_count * NODE_ROWS, WIDTH), np.int32))
        leaves = aligned_zeros((max(self._leaf_count, 1), LEAF_ROWS, WIDTH), np.float32)
        triangles = aligned_zeros((len(leaves) * WIDTH, Triangle.SIZE), np.int32)
        vertices = Store()
        for branch in self._branches:
            soup = branch.soup
            first_vertex = vertices.add_words(soup.vertices)
            for start in range(0, len(branch.members), _CHUNK):
                members = branch.members[start : start + _CHUNK]
                first, end = branch.first_slot + start, branch.first_slot + start + len(members)
                corners = soup.positions.take(soup.triangles.take(members, 0), 0)
                corners[members < 0] = 0  # No ray hits a point.
                leaves[first // WIDTH : end // WIDTH] = corners.reshape(-1, WIDTH, LEAF_ROWS).transpose(0, 2, 1)
                records = triangles[first:end].reshape(-1).view(Triangle.DTYPE)
                records["normal"], records["area"] = _planes(corners)
                records["corners"], records["part"] = soup.corners.take(members, 0) + first_vertex, soup.parts[members]
        return nodes, leaves.reshape(-1, WIDTH), triangles.ravel(), vertices.finish()
