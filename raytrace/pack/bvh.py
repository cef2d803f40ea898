"""Lays trees out as the rows that traversal reads."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.geometry.layout import (
    LANE_BITS_ROW,
    LANE_NUMBERS_ROW,
    LEAF_SHIFT,
    LINK_SHIFT,
    NODE_ROWS,
    NOWHERE,
    STACK_SIZE,
    TO_LEAF,
    TO_NODE,
)
from raytrace.kernels.layout import WIDTH
from raytrace.memory import Same, is_remembering, remembered
from raytrace.pack.leaves import Branch, Soup, blank_leaves, fill_leaves, filled_leaves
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


def _triangle_boxes(soup: Soup) -> NDArray[np.float32]:
    if soup.last:
        return np.minimum(_triangle_boxes(replace(soup, last=None)), _triangle_boxes(soup.last))
    padded = np.zeros((len(soup.positions), 8), np.float32)
    padded[:, :3], padded[:, 4:7] = soup.positions, -soup.positions
    boxes = np.empty((len(soup.triangles), 8), np.float32)
    for start in range(0, len(boxes), _CHUNK):
        a, b, c = (padded.take(corner, 0) for corner in soup.triangles[start : start + _CHUNK].T)
        np.minimum(np.minimum(a, b), c, out=boxes[start : start + _CHUNK])
    return boxes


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


def _laid_out(soup: Soup, tree: Tree | None, first_node: int, first_leaf: int) -> tuple[Branch, NDArray[np.int32]]:
    """With the rows of its nodes."""
    count, poses = len(soup.triangles), 2 if soup.last else 1
    order, starts, counts = np.arange(count, dtype=np.int32), np.zeros(1, np.int32), np.array([count])
    if tree:
        is_leaf = (tree.nodes < 0) & (tree.counts > 0)
        order, starts, counts = tree.order, tree.starts[is_leaf], tree.counts[is_leaf]
    links = (first_leaf + poses * np.arange(len(starts))) << LEAF_SHIFT | (counts - 1) << LINK_SHIFT | TO_LEAF
    lanes = np.arange(WIDTH, dtype=np.int32)
    members = np.where(lanes < counts[:, None], order.take(starts[:, None] + lanes, mode="clip"), np.int32(-1))
    box = (tree.bounds[0, tree.counts[0] > 0] if tree else _triangle_boxes(soup)).min(0)
    root = first_node << LINK_SHIFT | TO_NODE if tree else int(links[0])
    rows = _node_rows(tree, first_node, links) if tree else np.zeros((0, WIDTH), np.int32)
    return Branch(soup, root, first_leaf * WIDTH, members.repeat(poses, 0).ravel(), box[:3], -box[4:7]), rows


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

    def _is_for_numpy(self, leaves: int) -> bool:
        self._leaves_built += leaves
        return self._leaves_built <= NUMPY_LEAVES

    def _add_nodes(self, rows: NDArray[np.int32]) -> None:
        self._node_rows.append(rows)
        self._node_count += len(rows) // NODE_ROWS

    def add_soup(self, soup: Soup) -> Branch:
        tree = None
        if len(soup.triangles) > WIDTH:
            in_numpy = self._is_for_numpy(len(soup.triangles) // 3)
            tree = remembered(
                ("tree", soup, in_numpy),
                lambda: tree_over(_triangle_boxes(soup), WIDTH, self._workers, _MESH_STACK, in_numpy),
            )
        place = self._node_count, self._leaf_count
        branch, rows = remembered(("branch", soup, Same(tree), place), partial(_laid_out, soup, tree, *place))
        self._add_nodes(rows)
        self._branches.append(branch)
        self._leaf_count += len(branch.members) // WIDTH
        return branch

    def add_top(self, links: NDArray[np.integer], low: NDArray[np.floating], high: NDArray[np.floating]) -> int:
        """Returns the link at which rays start."""
        if len(links) == 1:
            return int(links[0])
        margin, first = 1e-6 * np.maximum(np.abs(low), np.abs(high)), self._node_count
        boxes, in_numpy = as_boxes(low - margin, high + margin), self._is_for_numpy(len(links))

        def top_rows() -> NDArray[np.int32]:
            tree = tree_over(boxes, 1, self._workers, _TOP_STACK, in_numpy)
            return _node_rows(tree, first, links[tree.order[tree.starts[(tree.nodes < 0) & (tree.counts > 0)]]])

        self._add_nodes(remembered(("top", boxes.tobytes(), links.tobytes(), first, in_numpy), top_rows))
        return first << LINK_SHIFT | TO_NODE

    def arrays(self) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.int32], NDArray[np.int32]]:
        """Nodes, leaves, triangles and vertices."""
        rows, branches = self._node_rows, tuple(self._branches)
        nodes = remembered(
            ("nodes", *map(Same, rows[1:])),
            lambda: np.concatenate(rows, out=aligned_zeros((self._node_count * NODE_ROWS, WIDTH), np.int32)),
            is_brief=True,
        )
        # Each job finds them, so that they are there when one branch changes.
        blocks = {} if len(branches) < 2 or not is_remembering() else self._blocks()
        return nodes, *remembered(("leaves", branches), partial(self._leaves, blocks), is_brief=True)

    def _first_vertices(self) -> Iterator[tuple[Branch, int]]:
        first = 0
        for branch in self._branches:
            yield branch, first
            first += sum(soup.vertices.size for soup in (branch.soup, branch.soup.last) if soup)

    def _blocks(self) -> dict[Branch, tuple[NDArray[np.float32], NDArray[np.int32]]]:
        return {each[0]: remembered(("block", *each), partial(filled_leaves, *each)) for each in self._first_vertices()}

    def _leaves(self, blocks: dict[Branch, Any]) -> tuple[NDArray[np.float32], NDArray[np.int32], NDArray[np.int32]]:
        (leaves, triangles), vertices = blank_leaves(max(self._leaf_count, 1)), Store()
        for branch, first_vertex in self._first_vertices():
            rows = slice(branch.first_slot // WIDTH, (branch.first_slot + len(branch.members)) // WIDTH)
            if blocks:
                leaves[rows], triangles[rows] = blocks[branch]
            else:
                fill_leaves(branch, first_vertex, leaves[rows], triangles[rows])
            for soup in filter(None, (branch.soup, branch.soup.last)):
                vertices.add_words(soup.vertices)
        return leaves.reshape(-1, WIDTH), triangles.ravel(), vertices.finish()
