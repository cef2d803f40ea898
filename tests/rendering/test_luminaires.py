"""Goniometric lights, and lights that move with the camera."""

import json

import numpy as np
import pytest
from stage import FLOOR, MATTE, illuminance, overhead, picture, run

import raytrace
from raytrace.scene.photometry import Photometry

TABLE = {
    "vertical": [0, 30, 90],
    "horizontal": [0, 90, 180, 270],
    "candela": [[9, 8, 2], [9, 6, 1], [9, 4, 0], [9, 2, 5]],
}
LAMP = {"type": "goniometric", "position": [0, 0, 1], "direction": [0, 0, -1]} | TABLE


@pytest.mark.parametrize(
    "azimuth, keys, candela",
    [(0, {}, 6.5), (90, {}, 4.75), (225, {}, 2.875), (315, {}, 4.625), (90, {"tangent": [0, 2, -1]}, 6.5)],
)
def test_the_table_is_interpolated_anticlockwise_from_the_tangent(azimuth, keys, candela):
    x, y = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    assert illuminance({"lamp": LAMP | keys}, x, y, spp=4) == pytest.approx(candela * 0.5**1.5, 1e-3)


def test_there_is_no_light_outside_the_vertical_angles():
    lamp = {
        "type": "goniometric",
        "position": [0, 0, 1],
        "direction": [0, 0, 1],
        "vertical": [140, 180],
        "candela": [3, 3],
    }
    assert (illuminance({"lamp": lamp}, spp=4), illuminance({"lamp": lamp}, 1.0, spp=4)) == pytest.approx((3, 0), 1e-3)


@pytest.mark.parametrize("flux", [None, 700])
def test_the_flux_that_lands_is_that_of_the_table(flux):
    """A panorama from the centre of a matte sphere, against a sum over the table's zones."""
    lamp = {"type": "goniometric", "direction": [1, 2, 3]} | TABLE | ({"flux": flux} if flux else {})
    tables = {"camera": {"type": "panorama", "position": [0, 0, 0], "look_at": [0, 0, -1]}, "materials": MATTE}
    tables |= {"objects": {"room": {"shape": "sphere", "material": "matte"}}, "lights": {"lamp": lamp}}
    lux = picture(tables, 16, (128, 64), max_bounces=1).mean((1, 2)) * np.pi / 0.5
    polar = (np.arange(9000) + 0.5) / 100
    candela = np.interp(polar, TABLE["vertical"], np.mean(TABLE["candela"], 0))
    expected = (candela * np.sin(np.radians(polar))).sum() * np.radians(0.01) * 2 * np.pi
    assert lux @ -np.diff(np.cos(np.linspace(0, np.pi, 65))) * 2 * np.pi == pytest.approx(flux or expected, 2e-3)
    assert Photometry.from_table(**TABLE).flux() == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize(
    "horizontal, at_300", [([0], 1), ([0, 90], 1 + 60 / 90), ([0, 180], 1 + 60 / 180), ([90, 270], 1 + 150 / 180)]
)
def test_symmetries_are_filled_in(horizontal, at_300):
    table = Photometry.from_table([0, 90], horizontal, [[1, 1], [2, 2]][: len(horizontal)])
    assert np.interp(300, table.horizontal, table.candela[:, 0]) == pytest.approx(at_300)


@pytest.mark.parametrize(
    "keys, named",
    [
        ({"candela": None, "vertical": None}, "give an IES file"),
        ({"vertical": [0, 90, 30]}, "vertical angles must"),
        ({"horizontal": [0, 10, 20, 40]}, "horizontal angles must"),
        ({"candela": [[1, 2, 3]] * 3}, "4 rows of 3 values"),
        ({"candela": [[1, 2, 3]] * 3 + [[1]]}, "equally long"),
        ({"tangent": [0, 0, 2]}, "must not lie along"),
    ],
)
def test_a_bad_table_is_named(keys, named):
    with pytest.raises(raytrace.InputError, match=f"lights.lamp.*{named}"):
        raytrace.load({"lights": {"lamp": {key: value for key, value in (LAMP | keys).items() if value is not None}}})


@pytest.mark.parametrize(
    "light, lux",
    [
        ({"type": "point"}, 1 / 25),
        ({"type": "spot", "position": [0, 0, -3]}, 1 / 4),
        ({"type": "directional"}, 1),
        ({"type": "area", "shape": "disk", "position": [0, 0, 1]}, np.pi / 37),
    ],
    ids=str,
)
def test_an_attached_light_goes_where_the_camera_does(light, lux):
    camera = overhead(1e-3) | {"position": [7, 3, 4], "look_at": [7, 0, 0]}
    tables = {
        "camera": camera,
        "materials": MATTE,
        "objects": {"floor": FLOOR},
        "lights": {"l": light | {"attach": "camera"}},
    }
    assert picture(tables, max_bounces=1).mean() == pytest.approx(0.5 / np.pi * lux * 0.8, 5e-3)


def test_convert_keeps_a_file_and_an_attached_direction(tmp_path):
    (tmp_path / "l.ies").write_text("IESNA:LM-63-2002\nTILT=NONE\n1 -1 2 2 1 1 2 0 0 0\n1 1 9\n0 90\n0\n5 1\n")
    lamp = {"type": "goniometric", "file": "l.ies", "attach": "camera", "direction": [0, -1, 0]}
    tables = {"camera": overhead(4, z=1), "materials": MATTE, "objects": {"floor": FLOOR}, "lights": {"lamp": lamp}}
    (tmp_path / "a.json").write_text(json.dumps(tables))
    assert run("convert", "a.json", "-o", "b.toml", cwd=tmp_path).returncode == 0
    before = picture(tmp_path / "a.json", 4)
    (tmp_path / "l.ies").unlink()
    assert np.array_equal(picture(tmp_path / "b.toml", 4), before) and before[12:].min() > 0 == before[:7].max()
