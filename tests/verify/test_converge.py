"""The verdict on real renders: right ones pass, and ones made wrong on purpose fail."""

import base64
import csv
import functools
import json
from html.parser import HTMLParser

import numpy as np
import pytest
from stage import CORNELL, SKY

import raytrace
from raytrace.image.srgb import linear_to_srgb
from raytrace.image.tonemap import tone_map
from raytrace.image.write import write_image
from raytrace.rendering import film, renderer
from raytrace.verify import trials

SIZE = 24, 24
QUICK = {"spp": 64, "size": SIZE, "device": "cpu"}
LOOSE = QUICK | {"spp": 16, "tolerance": 0.05}


def cornell(keys=None):
    return raytrace.load(CORNELL, {"render.max_bounces": 3} | (keys or {}))


@functools.cache
def truth():
    return raytrace.render(cornell(), spp=8192, size=SIZE, seed=99, device="cpu").rgb


@functools.cache
def right():
    return raytrace.converge(cornell(), truth(), **QUICK)


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("raytrace.verify.own_reference.cache_root", lambda: tmp_path)
    return tmp_path


def test_a_right_render_passes_and_could_have_failed():
    facts = right().to_dict()
    assert right().passed and right().warnings == () and facts["detectable_bias"] <= 0.011
    assert facts["slope_interval"][0] < right().slope < min(facts["slope_interval"][1], -1)


def test_the_predicted_samples_give_the_noise():
    spp, seconds = right().predict(0.012)
    rgb = raytrace.render(cornell(), spp=spp, size=SIZE, device="cpu").rgb
    assert spp > 64 and seconds > 0
    assert np.sqrt(np.mean((rgb - truth()) ** 2 / (truth() ** 2 + 0.01))) == pytest.approx(0.012, 0.25)


@pytest.mark.parametrize(
    "keys, way", [({"render.max_bounces": 2}, "darker"), ({"lights.lamp.luminance": 16 * 1.011}, "brighter")], ids=str
)
def test_a_missing_bounce_and_a_scaled_light_fail(keys, way):
    with pytest.raises(AssertionError, match=f"^FAILED: against the reference, the picture is .*% {way}"):
        raytrace.assert_converges(cornell(keys), truth(), **QUICK)


def test_a_clamp_fails(monkeypatch):
    develop = film.Film.develop
    monkeypatch.setattr(film.Film, "develop", lambda *given: (develop(*given)[0].clip(0, 0.15), *develop(*given)[1:]))
    assert "darker" in raytrace.converge(cornell(), truth(), **QUICK).to_dict()["verdict"]


def test_a_fault_of_path_reuse_fails_against_the_own_reference(monkeypatch, empty_cache):
    render = renderer.Renderer.try_out

    def leaking(self, settings, *rest, **options):
        result = render(self, settings, *rest, **options)
        result.rgb[...] *= 1.15 if settings.path_reuse else 1
        return result

    monkeypatch.setattr(renderer.Renderer, "try_out", leaking)
    assert not raytrace.converge(cornell(), **LOOSE)


def test_the_reference_is_cached_for_one_scene_and_remade_if_damaged(empty_cache):
    def facts(keys=None, **options):
        return raytrace.converge(cornell(keys), **LOOSE | options).to_dict()

    first, second = facts(), facts()
    assert [each["reference"]["source"] for each in (first, second, facts(seed=5))] == ["rendered", "cached", "cached"]
    assert first["passed"] and first["bias"] == second["bias"]
    for path in empty_cache.rglob("*.npz"):
        path.write_bytes(path.read_bytes()[:5000] + b"\xff" * 9 + path.read_bytes()[5009:])
    assert facts()["bias"] == first["bias"]
    assert facts({"materials.red.color": 0.3})["reference"]["source"] == "rendered"


def test_the_scene_is_packed_once_and_every_render_has_its_own_seed(monkeypatch, empty_cache):
    packs, seeds, pack, render = [], [], renderer.pack_scene, renderer.Renderer.try_out
    monkeypatch.setattr(renderer, "pack_scene", lambda *given: packs.append(1) or pack(*given))
    monkeypatch.setattr(renderer.Renderer, "try_out", lambda *a, **k: seeds.append(a[1].seed) or render(*a, **k))
    shares = []
    raytrace.converge(cornell(), progress=lambda each: shares.append(each.done), **LOOSE)
    assert len(packs) == 1 and len(set(seeds)) == len(seeds) >= 64 and shares == sorted(shares) and shares[-1] == 1


@pytest.mark.slow
def test_other_settings_are_ranked_and_must_give_one_picture():
    rivals = [{"sampler": "independent", "path_reuse": False}, {"integrator": "simple"}, {"render.max_bounces": 1}]
    found = raytrace.converge(cornell(), truth(), against=rivals, **LOOSE)
    independent, simple, direct = found.to_dict()["against"]
    assert [each["same_image"] for each in (independent, simple, direct)] == [True, True, False] and not found.passed
    assert 1.5 < independent["equal_samples"] < simple["equal_samples"] and simple["equal_time"] > 1
    assert independent["slope"] == pytest.approx(-1, abs=0.25)


