"""A resumed render, against one that was never broken."""

import itertools
import json
import shutil
import signal
import subprocess
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from stage import CORNELL, command, run

import raytrace
from raytrace.rendering import launches

SHINY = {"materials.white": {"type": "metal", "color": 0.8, "roughness": 0.3}, "image.size": [48, 40]}
"""Noisy enough to learn, and to move paths between pixels."""
RELEASED = Path(__file__).with_name("checkpoints")


def render(changes, **options):
    return raytrace.render(raytrace.load(CORNELL, changes), device="cpu", **options)


@pytest.mark.parametrize(
    "changes",
    [
        SHINY | {"render.spp": 1100, "image.passes": ["direct", "variance"]},
        SHINY | {"render.spp": 600, "render.noise_target": 0.05},
        {"image.size": [96, 96], "render.spp": 80, "image.crop": [3, 5, 96, 90]},
    ],
)
def test_however_often_it_is_broken_the_picture_is_the_same(tmp_path, changes):
    whole, options = render(changes), {"checkpoint": tmp_path / "state", "resume": True}
    for breaks in itertools.count():
        calls = itertools.count()
        part = render(changes, threads=1 + breaks % 2, stop=lambda: next(calls) > 2, **options)  # noqa: B023
        if not part.interrupted:
            break
    assert breaks > 1 and 0 < part.resumed_spp < part.spp == whole.spp
    assert np.array_equal(part.rgb, whole.rgb) and part.noise == whole.noise
    assert all(np.array_equal(values, whole.passes[name]) for name, values in part.passes.items())


def test_it_can_be_broken_within_a_sample(tmp_path, monkeypatch):
    monkeypatch.setattr(launches, "LAUNCH_SECONDS", 1e-9)
    changes, calls = SHINY | {"render.spp": 20}, itertools.count()
    part = render(changes, checkpoint=tmp_path / "state", stop=lambda: next(calls) > 40)
    assert np.ptp(part.samples) == 1
    assert np.array_equal(render(changes, checkpoint=tmp_path / "state", resume=True).rgb, render(changes).rgb)


@pytest.mark.parametrize("first", [3, 16, 128])
def test_samples_can_be_added_to_a_finished_render(tmp_path, first):
    options = {"checkpoint": tmp_path / "state", "resume": True}
    assert render(SHINY, spp=first, **options).resumed_spp == 0
    more = render(SHINY, spp=200, **options)
    assert more.resumed_spp == first and np.array_equal(more.rgb, render(SHINY, spp=200).rgb)
    assert render(SHINY, spp=9, **options).spp == 200


@pytest.mark.slow
def test_a_lower_noise_target_is_reached_from_a_higher_one(tmp_path):
    changes, options = {"image.size": [32, 32], "render.spp": 8192}, {"checkpoint": tmp_path / "state", "resume": True}
    truth, rough = render(changes, seed=1).rgb, render(changes, noise_target=0.04, **options)
    fine = render(changes, noise_target=0.012, **options)
    assert (
        fine.stopped_by == "noise_target" and fine.resumed_spp == rough.spp and fine.samples.min() > rough.samples.min()
    )
    assert np.sqrt(np.mean((fine.rgb - truth) ** 2 / (truth**2 + 0.01))) < 0.016


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"camera.fov": 20}, "the scene has changed since it was saved, in camera.fov; to start afresh"),
        ({"lights.lamp.luminance": 3}, "the scene has changed since it was saved; to"),
        ({"render.seed": 1}, "in render.seed"),
        ({"image.crop": [0, 0, 9, 9]}, "in image.crop"),
        ({"render.noise_target": 0.1}, "whether there is a noise target"),
    ],
)
def test_a_changed_scene_is_refused_and_its_checkpoint_kept(tmp_path, changes, message):
    options = {"checkpoint": tmp_path / "state", "resume": True, "spp": 1}
    render(SHINY, **options)
    before = options["checkpoint"].read_bytes()
    with pytest.raises(raytrace.InputError, match=message):
        render(SHINY | changes, **options)
    assert options["checkpoint"].read_bytes() == before
    assert render(SHINY | {"image.exposure": 2}, **options).resumed_spp == 1


@pytest.mark.parametrize("damage", [lambda data: data[: len(data) // 2], lambda data: data[:5000] + b"x" + data[5001:]])
def test_a_damaged_checkpoint_is_named(tmp_path, damage):
    render(SHINY, spp=1, checkpoint=(path := tmp_path / "state"), resume=True)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(raytrace.InputError, match="state: is damaged"):
        render(SHINY, spp=2, checkpoint=path, resume=True)


def test_the_file_has_a_version_and_no_pickle(tmp_path):
    render(SHINY, spp=64, checkpoint=(path := tmp_path / "state"), resume=True)
    with np.load(path, allow_pickle=False) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes())
    assert header["checkpoint_version"] == 1
    arrays["header"] = np.frombuffer(json.dumps(header | {"checkpoint_version": 2}).encode(), np.uint8)
    np.savez(tmp_path / "newer.npz", **arrays)
    with pytest.raises(raytrace.InputError, match="upgrade raytrace"):
        render(SHINY, checkpoint=tmp_path / "newer.npz", resume=True)


@pytest.mark.parametrize("name", ["guided", "adaptive"])
def test_checkpoints_of_version_1_go_on_to_the_right_picture(tmp_path, name):
    """If this fails, write a migration. The files must never be made again.

    What they had learned is cut out of them, for size. Another release would not read it anyway.
    """
    scene = raytrace.load(RELEASED / "scene.toml", {"render.noise_target": 0.01} if name == "adaptive" else None)
    path = shutil.copy(RELEASED / f"{name}.1.checkpoint", tmp_path)
    result = raytrace.render(scene, spp=2048, checkpoint=path, resume=True, device="cpu")
    truth = raytrace.render(scene, spp=8192, seed=1, device="cpu")
    assert result.resumed_spp >= 64 and result.spp > 1500
    assert np.sqrt(np.mean((result.rgb - truth.rgb) ** 2 / (truth.rgb**2 + 0.01))) < 2 * result.noise


@pytest.mark.parametrize(("number", "options"), [(signal.SIGKILL, ["--checkpoint", 0.1]), (signal.SIGTERM, [])])
def test_the_command_resumes_after_a_signal(tmp_path, number, options):
    arguments = ["render", CORNELL, "--size", "32x32", "--device", "cpu", "-o", tmp_path / "a.npy", "--preview"]
    state, preview = tmp_path / "a.npy.checkpoint", tmp_path / "a.preview.png"
    with subprocess.Popen(command(*arguments, "--spp", 10**8, *options), stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (state if options else preview).exists():
            time.sleep(0.02)
        process.send_signal(number)
    with zipfile.ZipFile(state) as archive:
        assert archive.testzip() is None
    kept = json.loads(run(*arguments, "--spp", 1, "--resume", "--json").stdout)["resumed_spp"]
    done = json.loads(run(*arguments, "--spp", int(kept) + 50, "--resume", "--json").stdout)
    assert done["resumed_spp"] == kept > 0
    assert np.array_equal(np.load(tmp_path / "a.npy"), render({}, size=(32, 32), spp=int(kept) + 50).rgb)
