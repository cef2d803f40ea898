import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from raytrace.errors import InputError
from raytrace.image.hdr_write import encode_hdr
from raytrace.image.read import decode_image

ONE_PIXEL = bytes([128, 192, 224, 132])
ITS_VALUE = np.array([128.5, 192.5, 224.5]) / 16


def hdr(body, resolution="-Y 1 +X 1", header="#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n"):
    return f"{header}\n{resolution}\n".encode() + bytes(body)


@pytest.mark.parametrize(
    ("header", "divisor"),
    [
        ("#?RGBE\n# comment\nFORMAT=32-bit_rle_rgbe\nGAMMA=1\nEXPOSURE=0\n", 1),
        ("#?anything\nEXPOSURE=  2.0\nFORMAT=32-bit_rle_rgbe\nEXPOSURE=4e0\n", 8),
        ("#?RADIANCE\r\nPRIMARIES=0 0 0 0 0 0 0 0\r\n\r", 1),
        ("#?RADIANCE\ninput.hdr:\n\tEXPOSURE=5\n", 1),
        ("#?RADIANCE\nCOLORCORR=1 2 4\nEXPOSURE=2\n", [2, 4, 8]),
        ("SOFTWARE=old\nFORMAT=32-bit_rle_rgbe\n", 1),
    ],
)
def test_headers(decode, header, divisor):
    assert_allclose(decode(hdr(ONE_PIXEL, header=header))[0, 0], ITS_VALUE / divisor)


def test_bad_exposure_is_reported(decode):
    assert_allclose(decode(hdr(ONE_PIXEL, header="#?RADIANCE\nEXPOSURE=1,5\n"), "line 2")[0, 0], ITS_VALUE)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("primaries", [".64 .33 .29 1e300 3e38 .06 .33 .33", ".64 .33 .29 .6 .15 .06 1e300 1e-300"])
def test_extreme_primaries_are_reported(decode, primaries):
    pixels = decode(hdr(ONE_PIXEL, header=f"#?RADIANCE\nPRIMARIES={primaries}\n"), "using Rec. 709")
    assert_allclose(pixels[0, 0], ITS_VALUE)


def test_exponent_zero_is_black_and_suns_stay_bright(decode):
    pixels = decode(hdr([9, 9, 9, 0, 128, 128, 128, 160], "-Y 1 +X 2"))
    assert_allclose(pixels[0, :, 0], [0, 2**31], rtol=0.005)


@pytest.mark.parametrize(
    ("resolution", "order"),
    [
        ("-Y 2 +X 3", "012345"),
        ("-Y 2 -X 3", "210543"),
        ("+Y 2 +X 3", "345012"),
        ("+Y 2 -X 3", "543210"),
        ("+X 3 -Y 2", "031425"),
        ("+X 3 +Y 2", "304152"),
        ("-X 3 -Y 2", "251403"),
        ("-X 3 +Y 2", "524130"),
    ],
)
def test_orientations(decode, resolution, order):
    body = b"".join(bytes([128, int(index), 0, 136]) for index in order)
    assert_array_equal(decode(hdr(body, resolution))[..., 1] - 0.5, [[0, 1, 2], [3, 4, 5]])


def test_each_scanline_has_its_own_encoding(decode):
    planar = [2, 2, 0, 8, 136, 200, 3, 1, 2, 3, 133, 4, 136, 0, 136, 136]
    flat = [2, 2, 200, 136] * 8
    old_runs = [200, 5, 0, 136, 1, 1, 1, 2, 200, 6, 0, 136, 1, 1, 1, 4]
    green = decode(hdr(planar + flat + old_runs + planar, "-Y 4 +X 8"))[..., 1] - 0.5
    assert_array_equal(green, [[1, 2, 3, 4, 4, 4, 4, 4], [2] * 8, [5, 5, 5, 6, 6, 6, 6, 6], [1, 2, 3, 4, 4, 4, 4, 4]])


