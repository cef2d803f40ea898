"""Line drawings, against the lengths of the edges that can be seen."""

import numpy as np
import pytest
from stage import MATTE, SKY, overhead

import raytrace

SIDE, WIDTH = 96, 2.0
"""Of the picture, which is 4 m high, and of a line."""


def drawing(objects, camera=None, **image):
    tables = {"camera": camera or overhead(4), "objects": objects, "materials": MATTE, "lights": SKY}
    tables["image"] = {"size": [SIDE, SIDE], "lines": "alone", "line_width": WIDTH} | image
    return raytrace.render(raytrace.load(tables), spp=4, device="cpu")


def metres(result):
    return (1 - result.rgb[..., 0]).sum() / WIDTH * 4 / SIDE


def test_a_ball_is_a_circle_and_nothing_within():
    result = drawing({"ball": {"shape": "sphere", "radius": 1.5}})
    radii = np.hypot(*np.indices((SIDE, SIDE)) - 47.5)
    assert (result.rgb[abs(radii - 36) > 2] == 1).all()
    assert metres(result) == pytest.approx(3 * np.pi, rel=0.1)


def test_a_cube_shows_nine_of_its_twelve_edges():
    camera = {"type": "orthographic", "height": 4, "position": [5, 5, 5]}
    cube = {"cube": {"shape": "box", "size": 2}}
    assert metres(drawing(cube, camera)) == pytest.approx(9 * 2 * np.sqrt(2 / 3), rel=0.1)
    assert metres(drawing(cube, camera, line_angle=100)) == pytest.approx(6 * 2 * np.sqrt(2 / 3), rel=0.1)


def test_a_step_within_one_object_is_drawn_and_its_triangles_are_not(tmp_path):
    corners = [
        (x * size, y * size, z) for size, z in ((9, 0), (1, 0.2)) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    (tmp_path / "step.obj").write_text("".join(f"v {x} {y} {z}\n" for x, y, z in corners) + "f 1 2 3 4\nf 5 6 7 8\n")
    assert metres(drawing({"step": {"file": tmp_path / "step.obj"}})) == pytest.approx(8, rel=0.03)


def test_a_floor_that_runs_to_the_horizon_has_that_line_alone():
    floor = {"floor": {"shape": "rectangle", "size": 1e4, "rotate": [-90, 0, 0]}}
    assert metres(drawing(floor, {"position": [0, 1, 0], "look_at": [3, 0.5, -4]})) == pytest.approx(4, rel=0.03)
    assert metres(drawing({"floor": floor["floor"] | {"shadow_catcher": True}}, {"position": [0, 1, 4]})) == 0


def test_lines_go_over_the_render_and_a_crop_has_the_same_ones():
    ball = {"ball": {"shape": "sphere", "radius": 1.5, "material": "matte"}}
    over = drawing(ball, lines="over", line_color=[1, 0, 0], passes=["lines"])
    cover, plain = over.passes["lines"][..., None], drawing(ball, lines="none").rgb
    assert over.rgb == pytest.approx(plain * (1 - cover) + cover * [1, 0, 0], abs=1e-6)
    part = drawing(ball, crop=[12, 30, 50, 84], transparent=True)
    assert part.alpha == pytest.approx(cover[30:84, 12:50, 0], abs=1e-6) and cover.max() == 1
