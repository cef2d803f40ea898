"""Motion blur of skinned and morphing meshes, against areas and against many still frames."""

import numpy as np
import pytest
from gltf_files import SQUARE, Model, about_z
from stage import SKY, overhead

import raytrace
from raytrace.pack.tessellation import sphere

pytestmark = pytest.mark.slow


def frame(path, shutter, time=0.0, spp=256, lights=SKY, **more):
    tables = {"camera": overhead(4, 1, 1) | {"shutter": shutter}, "image": {"transparent": True}}
    tables |= {"objects": {"thing": {"file": path, **more}}, "lights": lights, "render": {"time": time}}
    tables["materials"] = {"matte": {"type": "lambert", "color": 0.7}, "lamp": {"type": "lambert", "emission": 2}}
    return raytrace.render(raytrace.load(tables), spp=spp, size=(16, 16), device="cpu")


@pytest.fixture
def stretching(tmp_path):
    """A unit square whose right side moves out by 2 in a second."""
    model = Model(tmp_path)
    target = {"POSITION": model.accessor([[0, 0, 0], [2, 0, 0], [2, 0, 0], [0, 0, 0]])}
    node = model.shape(POSITION=SQUARE, indices=model.accessor([0, 1, 2, 0, 2, 3], "uint8"), targets=[target])
    model.animate(node, "weights", [0, 1], [0, 1])
    return model.write()


def test_a_morph_covers_each_pixel_for_its_share_of_the_shutter(stretching):
    x = np.arange(16) / 4 - 0.875
    expected = np.where(x > 0, ((3 - x) / 2).clip(0, 1), 0)
    assert frame(stretching, [0, 1]).alpha[8:12].mean(0) == pytest.approx(expected, abs=0.005)


def test_a_glowing_morph_keeps_its_light(stretching):
    result = frame(stretching, [0, 1], lights={}, material="lamp")
    assert result.rgb.mean() == pytest.approx(2 * 2 / 16, rel=0.005)


def test_a_blurred_skin_is_the_mean_of_its_still_frames(tmp_path):
    model, ball = Model(tmp_path), sphere(12)
    share = (ball.positions[:, :1] + 1) / 2
    skin = {"JOINTS_0": model.accessor([[0, 1, 0, 0]] * len(share), "uint8")}
    skin["WEIGHTS_0"] = np.hstack([1 - share, share, 0 * share, 0 * share])
    shape = {"POSITION": ball.positions * [1, 0.5, 0.5] + [1, 0, 0], "NORMAL": ball.positions}
    mesh = model.mesh(**shape, **skin, indices=model.accessor(ball.triangles.ravel(), "uint16"))
    joints = [model.add("nodes"), model.add("nodes")]
    model.add("nodes", mesh=mesh, skin=model.add("skins", joints=joints))
    model.animate(joints[1], "rotation", [0, 1], [about_z(0), about_z(100)])
    path, sun = model.write(), {"sun": {"type": "directional", "direction": [1, -1, -1], "illuminance": 3}}
    stills = [frame(path, [0, 0], time, 32, sun, material="matte").rgb for time in (np.arange(24) + 0.5) / 24]
    blurred, expected = frame(path, [0, 1], 0, 1024, sun, material="matte").rgb, np.mean(stills, 0)
    assert np.abs(stills[0] - expected).max() > 0.3
    assert blurred == pytest.approx(expected, abs=0.025) and blurred.mean() == pytest.approx(expected.mean(), rel=0.015)
