"""`raytrace material`: plausible materials pass, each fault is named, and fits find what is known."""

import json
import tomllib
from dataclasses import dataclass

import numpy as np
import pytest
from classic_models import CLASSIC, tabulated
from PIL import Image
from stage import CORNELL, run

import raytrace
from raytrace.formats.merl import encode_merl
from raytrace.kernels import devices
from raytrace.verify.materials import gauge, plausibility
from raytrace.verify.materials.fitting import fit
from raytrace.verify.materials.sampling import sampling_error
from raytrace.verify.materials.subject import find_subject, subject_from_keys


@pytest.fixture(autouse=True)
def on_the_cpu():
    devices.start(devices.CPU)


def failures(keys):
    return [each.name for each in plausibility.properties_of(subject_from_keys(keys)) if not each.passed]


def part(keys):
    subject = subject_from_keys(keys)
    return gauge.Gauge(subject.material, subject.scene).parts[0]


@pytest.mark.parametrize(
    "keys",
    [
        {"type": "lambert"},
        {"type": "mirror"},
        {"type": "metal", "roughness": 0.04, "distribution": "beckmann"},
        {"type": "glass", "roughness": 0.1},
        {"type": "disney", "base_color": 1, "clearcoat": 1, "anisotropic": 0.5},
        {"type": "phong", "shininess": 20_000},
        CLASSIC["ashikhmin_shirley"],
    ],
    ids=str,
)
def test_plausible_materials_pass(keys):
    assert failures(keys) == []


@pytest.mark.parametrize(
    "keys, named",
    [
        ({"type": "phong", "normalized": False}, ["normalization"]),
        ({"type": "phong", "normalized": False, "shininess": 1, "specular": 0.6}, ["energy", "normalization"]),
        ({"type": "disney", "base_color": 1, "roughness": 1, "energy": "burley"}, ["energy"]),
        (
            {
                "type": "lafortune",
                "lobes": [{"color": 1, "exponent": 9, "matrix": [[-1, 0, 0.1], [0, -1, 0], [0, 0, 1]]}],
            },
            ["reciprocity"],
        ),
    ],
    ids=str,
)
def test_each_fault_is_named(keys, named):
    assert failures(keys) == named


@pytest.mark.parametrize(
    "harm, named",
    [
        (lambda values, to_light: values - 0.01, "positivity"),
        (lambda values, to_light: values * (1 + 0.1 * to_light[..., :1]), "isotropy"),
    ],
)
def test_faults_that_no_material_has(monkeypatch, harm, named):
    evaluate = gauge.Gauge.evaluate
    monkeypatch.setattr(gauge.Gauge, "evaluate", lambda self, one, other: harm(evaluate(self, one, other), other))
    assert named in failures({"type": "lambert"})


@dataclass
class Mismatched:
    draw: object
    evaluate: object


@pytest.mark.parametrize("roughness", [0.04, 0.5])
def test_a_density_that_is_a_little_off_fails_however_sharp(roughness):
    drawn, claimed = (part({"type": "metal", "roughness": roughness * each}) for each in (1, 1.06))
    assert sampling_error(Mismatched(drawn.draw, claimed.evaluate), gauge.towards(40)) > 1


def test_a_mix_is_the_sum_of_its_parts(tmp_path):
    materials = {"a": {"type": "lambert", "color": 0.2}, "b": {"type": "mirror"}}
    materials["both"] = {"type": "mix", "materials": ["a", "b"], "amount": 0.25}
    (tmp_path / "scene.json").write_text(json.dumps({"materials": materials}))
    subject = find_subject(str(tmp_path / "scene.json"), "both", {"amount": 0.5})
    assert gauge.Gauge(subject.material, subject.scene).albedo(gauge.towards(30)) == pytest.approx(0.6, 1e-4)


def test_phong_is_one_lafortune_lobe():
    found = fit(subject_from_keys(CLASSIC["phong"]), "lafortune", 1)
    (lobe,) = found.keys["lobes"]
    assert found.residual < 0.003 and found.keys["diffuse"] == pytest.approx([0.4, 0.3, 0.1], abs=0.002)
    assert np.divide(lobe["matrix"], lobe["matrix"][2]) == pytest.approx([-1, -1, 1], 0.002)
    assert lobe["exponent"] == pytest.approx(25, 0.01)


def test_a_second_lobe_finds_the_backscatter_in_a_table(tmp_path):
    (tmp_path / "m.binary").write_bytes(encode_merl(tabulated("lafortune")))
    one, two = (fit(find_subject(str(tmp_path / "m.binary"), None, {}), "lafortune", count) for count in (1, 2))
    assert two.residual < 0.005 < 0.05 < one.residual and two.keys["lobes"][1]["matrix"][0] > 0


def test_a_disney_material_is_found_again():
    keys = {"type": "disney", "base_color": [0.8, 0.5, 0.2], "metallic": 0.7, "roughness": 0.3}
    found = fit(subject_from_keys(keys), "disney", 0)
    assert found.residual < 0.01 and found.keys["roughness"] == pytest.approx(0.3, abs=0.01)


def test_a_mirror_cannot_be_fitted():
    with pytest.raises(raytrace.InputError, match="only as a mirror"):
        fit(subject_from_keys({"type": "mirror"}), "disney", 0)


@pytest.mark.slow
def test_the_commands(tmp_path):
    checked = run("material", "check", "phong", "--set", "normalized=false", "--json", "--device", "cpu")
    assert (checked.returncode, json.loads(checked.stdout)["failed"]) == (1, ["normalization"])
    fitted = run("material", "fit", '{ type = "ward" }', "--lobes", 1, "--device", "cpu")
    assert fitted.stdout.startswith("# Residual") and raytrace.load(tomllib.loads(fitted.stdout))
    assert run("material", "plot", CORNELL, "red", "--device", "cpu", cwd=tmp_path).returncode == 0
    red, green, _ = Image.open(tmp_path / "material.png").convert("RGB").getpixel((200, 230))
    assert red > 1.8 * green


@pytest.mark.parametrize(
    "arguments, named",
    [
        (["check", CORNELL], "name one of its materials; they are white, red, green"),
        (["check", CORNELL, "whte"], 'did you mean "white"'),
        (["check", "phnog"], 'did you mean "phong"'),
        (["check", "phong", "--set", "shininess=-1"], "shininess"),
        (["check", "{ type = ward }"], "not valid TOML"),
        (["fit", "gone.binary"], "gone.binary"),
        (["plot", "phong", "-o", "a.gif"], "a.gif"),
    ],
)
def test_bad_input_is_named_before_taichi_starts(tmp_path, arguments, named):
    (tmp_path / "taichi.py").write_text("raise SystemExit('Taichi was imported')")
    done = run("material", *arguments, cwd=tmp_path)
    assert done.returncode == 2 and named in done.stderr
