"""The record in each picture, and merging by it."""

import json
import shlex
import shutil

import numpy as np
import OpenEXR
import pytest
from PIL import Image
from stage import CORNELL, run

import raytrace
from raytrace.formats.digest import scene_hash
from raytrace.image.layered import read_record
from raytrace.image.write import write_image

PLAIN = {"render.guiding": False, "render.path_reuse": False, "image.size": [24, 16]}


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, changes=None, spp=4, **options):
    result = raytrace.render(raytrace.load(CORNELL, PLAIN | (changes or {})), spp=spp, device="cpu", **options)
    result.save(name)
    return result


@pytest.mark.parametrize("suffix", ["exr", "png", "jpg", "hdr", "pfm", "npy"])
def test_every_format_carries_the_record(tmp_path, suffix):
    keyframes = [{"time": time, "position": [0, 1, 3 + time / 7e3]} for time in range(1500)]
    result = saved(f"a.{suffix}", {"camera.keyframes": keyframes}, seed=2**63 + 1)
    assert read_record(tmp_path / f"a.{suffix}") == result.record
    assert [result.record[key] for key in ("seed", "spp", "size", "time")] == [2**63 + 1, 4, [24, 16], 0]


def test_other_programs_read_the_record_and_the_place_of_a_crop():
    result = saved("a.exr", crop=(3, 2, 20, 9))
    result.save("a.png")
    header = OpenEXR.File("a.exr").header()
    assert json.loads(header["raytrace/record"]) == json.loads(Image.open("a.png").text["raytrace/record"])
    assert np.array([header["dataWindow"], header["displayWindow"]]).tolist() == [[[3, 2], [19, 8]], [[0, 0], [23, 15]]]
    assert np.array_equal(raytrace.develop("a.exr").rgb, result.rgb)


def test_the_command_that_inspect_gives_makes_the_picture_again():
    result = saved("a.png", {"materials.red": {"type": "lambert", "color": "#20c0ff"}}, seed=5)
    command = shlex.split(json.loads(run("inspect", "a.png", "--json").stdout)["command"])
    assert run(*command[1:], "-o", "b.npy", "--device", "cpu").returncode == 0
    assert np.array_equal(np.load("b.npy"), result.rgb)


def test_the_hash_follows_what_decides_the_picture_and_nothing_else():
    def hashed(file="a.png", **changes):
        tables = {"materials": {"m": {"type": "lambert", "color": {"file": file}}}}
        return scene_hash(raytrace.load(tables, {key.replace("_", ".", 1): value for key, value in changes.items()}))

    Image.new("L", (2, 2), 9).save("a.png")
    Image.new("L", (2, 2), 10).save("b.png")
    shutil.copy("a.png", "copy.png")
    assert hashed() == hashed("copy.png", render_spp=3, render_seed=1, image_exposure=1, render_max_bounces=12)
    assert (
        len({hashed(), hashed("b.png"), hashed(render_time=1), hashed(camera_fov=9), hashed(image_filter="tent")}) == 5
    )


def test_renders_weigh_as_their_samples_and_can_be_merged_again():
    passes = ["variance", "depth", "albedo"]
    a, b, c = (saved(f"{seed}.exr", spp=spp, seed=seed, passes=passes) for seed, spp in enumerate([2, 6, 8]))
    raytrace.merge(["0.exr", "1.exr"]).save("total.exr")
    raytrace.merge(["total.exr", "2.exr"]).save("total.exr")
    total, channels = raytrace.develop("total.exr"), OpenEXR.File("total.exr", separate_channels=True).channels()
    assert total.rgb == pytest.approx((2 * a.rgb + 6 * b.rgb + 8 * c.rgb) / 16, rel=1e-5) and total.record["spp"] == 16
    variance = sum((each.spp / 16) ** 2 * each.passes["variance"][..., 1] for each in (a, b, c))
    assert channels["variance.G"].pixels == pytest.approx(variance, rel=1e-5)
    assert np.array_equal(channels["depth.Z"].pixels, a.passes["depth"])
    with pytest.raises(raytrace.InputError, match="1.exr: has the same samples as total.exr in 384 pixels"):
        raytrace.merge(["total.exr", "1.exr"])


def test_crops_and_masks_join_to_the_whole_picture():
    whole, stripes = saved("whole.exr"), np.indices((16, 24))[0] % 3 == 0
    saved("left.exr", crop=(0, 0, 10, 16))
    for name, mask in ("some", stripes), ("rest", ~stripes):
        Image.fromarray(mask).save("mask.png")
        saved(f"{name}.exr", {"image.mask": "mask.png"}, crop=(10, 0, 24, 16))
    joined = raytrace.merge(["some.exr", "left.exr", "rest.exr"])
    assert np.array_equal(joined.rgb, whole.rgb) and (joined.alpha == 1).all() and not joined.warnings
    assert joined.record["cameras"][0]["intrinsics"] == pytest.approx(
        np.array(whole.record["cameras"][0]["intrinsics"])
    )
    assert "140 pixels have a sample in none" in raytrace.merge(["some.exr", "left.exr"]).warnings[0]


