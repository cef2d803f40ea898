"""The steps between light and a display's codes."""

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from raytrace.image.display import Steps, display_pixels
from raytrace.image.fxaa import smooth_edges
from raytrace.image.luminance_map import fitting_ends, legend_marks
from raytrace.image.primaries import white_balanced
from raytrace.image.srgb import srgb_to_linear
from raytrace.scene.settings import ImageSettings

pytestmark = pytest.mark.filterwarnings("error")
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
ILLUMINANT_A, D50 = (1.0985, 1, 0.35585), (0.96422, 1, 0.82521)


def flat(colour, height=64, width=64):
    return np.full((height, width, 3), colour, np.float32)


def codes(rgb, alpha=None, bits=8, **steps):
    return display_pixels(rgb, alpha, 0, "clamp", bits, Steps(**steps))


def half_plane(slope, fine=1, height=48, width=96):
    """The share of each pixel below a line, from `fine`² points."""
    y, x = (np.mgrid[: height * fine, : width * fine] + 0.5) / fine
    below = y - height / 2 > slope * (x - width / 2) + 0.13
    return below.reshape(height, fine, width, fine).mean((1, 3)).astype(np.float32)


def test_a_white_balance_of_2856_kelvin_makes_illuminant_a_grey_and_keeps_its_luminance():
    paper = flat(0.5 * np.linalg.solve(XYZ, ILLUMINANT_A))
    assert_allclose(white_balanced(paper, ImageSettings(white_balance=2856).white_balance), 0.5, rtol=0.025)


def test_white_balance_is_the_published_bradford_matrix():
    d65_from_d50 = [
        [0.9555766, -0.0230393, 0.0631636],
        [-0.0282895, 1.0099416, 0.0210077],
        [0.0122982, -0.020483, 1.3299098],
    ]
    ours = white_balanced(np.eye(3, dtype=np.float32), np.linalg.solve(XYZ, D50)).T
    assert_allclose(XYZ @ ours @ np.linalg.inv(XYZ), d65_from_d50, atol=5e-4)


def test_monochrome_shows_luminance():
    assert codes(flat([0, 1, 0]), monochrome=True)[0, 0].tolist() == [220] * 3


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("code", [0.25, 17.5, 100.1, 254.7])
def test_dither_keeps_the_mean_of_every_patch_with_the_two_nearest_codes(code, bits):
    pixels = codes(flat(srgb_to_linear(code / (2**bits - 1))), bits=bits, dither=True)
    assert np.unique(pixels).tolist() == [int(code), int(code) + 1]
    assert pixels.mean() == pytest.approx(code, abs=0.005)
    assert_allclose(pixels.reshape(4, 16, 4, 16, 3).mean((1, 3)), code, atol=0.03)


@pytest.mark.parametrize("bits", [8, 16])
def test_dither_leaves_black_and_white_alone(bits):
    assert not codes(flat(0), bits=bits, dither=True).any()
    assert codes(flat(9), bits=bits, dither=True).min() == 2**bits - 1


@pytest.mark.parametrize("steps", [{"dither": True}, {"halftone": "dots"}, {"fxaa": True}])
def test_no_seams_between_the_bands_of_a_wide_picture(steps):
    wide = np.random.default_rng(0).random((40, 3000, 3), np.float32)
    assert_array_equal(codes(wide, **steps)[:, :60], codes(wide[:, :100], **steps)[:, :60])


@pytest.mark.parametrize("screen", ["bayer", "dots"])
@pytest.mark.parametrize("levels", [[0, 255], [0, 85, 170, 255]])
def test_a_halftone_gives_off_the_light_of_the_tone(screen, levels):
    for tone in np.linspace(0, 1, 23):
        pixels = codes(flat(tone, 8, 8), halftone=screen, halftone_levels=len(levels))
        assert set(np.unique(pixels)) <= set(levels)
        assert srgb_to_linear(pixels / 255).mean() == pytest.approx(tone, abs=1 / 128)


def test_bayer_disperses_and_dots_cluster():
    assert_array_equal(codes(flat(0.5), halftone="bayer")[..., 0], np.indices((64, 64)).sum(0) % 2 * 255)
    labels, count = ndimage.label(codes(flat(0.8125), halftone="dots")[..., 0] == 0)
    assert count == 2 * 64 and set(np.bincount(labels.ravel())[1:]) == {6}


