"""Calibrated and stereo cameras, against points that are projected by hand."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from stage import GLOW, picture

import raytrace

K = np.array([[70.0, 0, 27.3], [0, 52.0, 26.9], [0, 0, 1]])
RVEC, TVEC = [0.3, -0.5, 0.2], [0.2, -0.1, 4.0]
POSE = np.column_stack([Rotation.from_rotvec(RVEC).as_matrix(), TVEC])
POINTS = np.array([[0.0, 0.0, 0.0], [1.0, -1.2, 0.3], [-1.1, 0.4, -0.2]])


def projected(intrinsics, extrinsics, point):
    x, y, z = np.array(intrinsics) @ np.array(extrinsics)[:3] @ [*point, 1]
    return np.array([x, y]) / z


def spot(camera, point, image=None, overrides=None):
    """A render of a small lamp. The tent filter keeps a centroid exact."""
    lamp = {"shape": "sphere", "radius": 0.06, "translate": list(point), "material": "glow"}
    tables = {"camera": camera, "materials": {"glow": GLOW}, "objects": {"lamp": lamp}}
    tables["image"] = {"size": [64, 48], "filter": "tent"} | (image or {})
    return raytrace.render(raytrace.load(tables, overrides), spp=256, device="cpu")


def centroid(plane):
    """As OpenCV counts: the first pixel's middle is (0, 0)."""
    return np.array([(plane * index).sum() for index in np.indices(plane.shape)[::-1]]) / plane.sum()


@pytest.mark.parametrize("point", POINTS)
def test_known_points_land_where_opencv_projects_them(point):
    result = spot({"intrinsics": K, "extrinsics": POSE}, point)
    assert centroid(result.rgb[..., 0]) == pytest.approx(projected(K, POSE, point), abs=0.05)


def test_the_matrices_come_back_out_however_they_were_spelt():
    result = spot({"intrinsics": [70, 52, 27.3, 26.9], "extrinsics": {"rvec": RVEC, "tvec": np.c_[TVEC]}}, POINTS[0])
    [camera] = result.record["cameras"]
    assert camera["intrinsics"] == pytest.approx(K)
    assert camera["extrinsics"] == pytest.approx(np.vstack([POSE, [0, 0, 0, 1]]))


@pytest.mark.parametrize(
    ("keys", "image"),
    [
        ({"fov": 50, "shift": [0.1, -0.05], "up": [0.3, 1, 0]}, {}),
        ({"fov": 60, "fov_axis": "horizontal", "mirrored": True, "shift": [0.1, 0]}, {"crop": [5, 3, 60, 48]}),
        ({"stereo": "right", "eye_distance": 0.6, "convergence": 2, "mirrored": True, "fov": 70}, {}),
        ({"keyframes": [{"time": -1, "position": [0, 0, 5]}, {"time": 1, "position": [2, 1, 4]}]}, {}),
    ],
)
def test_any_camera_gives_matrices_that_fit_its_picture(keys, image):
    result = spot({"position": [1, 1, 5]} | keys, POINTS[1], image)
    [camera] = result.record["cameras"]
    assert np.linalg.det(camera["extrinsics"]) == pytest.approx(1)
    expected = projected(camera["intrinsics"], camera["extrinsics"], POINTS[1])
    assert centroid(result.rgb[..., 0]) == pytest.approx(expected, abs=0.05)


def test_another_size_shows_the_same_view():
    result = spot({"intrinsics": K, "extrinsics": POSE}, POINTS[1], overrides={"image.size": [96, 72]})
    assert centroid(result.rgb[..., 0]) == pytest.approx((projected(K, POSE, POINTS[1]) + 0.5) * 1.5 - 0.5, abs=0.05)


def test_a_calibrated_pair_shows_the_whole_view_in_each_eye():
    tables = {"camera": {"intrinsics": K}, "image": {"size": [64, 48]}, "lights": {"sky": {"type": "environment"}}}
    squeezed = raytrace.load(tables, {"camera.stereo": "side_by_side"})
    assert "picture of 64x48, which is stretched to 32x48" in squeezed.warnings[0]
    assert not raytrace.load(tables, {"camera.stereo": "side_by_side", "image.size": [128, 48]}).warnings