@pytest.mark.parametrize("lines", ["none", "over"])
def test_a_background_stays_as_it_is_through_merge_and_develop(lines):
    changes = {"camera.fov": 90, "image.background": "#5019ff", "image.lines": lines, "image.exposure": 2}
    saved("a.exr", changes).save("a.png")
    raytrace.merge(["a.exr"]).save("merged.png")
    raytrace.develop("a.exr", exposure=2).save("developed.exr")
    raytrace.develop("developed.exr", exposure=2).save("developed.png")
    first, *later = (np.asarray(Image.open(f"{name}.png"), int) for name in ("a", "merged", "developed"))
    assert first[0, 0].tolist() == [0x50, 0x19, 0xFF]
    assert all(np.abs(each - first).max() <= 1 for each in later)


def test_a_masked_picture_without_its_counts_is_refused():
    Image.fromarray(np.indices((16, 24))[0] < 5).save("mask.png")
    saved("a.hdr", {"image.mask": "mask.png"})
    with pytest.raises(raytrace.InputError, match="a.hdr: its pixels have unlike numbers of samples"):
        raytrace.merge(["a.hdr"])


def test_like_crops_add_up_at_their_own_size():
    a, b = (saved(f"{seed}.exr", seed=seed, crop=(2, 3, 9, 8)) for seed in range(2))
    assert raytrace.merge(["0.exr", "1.exr"], [1, 2]).rgb == pytest.approx(a.rgb + 2 * b.rgb)


def test_an_adaptive_render_weighs_pixel_by_pixel():
    even, adaptive = saved("a.exr", spp=32), saved("b.exr", spp=256, seed=1, noise_target=0.03)
    counts = adaptive.samples[..., None]
    assert np.ptp(counts) > 16
    expected = (32 * even.rgb + counts * adaptive.rgb) / (32 + counts)
    assert raytrace.merge(["a.exr", "b.exr"]).rgb == pytest.approx(expected, rel=1e-5)


def test_any_pictures_add_up_by_weights(tmp_path):
    light = np.random.default_rng(0).random((4, 6, 3), np.float32)
    write_image(tmp_path / "a.pfm", light, None)
    Image.new("RGB", (6, 4), (188, 0, 255)).save("b.png")
    done = run("merge", "a.pfm", "b.png", "--weights", "2,-0.5", "-o", "sum.npy", "--json")
    assert json.loads(done.stdout)["size"] == [6, 4]
    assert np.load("sum.npy") == pytest.approx(2 * light - [0.2514, 0, 0.5], abs=1e-3)
    raytrace.merge(["b.png", "b.png"], [0.5, 0.5]).save("same.png")
    assert np.array_equal(Image.open("same.png"), Image.open("b.png"))


@pytest.mark.parametrize(
    ("changes", "name", "weights", "message"),
    [
        ({"image.crop": [0, 0, 5, 4]}, "b.exr", None, "b.exr: has the same samples as a.exr in 20 pixels"),
        ({"camera.fov": 20}, "b.exr", None, "not of the same scene as a.exr: camera.fov differs"),
        ({"lights.lamp.luminance": 2}, "b.exr", None, "not of the same scene as a.exr; give --weights"),
        ({"image.size": [8, 8]}, "b.exr", None, "b.exr: is 8x8, but a.exr is 24x16"),
        ({"image.size": [8, 8]}, "b.hdr", [1, 1], "b.hdr: is 8x8, but a.exr is 24x16"),
        ({}, "b.png", None, "b.png: is tone-mapped"),
        ({}, "b.exr", [1], "there are 1 for 2 pictures"),
        ({}, "b.exr", [1, np.nan], "must be finite"),
    ],
)
def test_pictures_that_do_not_belong_together_are_named(changes, name, weights, message):
    saved("a.exr")
    saved(name, changes)
    with pytest.raises(raytrace.InputError, match=message):
        raytrace.merge(["a.exr", name], weights)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"record_version": 2}, "upgrade raytrace"), ({"crop": [0, 0, 99, 1]}, "damaged"), ({"runs": 3}, "damaged")],
)
def test_a_record_that_cannot_be_trusted_is_refused(tmp_path, changes, message):
    (tmp_path / "a.pfm.json").write_text(json.dumps(saved("a.pfm").record | changes))
    with pytest.raises(raytrace.InputError, match=f"a.pfm: raytrace/record: .*{message}"):
        raytrace.merge(["a.pfm"])
