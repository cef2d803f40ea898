"""The phase function under the tests that the lobes have."""

import numpy as np
import pytest
from directions import cap_grid, chi_square, random_directions, towards, uniform_numbers
from probe_kernels import Table

from raytrace.kernels import devices
from raytrace.kernels.language import Vec2, Vec3, f32, kernel
from raytrace.kernels.media import phase

ANISOTROPIES = [-0.8, -1e-5, 0, 0.3, 0.9]


@kernel
def _run(anisotropy: f32, rows: Table):
    for i in range(rows.shape[0]):
        heading, onward = Vec3(rows[i, 0], rows[i, 1], rows[i, 2]), Vec3(rows[i, 3], rows[i, 4], rows[i, 5])
        u = Vec2(rows[i, 6], rows[i, 7])
        drawn = phase.sample(anisotropy, heading, u)
        rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3] = (
            drawn.x,
            drawn.y,
            drawn.z,
            phase.density(anisotropy, heading, onward),
        )


def call(anisotropy, heading, onward=(0, 0, 1), u=(0, 0)):
    devices.start(devices.CPU)
    parts = np.atleast_2d(heading, onward, u)
    rows = np.hstack([np.broadcast_to(each, (max(map(len, parts)), each.shape[1])) for each in parts])
    _run(anisotropy, rows := rows.astype(np.float32, order="C"))
    return rows[:, :3].astype(float), rows[:, 3].astype(float)


@pytest.mark.parametrize("g", ANISOTROPIES)
def test_directions_follow_the_density_and_their_mean_cosine_is_g(g):
    heading = towards(70, 40)
    directions = call(g, heading, u=uniform_numbers(60_000)[:, :2])[0]
    assert chi_square(directions, np.ones(len(directions), bool), lambda grid: call(g, heading, grid)[1]) > 1e-4
    assert (directions @ heading).mean() == pytest.approx(g, abs=0.008)


@pytest.mark.parametrize("g", ANISOTROPIES)
def test_it_is_the_published_formula_reciprocal_and_keeps_all_light(g):
    one, other = random_directions(500, 1), random_directions(500, 2)
    published = (1 - g * g) / (4 * np.pi * (1 + g * g - 2 * g * (one * other).sum(1)) ** 1.5)
    assert call(g, one, other)[1] == pytest.approx(published, rel=1e-4)
    assert call(g, -other, -one)[1] == pytest.approx(published, rel=1e-4)
    grid, solid_angles = cap_grid()
    assert call(g, towards(80), grid)[1] @ solid_angles == pytest.approx(1, abs=1e-3)