def test_a_picture_without_noise_has_no_slope(tmp_path):
    scene = raytrace.load({"lights": SKY})
    found = raytrace.assert_converges(scene, np.ones((8, 8, 3)), size=(8, 8), spp=8, device="cpu")
    found.save(tmp_path / "a.html")
    assert found.slope is None and found.predict(1e-4)[0] == 1
    assert not raytrace.converge(scene, np.full((8, 8, 3), 1.002), size=(8, 8), spp=8, device="cpu")


def test_a_large_picture_is_shrunk_unless_its_size_was_asked_for(empty_cache):
    tables = {"lights": SKY, "image": {"size": [400, 100]}}
    shrunk, kept = (
        raytrace.converge(raytrace.load(tables), spp=8, size=each, device="cpu") for each in (None, (400, 50))
    )
    assert (shrunk.to_dict()["size"], kept.to_dict()["size"]) == ([256, 64], [400, 50])


@pytest.mark.parametrize("suffix", ["hdr", "pfm", "exr"])
def test_the_rounding_of_a_file_is_no_bias(tmp_path, suffix):
    colour = [0.5039, 0.021, 0.3]
    write_image(tmp_path / f"a.{suffix}", np.full((8, 8, 3), colour, np.float32), None)
    scene = raytrace.load({"lights": {"sky": {"type": "environment", "color": colour}}})
    raytrace.assert_converges(scene, tmp_path / f"a.{suffix}", size=(8, 8), spp=8, tolerance=0, device="cpu")


def with_a_small_lamp():
    picture = truth().copy()
    picture[12:15, 8:11] = 20
    return picture


def with_a_nan():
    return np.where(np.arange(24)[:, None, None] == 7, np.nan, truth())


@pytest.mark.parametrize(
    "reference, options, named",
    [
        (lambda: truth()[:20], {}, "its size is 24x20, but the scene's is 24x24"),
        (lambda: (truth().clip(0, 1) * 255).astype(np.uint8), {}, "is tone-mapped"),
        (lambda: linear_to_srgb(tone_map(truth(), "soft")), {}, "looks tone-mapped"),
        (lambda: truth().clip(0, 1), {}, "looks tone-mapped"),
        (lambda: truth() ** (1 / 2.2), {}, "looks tone-mapped"),
        (lambda: (linear_to_srgb(truth().clip(0, 1)) * 255).round(), {}, "looks tone-mapped"),
        (with_a_small_lamp, {}, "too few samples.*near column 8, row 12"),
        (with_a_nan, {}, "column 0, row 7: the pixel is NaN"),
        (truth, {"spp": 4}, "too few samples for a verdict"),
        (lambda: truth() * np.random.default_rng(1).gamma(0.3, 1 / 0.3, (24, 24, 1)), {}, "too few samples.*cleaner"),
        (truth, {"tolerance": 2}, "tolerance"),
        (truth, {"against": [{"samplr": "independent"}]}, "samplr"),
        (truth, {"against": [{"spp": 4}]}, "sets the size and the samples"),
        (truth, {"against": [{"device": "tpu"}]}, "tpu"),
    ],
)
def test_bad_input_gets_a_message_and_no_verdict(reference, options, named):
    with pytest.raises(raytrace.InputError, match=named):
        raytrace.converge(cornell(), reference(), **LOOSE | options)


def test_a_light_ten_times_too_bright_is_not_taken_for_a_tone_map():
    assert not raytrace.converge(cornell(), truth() / truth().max(), **LOOSE)


def test_a_very_dark_picture_has_a_slope_and_a_warning():
    found = raytrace.converge(cornell({"lights.lamp.luminance": 16e-7}), truth() * 1e-7, **LOOSE)
    assert found.passed and found.slope < -0.9 and "its noise is understated" in found.warnings[0]


def test_a_black_picture_gets_no_verdict(empty_cache):
    with pytest.raises(raytrace.InputError, match="the picture is black"):
        raytrace.converge(raytrace.load({}), **LOOSE)


def test_a_test_that_runs_out_of_samples_says_what_it_could_miss(monkeypatch):
    monkeypatch.setattr(trials, "_MOST_PATHS", 1)
    found = raytrace.converge(cornell(), truth(), **QUICK | {"spp": 16})
    assert found.passed and "noise could hide a bias of up to" in found.warnings[-1]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_reports_stand_alone_and_keep_names_as_text(tmp_path, monkeypatch):
    name, key = "=1+1,<script>$^$&amp;.toml", "<b>$\\x$"
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(CORNELL.read_text() + f"\n[lights.'{key}']\ntype = 'point'\nintensity = 0\n")
    rival = {f"lights.'{key}'.color": 0.5}
    found = raytrace.converge(raytrace.load(name, {"render.max_bounces": 3}), truth(), against=[rival], **LOOSE)
    for suffix in ("html", "csv", "json"):
        found.save(f"report.{suffix}")

    page = Page((tmp_path / "report.html").read_text())
    assert name in page.text and key in page.text and not page.tags & {"script", "b", "link"}
    assert len(page.links) == 2 + 5 + 2 + 2 + 1 and all(link.startswith("data:image/") for link in page.links)
    assert not any(b"<b>" in base64.b64decode(link.split(",")[1]) for link in page.links if "svg" in link[:20])
    rows = list(csv.DictReader((tmp_path / "report.csv").open()))
    assert [row["spp"] for row in rows] == ["1", "2", "4", "8", "16"] * 2 and rows[0]["scene"] == f"'{name}"
    assert json.loads((tmp_path / "report.json").read_text()) == found.to_dict()
