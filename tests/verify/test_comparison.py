import math
import sys

import numpy as np
import pytest
from PIL import Image
from skimage import metrics

import raytrace
from raytrace.image.write import write_image

RNG = np.random.default_rng(0)
SMOOTH = (
    0.5 + 0.4 * np.sin(np.arange(40) / 4)[:, None, None] * np.cos(np.arange(56) / 7)[:, None] * [1, 0.5, -1]
).astype(np.float32)
NOISY = (SMOOTH + RNG.normal(0, 0.03, SMOOTH.shape)).astype(np.float32)


def test_display_pictures_against_scikit_image(tmp_path):
    image, reference = ((255 * each.clip(0, 1)).astype(np.uint8) for each in (NOISY, SMOOTH))
    Image.fromarray(image).save(tmp_path / "a.png")
    found = raytrace.compare(tmp_path / "a.png", reference)
    options = {"channel_axis": 2, "gaussian_weights": True, "use_sample_covariance": False}
    assert found.ssim == pytest.approx(metrics.structural_similarity(image, reference, **options), 1e-5)
    assert found.psnr == pytest.approx(metrics.peak_signal_noise_ratio(reference, image), 1e-5)


@pytest.mark.parametrize("suffix", ["exr", "pfm"])
def test_light_is_measured_as_stored_with_negatives_and_alpha(tmp_path, suffix):
    image, reference = 9 * NOISY - 2, 9 * SMOOTH - 2
    write_image(tmp_path / f"a.{suffix}", image, np.full(image.shape[:2], 0.5, np.float32))
    found = raytrace.compare(tmp_path / f"a.{suffix}", reference)
    squares = (image - reference) ** 2
    assert (found.mse, found.relmse) == pytest.approx((squares.mean(), (squares / (reference**2 + 0.01)).mean()), 1e-5)
    assert found.psnr == pytest.approx(10 * math.log10(reference.max() ** 2 / squares.mean()), 1e-5)
    found.save(tmp_path / "difference.exr")
    assert raytrace.compare(tmp_path / "difference.exr", image - reference).mse < 1e-12


@pytest.mark.parametrize("scale", [1e-12, 1e-3, 1e4, 1e25])
def test_ssim_and_flip_do_not_depend_on_the_unit_of_light(scale):
    plain, scaled = raytrace.compare(NOISY, SMOOTH), raytrace.compare(NOISY * scale, SMOOTH * scale)
    assert (scaled.ssim, scaled.flip) == pytest.approx((plain.ssim, plain.flip), 1e-3) and plain.ssim < 0.95


def test_flip_grows_with_the_error_and_is_drawn_where_it_is(tmp_path):
    spotted = SMOOTH.copy()
    spotted[5:15, 5:15] = 0
    found = [raytrace.compare(each, SMOOTH) for each in (SMOOTH, NOISY, SMOOTH[::-1])]
    assert 0 == found[0].flip < found[1].flip < found[2].flip and (found[0].psnr, found[0].ssim) == (math.inf, 1)
    raytrace.compare(spotted, SMOOTH).save(tmp_path / "map.png")
    shown = np.asarray(Image.open(tmp_path / "map.png"))
    assert shown[10, 10].max() > 200 and shown[30:, 40:].max() < 10


@pytest.mark.parametrize("image", [SMOOTH, 0 * SMOOTH, SMOOTH[:1, :1]], ids=["lit", "black", "one pixel"])
def test_a_black_reference(image):
    assert (raytrace.compare(image, 0 * image).flip > 0.1) == image.any()


def test_without_the_flip_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "flip_evaluator", None)
    found = raytrace.compare(NOISY, SMOOTH)
    assert found.flip is None and "flip-evaluator" in found.warnings[0]


@pytest.mark.parametrize(
    "reference, named",
    [
        (SMOOTH[:, :50], "its size is 56x40, but that of reference is 50x40"),
        ((SMOOTH * 255).astype(np.uint8), "reference: is tone-mapped"),
        (np.where(np.arange(56)[:, None] == 3, np.inf, SMOOTH), "column 3, row 0: the pixel is NaN or infinite"),
        (np.zeros(5), "must be floats"),
        ("gone.exr", "gone.exr: no such file"),
    ],
)
def test_bad_input_is_named(reference, named):
    with pytest.raises(raytrace.InputError, match=named):
        raytrace.compare(NOISY, reference)


def test_a_float_tiff_is_not_repaired(tmp_path):
    Image.fromarray(np.float32([[-1, 2]])).save(tmp_path / "negative.tif")
    Image.fromarray(np.float32([[1, np.nan]])).save(tmp_path / "nan.tif")
    assert raytrace.compare(tmp_path / "negative.tif", np.float32([[0, 2]])).mse == 0.5
    with pytest.raises(raytrace.InputError, match="nan.tif: column 1, row 0"):
        raytrace.compare(tmp_path / "nan.tif", tmp_path / "negative.tif")


def test_alphas_that_differ_get_a_warning():
    assert (
        "the alphas differ by up to 0.5"
        in raytrace.compare(np.dstack([SMOOTH, 0 * SMOOTH[..., 0] + 0.5]), SMOOTH).warnings[0]
    )
