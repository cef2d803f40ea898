import numpy as np
import pytest
from PIL import Image
from stage import SKY, overhead, picture

from raytrace import InputError
from raytrace.image.budget import MOST_TEXEL_BYTES
from raytrace.image.write import write_image
from raytrace.pack.texels import Texels


@pytest.fixture
def png(tmp_path):
    def write(pixels):
        Image.fromarray(np.uint8(pixels)).save(tmp_path / "map.png")
        return str(tmp_path / "map.png")

    return write


def square(material, lights=SKY, size=(8, 8), spp=16):
    things = {"o": {"shape": "rectangle", "material": "m"}}
    tables = {"camera": overhead(1), "materials": {"m": {"type": "lambert"} | material}, "objects": things}
    return picture(tables | {"lights": lights}, spp, size)


def test_a_picture_is_upright_and_decoded_from_srgb(png):
    file = png([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [188, 188, 188]]])
    image = square({"color": {"file": file, "filter": "nearest"}}, size=(2, 2))
    np.testing.assert_allclose(image, [[[1, 0, 0], [0, 1, 0]], [[0, 0, 1], [0.5029] * 3]], atol=1e-4)


def test_texels_are_blended_after_decoding(png):
    row = square({"color": {"file": png([[0, 255]]), "wrap": "clamp"}})[0, :, 0]
    np.testing.assert_allclose(row, [0, 0, 0.125, 0.375, 0.625, 0.875, 1, 1], atol=0.005)


@pytest.mark.parametrize("wrap, row", [("repeat", "01010101"), ("mirror", "01100110"), ("clamp", "01111111")])
def test_wrapping(png, wrap, row):
    image = square({"color": {"file": png([[0, 255]]), "wrap": wrap, "scale": 4, "filter": "nearest"}})
    np.testing.assert_allclose(image[0, :, 0], list(map(int, row)), atol=1e-4)


def test_a_checker_starts_at_the_origin():
    image = square({"color": {"checker": [0.2, 0.7]}}, size=(2, 2))[..., 0]
    np.testing.assert_allclose(image, [[0.7, 0.2], [0.2, 0.7]], atol=1e-4)


def test_opacity_is_the_alpha_channel_and_linear(png):
    image = square({"color": 0, "opacity": {"file": png([[[9, 9, 9, 51]]])}}, spp=256)
    assert image.mean() == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize("key", ["roughness", "metallic", "sheen", "clearcoat", "anisotropic", "transmission"])
def test_a_constant_texture_is_its_number(png, key):
    lights = {"sun": {"type": "directional", "direction": [1, 2, -1]}}
    textured, plain = (square({"type": "disney", key: value}, lights) for value in ({"file": png([[153]])}, 0.6))
    np.testing.assert_allclose(textured, plain, rtol=1e-4)


SUN = {"sun": {"type": "directional", "direction": [-1, -2, -2], "illuminance": np.pi}}


def lit_by_sun(normal):
    return np.dot(normal, [1, 2, 2]) / np.linalg.norm(normal) / 3


def test_a_normal_map_tilts_towards_u_and_v(png):
    image = square({"color": 1, "normal_map": {"file": png([[[100, 190, 230]]])}}, SUN)
    assert np.median(image) == pytest.approx(lit_by_sun(np.array([100, 190, 230]) / 127.5 - 1), 1e-3)


def test_a_bump_map_tilts_by_its_slope(tmp_path):
    v, u = np.mgrid[31.5:0:-1, 0.5:32] / 32
    write_image(tmp_path / "ramp.exr", np.float32(0.25 * u + 0.75 * v)[..., None].repeat(3, 2), None)
    image = square({"color": 1, "bump_map": {"file": str(tmp_path / "ramp.exr")}, "bump_height": 0.4}, SUN)
    assert np.median(image) == pytest.approx(lit_by_sun([-0.1, -0.3, 1]), 1e-3)


def test_the_last_texels_that_the_limit_allows_are_found(monkeypatch, tmp_path):
    """A sparse file stands for all that come before them."""
    words, start = np.memmap(tmp_path / "words", np.int32, "w+", shape=MOST_TEXEL_BYTES // 4), Texels.__init__

    def nearly_full(texels, source):
        start(texels, source)
        texels.size = len(words) - 12

    def finish(texels):
        [(picture, _)] = texels._addresses
        words[-12:] = picture.thing.view(np.int32).ravel()
        return np.asarray(words)

    monkeypatch.setattr(Texels, "__init__", nearly_full)
    monkeypatch.setattr(Texels, "finish", finish)
    found = square({"type": "unlit", "color": {"checker": [0.25, 0.75]}}, size=(2, 2), spp=1)
    assert found[..., 2] == pytest.approx(np.array([[0.75, 0.25], [0.25, 0.75]]))


def test_a_wide_picture_counts_once_for_each_way_that_it_is_decoded():
    texels, pixels = Texels(None), np.broadcast_to(np.uint16(0), (16384, 16384, 1))
    assert texels.add(pixels, False) == texels.add(pixels, False) == (0, 4)
    with pytest.raises(InputError, match="less than 8 GiB"):
        texels.add(pixels, True)
