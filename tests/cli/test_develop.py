"""`raytrace develop`."""

import json

import numpy as np
import pytest
from PIL import Image
from stage import CORNELL, run

import raytrace
from raytrace.cli.develop import develop
from raytrace.image.exr_write import encode_exr
from raytrace.image.read import read_image
from raytrace.image.write import write_image
from raytrace.scene.settings import DISPLAY_KEYS

GREY = np.full((8, 12, 3), 0.25, np.float32)
SMALL = {"size": (40, 24), "spp": 4, "device": "cpu"}


@pytest.fixture
def folder(tmp_path):
    write_image(tmp_path / "in.exr", GREY, None)
    return tmp_path


def pixels_of(path):
    return np.load(path) if path.suffix == ".npy" else read_image(path, pytest.fail).pixels


def test_every_key_has_an_option():
    assert {"denoise", *DISPLAY_KEYS} <= {parameter.name for parameter in develop.params}


@pytest.mark.parametrize("transparent", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        {"auto_exposure": True, "exposure": -1, "white_balance": 3200, "tonemap": "filmic"},
        {"tonemap": "neutral", "fxaa": True, "dither": True},
        {"halftone": "dots", "halftone_levels": 3, "monochrome": True},
        {"false_color": True},
    ],
)
def test_render_and_develop_write_the_same_pixels(tmp_path, settings, transparent):
    settings = {"exposure": 0.5} | settings  # in place of the scene's own, which develop does not take up
    changes = {f"image.{key}": value for key, value in (settings | {"transparent": transparent}).items()}
    result = raytrace.render(raytrace.load(CORNELL, changes), passes=["object_id", "uv"], **SMALL)
    assert (result.alpha.min() == 0) == transparent
    result.save(tmp_path / "a.exr")
    developed = raytrace.develop(tmp_path / "a.exr", **settings)
    for suffix in ".png", ".jpg", ".exr", ".npy":
        files = result.save(tmp_path / f"a{suffix}").files[0], *developed.save(tmp_path / f"b{suffix}").files
        assert len(files) == 2 + (suffix == ".npy") and np.array_equal(*map(pixels_of, files[:2]))


@pytest.mark.parametrize(
    "settings",
    [
        {"exposure": 0.5}, {"auto_exposure": True}, {"white_balance": "#fc8"}, {"tonemap": "reinhard"}, {"fxaa": True},
        {"dither": True}, {"halftone": "bayer"}, {"monochrome": True}, {"false_color": True},
    ],
)  # fmt: skip
def test_each_key_changes_a_png_and_no_linear_file(tmp_path, settings):
    write_image(tmp_path / "in.pfm", np.random.default_rng(0).random((8, 8, 3), np.float32), None)
    for suffix in ".png", ".exr":
        raytrace.develop(tmp_path / "in.pfm").save(plain := tmp_path / f"a{suffix}")
        raytrace.develop(tmp_path / "in.pfm", **settings).save(changed := tmp_path / f"b{suffix}")
        assert (plain.read_bytes() == changed.read_bytes()) == (suffix == ".exr")


def test_both_commands_denoise_alike(tmp_path):
    scene = CORNELL, "--size", "32x32", "--spp", 4, "--device", "cpu", "--set", "render.path_reuse=true"
    look = "--set", "image.exposure=1", "--set", "image.white_balance=4000"
    assert run("render", *scene, *look, "--denoise", "-o", "a.png", cwd=tmp_path).returncode == 0
    assert [path.name for path in tmp_path.iterdir()] == ["a.png"]
    assert run("render", *scene, "--aov", "albedo,normal", "-o", "b.exr", cwd=tmp_path).returncode == 0
    done = run("develop", "b.exr", "--denoise", "--exposure", 1, "--white-balance", 4000, "--json", cwd=tmp_path)
    assert json.loads(done.stdout) | {"seconds": 0} == {
        "outputs": ["b.png"],
        "size": [32, 32],
        "warnings": [],
        "seconds": 0,
    }
    assert np.array_equal(pixels_of(tmp_path / "a.png"), pixels_of(tmp_path / "b.png"))


def test_radiance_input(tmp_path):
    write_image(tmp_path / "in.hdr", GREY, None)
    raytrace.develop(tmp_path / "in.hdr", exposure=1).save(tmp_path / "a.png")
    assert Image.open(tmp_path / "a.png").getpixel((0, 0)) == (188, 188, 188)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("-o", "a.png", "-o", "./in.exr"), "in.exr: is also an input"),
        (("--tonemap", "filmik"), "in.exr: image.tonemap: must be one of"),
        (("--white-balance", "[1, 0.8"), 'in.exr: image.white_balance: "[1, 0.8" is not a colour'),
        (("--denoise", "--strict"), "in.exr: image.denoise: there is no albedo or normal layer"),
        (("--exposure", 1, "-o", "a.exr", "--strict"), "in.exr: image.exposure: has no effect"),
        (("--false-color", "--false-color-range", 9, 1), "in.exr: image.false_color_range: the second number"),
    ],
)
def test_a_mistake_gets_one_message_and_nothing_is_written(folder, arguments, message):
    before = (folder / "in.exr").read_bytes()
    done = run("develop", "in.exr", *arguments, cwd=folder)
    assert done.returncode == 2 and message in done.stderr and done.stderr.count("\n") == 1
    assert [path.read_bytes() for path in folder.iterdir()] == [before]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"exposure": float("nan")}, "image.exposure: must be"),
        ({"white_balance": 50}, "image.white_balance.*from 1000 to 100000"),
        ({"white_balance": "#000"}, "image.white_balance: black"),
        ({"halftone_levels": 4}, "image.halftone_levels: has no effect without halftone"),
        ({"size": (2, 2)}, "image.size: unknown key"),
    ],
)
def test_bad_settings(folder, settings, message):
    with pytest.raises(raytrace.InputError, match=f"in.exr: {message}"):
        raytrace.develop(folder / "in.exr", **settings)


def test_sources_that_are_not_whole_renders(folder):
    with pytest.raises(raytrace.InputError, match="is also an input"):
        raytrace.develop(folder / "in.exr").save(folder / "in.exr")
    write_image(folder / "in.png", GREY, None)
    with pytest.raises(raytrace.InputError, match="in.png: is a PNG file"):
        raytrace.develop(folder / "in.png")
    (folder / "part.exr").write_bytes(
        encode_exr(GREY * np.float32([1, np.nan, 1]), None, {"albedo.R": GREY[..., 0].copy()})
    )
    with pytest.raises(raytrace.InputError, match="part.exr: albedo: the layer lacks albedo.G and albedo.B"):
        raytrace.develop(folder / "part.exr", denoise=True)
    developed = raytrace.develop(folder / "part.exr")
    assert "96 NaN" in developed.warnings[0] and "left out: albedo.R" in developed.save(folder / "a.exr").warnings[0]
