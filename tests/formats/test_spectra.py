import numpy as np
import pytest

from raytrace.errors import InputError
from raytrace.formats.spectra import read_spectrum
from raytrace.scene.spectra import emission_rgb, index_rgb, reflectance_rgb

LUMINANCE = [0.2126, 0.7152, 0.0722]


def test_constant_emission_is_illuminant_e_at_that_luminance():
    rgb = emission_rgb([400, 700], [3, 3])
    assert np.dot(rgb, LUMINANCE) == pytest.approx(3)
    assert rgb == pytest.approx(3 * np.array([1.205, 0.948, 0.909]), rel=0.01)


@pytest.mark.parametrize("convert", [reflectance_rgb, index_rgb])
@pytest.mark.parametrize("nanometres", [[550], [300, 800], [700, 400]])
def test_a_constant_is_grey(convert, nanometres):
    assert convert(nanometres, [0.4] * len(nanometres)) == (0.4, 0.4, 0.4)


def test_a_band_is_dark_outside_its_samples_but_an_index_is_not():
    red, green, blue = reflectance_rgb([620, 700], [1, 1])
    assert red > 0.4
    assert green == blue == 0
    assert index_rgb([620, 700], [2, 2]) == (2, 2, 2)


def test_reads_pairs_between_comments(tmp_path):
    (tmp_path / "a.spd").write_text("# nm, value\r\n400 0.5 # blue\n500,\t1e0", encoding="utf-16")
    assert [column.tolist() for column in read_spectrum(tmp_path / "a.spd")] == [[400, 500], [0.5, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "0 numbers"), ("400 1 500", "3 numbers"), ("1 2\n3 nan", "line 2"), ("400 0,5\n500 1,5", "line 1: commas")],
)
def test_refuses_what_is_not_pairs(tmp_path, text, cause):
    (tmp_path / "a.spd").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_spectrum(tmp_path / "a.spd")


def test_commas_may_part_pairs_of_whole_numbers(tmp_path):
    (tmp_path / "a.spd").write_text("400 0,500 1,700 0")
    assert [column.tolist() for column in read_spectrum(tmp_path / "a.spd")] == [[400, 500, 700], [0, 1, 0]]
