"""Shapes with `segments` against the exact ones."""

from pathlib import Path

import numpy as np
import pytest

from raytrace.formats.load import scene_from_dict
from raytrace.inspection import inspect_scene
from raytrace.pack.placements import placements_of

SIDES = 7
HEPTAGON = SIDES / 2 * np.sin(2 * np.pi / SIDES)


def corners_of(**keys):
    scene = scene_from_dict({"objects": {"o": keys}}, Path())
    parts = [(each.mesh.positions[each.mesh.triangles], each.motion.middle) for each in placements_of(scene, (0, 0))]
    corners = np.concatenate([own @ matrix[:, :3].T + matrix[:, 3] for own, matrix in parts])
    assert inspect_scene(scene)["triangles"] == len(corners)
    return corners


@pytest.mark.parametrize(
    ("keys", "volume"),
    [
        ({"shape": "sphere", "segments": 4}, 4 / 3),
        ({"shape": "sphere", "segments": 600, "radius": 2}, 32 / 3 * np.pi),
        ({"shape": "cylinder", "segments": SIDES, "height": 3}, 3 * HEPTAGON),
        ({"shape": "box", "segments": 3, "size": [1, 2, 3]}, 6),
    ],
    ids=str,
)
def test_a_solid_is_closed_and_faces_outwards(keys, volume):
    corners = corners_of(**keys)
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(volume, rel=1e-4)
    if len(corners) < 1000:
        points = [[tuple(point) for point in triangle] for triangle in (corners + 1e-3).round(2).tolist()]
        edges = {(triangle[index - 1], triangle[index]) for triangle in points for index in range(3)}
        assert edges == {(end, start) for start, end in edges}


@pytest.mark.parametrize(("keys", "area"), [({"shape": "disk"}, HEPTAGON), ({"shape": "rectangle", "size": [2, 3]}, 6)])
def test_a_flat_shape_faces_z(keys, area):
    a, b, c = corners_of(segments=SIDES, **keys).transpose(1, 0, 2)
    assert np.cross(b - a, c - a).sum(0) / 2 == pytest.approx([0, 0, area])
