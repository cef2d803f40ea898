"""`raytrace converge` and `raytrace compare`, each in a process of its own."""

import json

import numpy as np
import pytest
from stage import CORNELL, run

from raytrace.image.write import write_image


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sky.toml").write_text('image.size = [8, 8]\nlights.sky = { type = "environment", luminance = 2 }')
    (tmp_path / "sky.json").write_text("{}")
    for name, value in {"two.exr": 2, "more.exr": 2.2, "two.png": 2, "nan.exr": np.nan}.items():
        write_image(tmp_path / name, np.full((8, 8, 3), value, np.float32), None)
    return tmp_path


def test_converge_exits_with_its_verdict(folder):
    common = "converge", "sky.toml", "--spp", 8, "--device", "cpu", "--quiet", "--reference"
    right = run(*common, "two.exr", "--json", "--report", "a.html", "-o", "a.csv", "--noise-target", 0.3, cwd=folder)
    facts = json.loads(right.stdout)
    assert (right.returncode, right.stderr, facts["passed"], facts["slope"]) == (0, "", True, None)
    assert [each["noise"] for each in facts["predictions"]] == [0.3] and len(list(folder.glob("a.*"))) == 2
    wrong = run(*common, "more.exr", "--against", "threads=1", cwd=folder)
    assert wrong.returncode == 1 and wrong.stdout.endswith(
        "FAILED: against the reference, the picture is 9.09% darker\n"
    )


@pytest.mark.parametrize(
    "arguments, named",
    [
        ([], "either a SCENE or --suite"),
        (["--suite", "--spp", "9"], "--spp does not apply to --suite"),
        (["--suite", "--max-bounces", "0"], "--max-bounces does not apply to --suite"),
        (["sky.toml", "--reference", "two.png"], "two.png: is tone-mapped"),
        (["sky.toml", "--reference", "nan.exr"], "nan.exr: column 0, row 0: the pixel is NaN"),
        ([CORNELL, "--reference", "two.exr"], "give --size 8x8"),
        (["sky.toml", "--spp", "2"], "too few samples for a verdict"),
        (["sky.toml", "--against", "sampler"], "--against"),
        (["sky.toml", "--against", "sampler=halton"], "render.sampler"),
        (["sky.json", "--report", "./sky.json"], "would be overwritten"),
        (["sky.toml", "--report", "a.pdf"], "a.pdf"),
    ],
)
def test_converge_names_bad_input_before_taichi_starts(folder, arguments, named):
    (folder / "taichi.py").write_text("raise SystemExit('Taichi was imported')")
    done = run("converge", *arguments, cwd=folder)
    assert (done.returncode, done.stdout) == (2, "") and named in done.stderr


@pytest.mark.parametrize(
    "limits, status",
    [([], 0), (["0.011"], 0), (["0.009"], 1), (["mse=0.05", "FLIP=0.001"], 1), (["psnr=30"], 2), (["nan"], 2)],
)
def test_compare_fails_above_a_limit(folder, limits, status):
    done = run("compare", "more.exr", "two.exr", *(f"--fail-above={each}" for each in limits), cwd=folder)
    assert done.returncode == status and ("FAILED" in done.stderr) == (status == 1)


def test_compare_prints_strict_json_and_spares_its_inputs(folder):
    done = run("compare", "two.exr", "two.exr", "--json", "-o", "d.png", cwd=folder)
    facts = json.loads(done.stdout, parse_constant=pytest.fail)
    assert [facts[key] for key in ("mse", "relmse", "psnr", "ssim", "flip")] == [0, 0, None, 1, 0]
    refused = run("compare", "more.exr", "two.exr", "-o", "./two.exr", cwd=folder)
    assert (folder / "d.png").exists() and refused.returncode == 2 and "overwritten" in refused.stderr


def test_render_says_whether_the_noise_target_was_met(tmp_path):
    common = "render", CORNELL, "--size", "16x16", "--device", "cpu", "--json", "--noise-target"
    met, missed = (run(*common, target, cwd=tmp_path) for target in (0.1, 1e-4))
    assert [json.loads(each.stdout)["stopped_by"] for each in (met, missed)] == ["noise_target", "spp"]
    assert "meets the target" in met.stderr and "the cap of 128 spp came first" in missed.stderr