@pytest.mark.parametrize("depth", [2.0, 3.0, 6.0])
def test_a_stereo_pair_has_the_parallax_of_parallel_eyes(depth):
    camera = {"position": [0, 0, 0], "look_at": [0, 0, -3], "fov": 60, "stereo": "side_by_side", "eye_distance": 0.5}
    point, focal = [0.3, 0.6, -depth], 24 / np.tan(np.radians(30))
    result = spot(camera, point, {"size": [96, 48]})
    left, right = (centroid(half) for half in np.split(result.rgb[..., 0], 2, 1))
    assert right - left == pytest.approx([focal * 0.5 * (1 / 3 - 1 / depth), 0], abs=0.07)
    for eye, found in zip(result.record["cameras"], (left, right + [48, 0]), strict=True):
        assert found == pytest.approx(projected(eye["intrinsics"], eye["extrinsics"], point), abs=0.07)


def test_an_anaglyph_has_the_left_eye_in_red_over_its_own_background():
    camera = {"position": [0, 0, 0], "look_at": [0, 0, -6], "eye_distance": 0.5, "stereo": "anaglyph"}
    image = {"background": 0.25, "crop": [4, 2, 60, 40]}
    found = spot(camera, [0, 0.1, -1.5], image).rgb
    left, right = (spot(camera | {"stereo": eye}, [0, 0.1, -1.5], image).rgb for eye in ("left", "right"))
    assert np.abs(left - right).max() > 0.7
    assert found == pytest.approx(np.dstack([left[..., 0], right[..., 1:]]), abs=0.03)


def test_a_panorama_lights_a_mirror_as_the_scene_itself_does(tmp_path):
    places = {"red": [60, 0, 0], "green": [0, 50, 30], "blue": [-20, -30, 50]}
    world = {
        "materials": {name: GLOW | {"emission": colour} for name, colour in zip(places, np.eye(3), strict=True)},
        "objects": {
            name: {"shape": "sphere", "radius": 25, "translate": at, "material": name} for name, at in places.items()
        },
    }
    camera = {"type": "panorama", "position": [0, 0, 0], "look_at": [0, 0, -1]}
    raytrace.render(raytrace.load(world | {"camera": camera}), size=(256, 128), spp=8).save(tmp_path / "probe.exr")
    ball = {"camera": {"type": "orthographic", "height": 0.1, "position": [0, 0, 1]}}
    ball |= {"materials": {"mirror": {"type": "mirror"}} | world["materials"]}
    ball |= {"objects": {"ball": {"shape": "sphere", "radius": 0.05, "material": "mirror"}}}
    lit = picture(ball | {"lights": {"probe": {"type": "environment", "file": tmp_path / "probe.exr"}}})
    real = picture(ball | {"objects": ball["objects"] | world["objects"]})
    assert real.max((0, 1)).min() > 0.9
    assert lit == pytest.approx(real, abs=0.1)


@pytest.mark.parametrize(
    ("camera", "message"),
    [
        ({"intrinsics": K.T}, r"camera.intrinsics: must be \[fx, fy, cx, cy\] or"),
        ({"intrinsics": [[9, 1, 4], [0, 9, 4], [0, 0, 1]]}, "skew of 1"),
        ({"intrinsics": [0, 9, 4, 4]}, "must be above 0"),
        ({"intrinsics": K, "fov": 40}, "give fov or intrinsics, not both"),
        ({"intrinsics": K, "f_stop": 2}, "camera.f_stop: needs focal_length"),
        ({"extrinsics": POSE * 2}, "must be a rotation"),
        ({"extrinsics": -POSE}, "mirror"),
        ({"extrinsics": {"rvec": RVEC}}, "must be a matrix, or"),
        ({"extrinsics": POSE, "position": [0, 0, 1]}, "not both"),
        ({"type": "panorama", "stereo": "left"}, "does not apply"),
        ({"stereo": "side_by_side"}, "image.size: the two eyes share its width"),
    ],
)
def test_a_camera_that_makes_no_sense_is_named(camera, message):
    with pytest.raises(raytrace.InputError, match=message):
        raytrace.load({"camera": camera, "image": {"size": [33, 20]}})
