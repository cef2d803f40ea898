import numpy as np
import pytest
from gltf_files import CORNERS, about_z
from numpy.testing import assert_allclose

from raytrace.errors import InputError

SLIDE = [[0, 0, 0], [8, 0, 0]]


@pytest.mark.parametrize(
    ("interpolation", "time", "x"),
    [("LINEAR", 0, 0), ("LINEAR", 1.5, 2), ("LINEAR", 9, 8), ("STEP", 2.9, 0), ("STEP", 3, 8)],
)
def test_values_between_and_beyond_keys(model, interpolation, time, x):
    model.animate(model.shape(), "translation", [1, 3], SLIDE, interpolation)
    assert model.corners(time=time)[0, 0, 0] == x


def test_a_step_happens_at_its_time_as_written(model):
    model.animate(model.shape(), "translation", [0, 0.1], SLIDE, "STEP")
    assert model.corners(time=0.1)[0, 0, 0] == 8


def test_a_spline_follows_the_cubic_that_its_tangents_are_from(model):
    keys = [[x, 0, 0] for x in (99, 1, 3, 27, 27, 99)]
    model.animate(model.shape(), "translation", [1, 3], keys, "CUBICSPLINE")
    assert_allclose(model.corners(time=1.5)[0, 0, 0], 1.5**3)


@pytest.mark.parametrize("sign", [1, -1])
def test_rotation_is_steady_and_takes_the_short_way(model, sign):
    model.animate(model.shape(), "rotation", [0, 1], [about_z(0), sign * np.array(about_z(120))])
    assert_allclose(model.corners(time=0.25)[0, 1], [3**0.5 / 2, 0.5, 0], atol=1e-6)


def test_animations_play_together_unless_they_conflict(model):
    node = model.shape()
    model.animate(node, "translation", [0], [[1, 0, 0]], name="Walk")
    model.animate(node, "translation", [0], [[5, 0, 0]], name="Run")
    model.animate(node, "scale", [0], [[2, 2, 2]])
    assert [model.corners(animation=name)[0, 1, 0] for name in (None, "Run", "2")] == [3, 6, 2]
    with pytest.raises(InputError, match='no animation "Fly"; it has 0 "Walk", 1 "Run", 2'):
        model.read(animation="Fly")


def test_morph_weights_come_from_the_animation_the_node_or_the_mesh(model):
    targets = [{"POSITION": model.accessor([shift] * 3)} for shift in ([4, 0, 0], [0, 4, 0])]
    mesh = model.mesh(targets=targets)
    model.json["meshes"][mesh]["weights"] = [0.5, 0]
    model.add("nodes", mesh=mesh)
    model.add("nodes", mesh=mesh, weights=[0, -1])
    model.animate(model.add("nodes", mesh=mesh, weights=[9, 9]), "weights", [0, 1], [0, 0, 1, 0.5])
    assert_allclose(model.corners(time=0.5)[:, 0], [[2, 0, 0], [0, -4, 0], [2, 1, 0]])


def skinned(model, joints=((0, 1, 0, 0),) * 3, **elbow):
    """The first corner is on a still joint, the second on an elbow at (1, 1, 0), and the third between them."""
    weights = [[1, 0, 0, 0], [0, 1, 0, 0], [0.5, 0.5, 0, 0]]
    mesh = model.mesh(JOINTS_0=model.accessor(joints, "uint8"), WEIGHTS_0=weights, NORMAL=[[1, 0, 0]] * 3)
    binds = np.array([np.eye(4)] * 2)
    binds[1, 3, :2] = -1
    nodes = [model.add("nodes"), model.add("nodes", translation=[1, 1, 0], **elbow)]
    skin = model.add("skins", joints=nodes, inverseBindMatrices=model.accessor(binds))
    model.add("nodes", mesh=mesh, skin=skin, translation=[100, 0, 0])
    return nodes[1]


def test_a_skin_blends_its_joints_and_ignores_its_own_node(model):
    skinned(model, rotation=about_z(90))
    assert_allclose(model.corners(), [[[0, 0, 0], [2, 1, 0], [0.5, 0.5, 0]]], atol=1e-12)
    assert_allclose(model.only_mesh().normals, [[1, 0, 0], [0, 1, 0], [0.5**0.5, 0.5**0.5, 0]], atol=1e-6)


def test_a_mirrored_skin_keeps_its_outside_out(model):
    mesh = model.mesh(JOINTS_0=model.accessor([[0] * 4] * 3, "uint8"), WEIGHTS_0=[[1, 0, 0, 0]] * 3)
    model.add("nodes", mesh=mesh, skin=model.add("skins", joints=[model.add("nodes", scale=[-1, 1, 1])]))
    a, b, c = model.corners()[0]
    assert np.cross(b - a, c - a)[2] == 1


def test_a_joint_out_of_range(model):
    skinned(model, joints=[[0, 2, 0, 0]] * 3)
    with pytest.raises(InputError, match="JOINTS_0: joint 2 is out of range"):
        model.read()


def test_an_open_shutter_gives_keyframes_to_whatever_moves(model):
    model.json["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "point"}]}}
    camera = model.add("cameras", type="perspective", perspective={"yfov": 1})
    child = model.add("nodes", mesh=model.mesh(), camera=camera, extensions={"KHR_lights_punctual": {"light": 0}})
    model.animate(model.add("nodes", children=[child]), "translation", [0, 2], SLIDE)
    model.shape()
    tables, _ = model.read(time=1, shutter=(-0.25, 0.5))
    moving, still = tables["objects"].values()
    assert "keyframes" not in still
    assert moving["matrix"][0][3] == 4
    assert [moving["keyframes"][end]["time"] for end in (0, -1)] == [0.75, 1.5]
    assert all(frame["matrix"][0][3] == 4 * frame["time"] for frame in moving["keyframes"])
    for table in (*tables["cameras"].values(), *tables["lights"].values()):
        assert all(frame["position"][0] == 4 * frame["time"] for frame in table["keyframes"])
    assert "keyframes" not in model.read(time=5, shutter=(0, 0.5))[0]["objects"]["nodes_0"]


def test_a_skin_is_posed_across_the_shutter_as_finely_as_it_curves(model):
    model.animate(skinned(model), "rotation", [0, 1], [about_z(0), about_z(90)])
    [mesh] = model.read(shutter=(0, 1))[1].meshes.values()
    assert_allclose(mesh.positions, CORNERS)
    assert 2 < len(mesh.poses) <= 9 and not model.warnings
    for time, pose in mesh.poses:
        assert_allclose(pose.positions[1], [1 + np.sin(time * np.pi / 2), 1 - np.cos(time * np.pi / 2), 0], atol=1e-6)


def test_a_scale_through_zero_is_not_blurred(model):
    model.animate(model.shape(), "scale", [0, 1], [[1, 1, 1], [-2, 1, 1]])
    assert_allclose(model.corners(shutter=(0, 1)), [CORNERS])
    assert ["not blurred" in warning for warning in model.warnings] == [True]