def test_old_run_counts_span_several_bytes(decode):
    pixels = decode(hdr([200, 5, 0, 136, 1, 1, 1, 3, 1, 1, 1, 2, 200, 6, 0, 136], "-Y 1 +X 517"))
    assert_array_equal(pixels[0, :, 1], [5.5] * 516 + [6.5])


def test_xyz_of_daylight_is_white(decode):
    pixels = decode(hdr([190, 200, 218, 136], header="#?RADIANCE\nFORMAT=32-bit_rle_xyze\n"))
    assert_allclose(pixels, 200.5, rtol=0.005)


def test_primaries_are_honoured(decode):
    red_and_blue_swapped = "#?RADIANCE\nPRIMARIES=.15 .06 .3 .6 .64 .33 .3127 .329\n"
    assert_allclose(decode(hdr(ONE_PIXEL, header=red_and_blue_swapped))[0, 0], ITS_VALUE[::-1], rtol=1e-5)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (hdr(ONE_PIXEL, "-Y 2 +X 1"), "scanline 2 of 2: the file ends early"),
        (hdr(ONE_PIXEL, "-Y 4000 +X 4000"), "ends early"),
        (hdr(ONE_PIXEL, "-Y 900000 +X 900000"), "over the limit"),
        (hdr(ONE_PIXEL, "-Y 0 +X 1"), "no pixels"),
        (hdr(ONE_PIXEL, "-Y 1 +Y 1"), "both X and Y"),
        (hdr(ONE_PIXEL, "1 1"), "no resolution"),
        (hdr(ONE_PIXEL, header="#?RADIANCE\nFORMAT=ascii\n"), "line 2: FORMAT"),
        (hdr([2, 2, 0, 9], "-Y 1 +X 8"), "has 9 pixels"),
        (hdr([2, 2, 0, 8, 137, 0], "-Y 1 +X 8"), "past its end"),
        (hdr([2, 2, 0, 8, 136, 0, 136, 0, 136, 0, 8, 1], "-Y 1 +X 8"), "ends early"),
        (hdr([*ONE_PIXEL, 1, 1, 1, 9], "-Y 1 +X 3"), "past its end"),
        (hdr([1, 1, 1, 1]), "repeat of no pixel"),
    ],
)
def test_damage_is_named(decode, data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data)


def test_written_bytes_follow_the_format():
    rgb = np.tile(np.float32([1, 0.5, 0]), (1, 8, 1))
    rgb[0, :2, 2] = 0.25, 0.125
    assert encode_hdr(rgb) == hdr([2, 2, 0, 8, 136, 128, 136, 64, 2, 32, 16, 134, 0, 136, 129], "-Y 1 +X 8")


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.sampled_from([1, 7, 8, 127, 128, 129, 300, 32767, 32768]), st.integers(1, 3), st.floats(0, 1))
def test_round_trip_with_runs_of_any_length(width, height, change):
    rng = np.random.default_rng(width)
    colours = (rng.random((50, 3)) * 10 ** rng.uniform(-20, 20, (50, 1))).astype(np.float32)
    colours[::7] = 0
    rgb = colours[np.cumsum(rng.random(height * width) < change**3) % 50].reshape(height, width, 3)
    back = decode_image(encode_hdr(rgb), "picture", pytest.fail).pixels
    assert (np.abs(back - rgb) <= rgb.max(axis=2, keepdims=True) / 255).all()


def test_rounding_is_unbiased(decode):
    rgb = np.random.default_rng(0).uniform(0.1, 4, (200, 200, 3)).astype(np.float32)
    assert abs((decode(encode_hdr(rgb)) - rgb).mean()) < 1e-4


def test_values_outside_the_format_are_clamped(decode):
    back = decode(encode_hdr(np.float32([[[np.nan] * 3, [-1] * 3, [1e-40] * 3, [np.inf] * 3]])))
    assert_allclose(back[0, :, 0], [0, 0, 0, 1.7e38], rtol=0.01)
