"""Sensors, settings and lights."""

import math

import numpy as np
import pytest
from pytest import approx

from raytrace.scene.transforms import rotation


def sensor(inside="", kind="perspective"):
    return f'<sensor type="{kind}">{inside}</sensor>'


def moved(steps):
    return f'<transform name="to_world">{steps}</transform>'


def test_the_default_sensor_is_a_50_mm_lens_that_looks_along_z(load):
    found = load(sensor()).description
    camera = found.cameras["camera"]
    assert (camera.fov, camera.fov_axis, camera.look_at) == (approx(46.793, 1e-4), "diagonal", (0, 0, 1))
    assert (found.image.size, found.image.filter, found.render.max_bounces) == ((768, 576), "gaussian", 65_536)


def test_a_crop_narrows_and_shifts_the_view(load):
    sizes = {"width": 40, "height": 20, "cropOffsetX": 20, "cropHeight": 10}
    film = "".join(f'<integer name="{name}" value="{value}"/>' for name, value in sizes.items())
    found = load(sensor(f'<float name="fov" value="90"/><film type="hdrfilm">{film}</film>')).description
    camera = found.cameras["camera"]
    assert (found.image.size, camera.shift, camera.tan_half_fov) == ((20, 10), (0.5, 0.5), approx(0.5))


def test_every_sensor_is_a_camera(load):
    lens = '<float name="aperture_radius" value="0.1"/><float name="focus_distance" value="3"/>'
    both = sensor(lens, "thinlens") + sensor(moved('<scale x="-3" y="3"/>'), "orthographic")
    first, second = load(both).description.cameras.values()
    assert (first.aperture_radius, first.focus_distance, first.mirrored) == (0.1, 3, False)
    assert (second.height, second.fov_axis, second.mirrored) == (6, "horizontal", True)


@pytest.mark.parametrize(
    ("shape", "centre", "half_side", "front"),
    [
        ('type="cube">', (0, 0), 1, -1),
        ('type="rectangle">', (0, 0), 1, 0),
        ('type="cylinder">', (0, 0), 1, 0),
        ('type="obj"><string name="filename" value="far.obj"/>', (102, 2), 2, 5),
    ],
)
def test_a_scene_without_a_sensor_is_framed(load, tmp_path, shape, centre, half_side, front):
    (tmp_path / "far.obj").write_text("mtllib far.mtl\nv 100 0 5\nv 104 0 5\nv 100 4 5\nusemtl red\nf 1 2 3")
    (tmp_path / "far.mtl").write_text("newmtl red\nKd 1 0 0")
    [camera] = load(f"<shape {shape}</shape>", "0.5.0").description.cameras.values()
    assert camera.position == approx((*centre, front - half_side / math.tan(math.radians(22.5))))


def test_the_innermost_integrator_sets_the_depth(load):
    path = '<integrator type="path"><integer name="max_depth" value="5"/><boolean name="hide_emitters" value="true"/>'
    sampler = '<sampler type="stratified"><integer name="sample_count" value="9"/></sampler>'
    found = load(f'<integrator type="aov">{path}</integrator></integrator>{sensor(sampler)}').description
    assert (found.render.max_bounces, found.render.spp, found.image.transparent) == (4, 9, True)
    assert load('<integrator type="direct"/>').description.render.max_bounces == 1


def test_a_spot_shines_along_its_z(load):
    aim = moved('<lookat origin="1,2,3" target="1,0,3" up="0,1,0"/>')
    spot = load(f'<emitter type="spot">{aim}<rgb name="intensity" value="4,2,1"/></emitter>').description.lights["spot"]
    assert (spot.position, spot.direction, spot.angle, spot.inner_angle) == ((1, 2, 3), (0, -1, 0), 20, 15)
    assert (spot.intensity, spot.color, spot.falloff) == (4, (1, 0.5, 0.25), "linear")


@pytest.mark.parametrize(
    ("steps", "direction"),
    [
        ("", [1, 0, 0]),
        ('<scale x="-1"/>', [-1, 0, 0]),
        ('<rotate y="1" angle="90"/>', [0, 0, -1]),
        ('<rotate z="1" angle="90"/><rotate x="1" angle="30"/>', [0, 0.75**0.5, 0.5]),
    ],
)
def test_an_envmap_has_x_a_quarter_across_and_rows_on_the_poles(load, tmp_path, steps, direction):
    pixels = np.zeros((3, 6), "<f4")
    pixels[:, 1] = [0, 1, 0]
    (tmp_path / "a.pfm").write_bytes(b"Pf\n6 3\n-1\n" + pixels.tobytes())
    scene = load(f'<emitter type="envmap"><string name="filename" value="a.pfm"/>{moved(steps)}</emitter>')
    [probe] = scene.assets.probes.values()
    column = probe[len(probe) // 2, :, 0].argmax()
    longitude = (column + 0.5) / 6 * 2 * np.pi - np.pi
    turn = rotation(scene.description.lights["envmap"].rotate)
    assert turn @ [np.sin(longitude), 0, -np.cos(longitude)] == approx(direction, abs=1e-6)
    assert probe[:, column, 0] == approx(1 - abs(2 * (np.arange(len(probe)) + 0.5) / len(probe) - 1), abs=1e-6)


@pytest.mark.parametrize(("version", "up", "south"), [("0.5.0", 1, 2), ("3.0.0", 2, 0)])
def test_the_sun_at_noon_on_the_solstice(load, version, up, south):
    when = {"latitude": 50, "longitude": 0, "timezone": 0, "month": 6, "day": 21, "hour": 12}
    inside = "".join(f'<integer name="{name}" value="{value}"/>' for name, value in when.items())
    sky, sun = load(f'<emitter type="sunsky">{inside}</emitter>', version).description.lights.values()
    from_zenith = math.radians(50 - 23.44)
    assert [-sun.direction[up], -sun.direction[south]] == approx([math.cos(from_zenith), math.sin(from_zenith)], 1e-3)
    assert sky.type == "environment"