@pytest.mark.parametrize("slope", [0.07, -0.2, 0.4])
@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_fxaa_nears_the_true_coverage_of_an_edge(slope, turn):
    jagged, truth = turn(half_plane(slope)), turn(half_plane(slope, 32))
    smooth, _ = smooth_edges(np.dstack([jagged] * 3), None)
    assert np.mean((smooth[..., 0] - truth)[12:-12, 12:-12] ** 2) < 0.15 * np.mean(
        (jagged - truth)[12:-12, 12:-12] ** 2
    )


def test_fxaa_leaves_level_edges_and_gradients_alone():
    for grey in half_plane(0), np.tile(np.linspace(0.2, 0.8, 96, dtype=np.float32), (8, 1)):
        assert_array_equal(codes(np.dstack([grey] * 3), fxaa=True), codes(np.dstack([grey] * 3)))


@pytest.mark.parametrize("colour", [(0, 0, 0), (1, 0.2, 0.05)])
def test_fxaa_smooths_an_outline_without_a_fringe(colour):
    alpha, truth = half_plane(0.15), half_plane(0.15, 32)
    pixels = codes(alpha[..., None] * np.float32(colour), alpha, fxaa=True)
    assert np.mean((pixels[..., 3] / 255 - truth) ** 2) < 0.2 * np.mean((alpha - truth) ** 2)
    assert (pixels[pixels[..., 3] > 0, :3] == codes(flat(colour))[0, 0]).all()


@pytest.mark.parametrize(
    "steps", [{"white_balance": (1, 0.8, 0.5)}, {"dither": True}, {"halftone": "dots"}, {"legend": (0.01, 1)}]
)
def test_alpha_changes_no_colour_and_is_not_changed(steps):
    alpha = 0.5 ** np.random.default_rng(0).integers(0, 5, (64, 64)).astype(np.float32)
    rgb = flat([0.6, 0.3, 0.1])
    pixels = codes(rgb * alpha[..., None], alpha, **steps)
    assert_array_equal(pixels[..., :3], codes(rgb, **steps)[..., :3])
    assert_array_equal(pixels[:64, :64, 3], np.floor(alpha * 255 + 0.5))


def test_a_luminance_can_be_read_back_from_the_legend():
    luminances = np.array([1, 3, 10, 40, 100, 700, 1000])
    rgb = np.zeros((1, 400, 3), np.float32)
    rgb[0, :7, 1] = luminances / 0.7152
    sheet = codes(rgb, legend=(1, 1000)).astype(int)
    scheme = matplotlib.colormaps["turbo"](np.arange(256), bytes=True)[:, :3]
    legend_row = sheet[7]
    bar = legend_row[(legend_row[:, None] == scheme).all(-1).any(-1)]
    places = np.abs(sheet[0, :7, None] - bar).sum(-1).argmin(-1) / (len(bar) - 1)
    assert_allclose(1000**places, luminances, rtol=0.04)
    ticks = np.flatnonzero((sheet[23] == 255).all(-1))
    assert_allclose((ticks - ticks[0]) / (len(bar) - 1), [0, 1 / 3, 2 / 3, 1], atol=0.003)


def test_the_legend_has_round_values_that_fit_the_picture():
    ramp = np.geomspace(0.3, 420, 500, dtype=np.float32)[None, :, None].repeat(3, -1)
    assert fitting_ends(ramp, None) == (0.1, 1000)
    assert fitting_ends(ramp / 8, np.full((1, 500), 1 / 8, np.float32)) == (0.1, 1000)
    assert fitting_ends(flat(0), None) == fitting_ends(flat(1), None) == (0.1, 1)
    assert legend_marks((0.1, 1000), 8) == [0.1, 1, 10, 100, 1000]
    assert legend_marks((3, 80), 8) == [3, 5, 10, 20, 50, 80]


@pytest.mark.parametrize(
    "steps", [{"white_balance": (1, 0, 0)}, {"fxaa": True}, {"halftone": "bayer"}, {"legend": (1, 9)}]
)
def test_one_pixel_of_any_value(steps):
    black, bright = (codes(flat(value, 1, 1), bits=16, **steps)[0, 0] for value in (0, 1e9))
    for value, expected in (np.nan, black), (np.inf, bright), (3e38, bright):
        assert_array_equal(codes(flat(value, 1, 1), bits=16, **steps)[0, 0], expected)
