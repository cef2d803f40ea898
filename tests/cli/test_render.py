"""`raytrace render`, in a process of its own."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from stage import CORNELL, command, run

from raytrace.image.read import read_image

ROOT = Path(__file__).parents[2]
SMALL = "--size", "16x8", "--spp", 2, "--device", "cpu"


def test_every_format_from_one_render(tmp_path):
    (tmp_path / "sky.toml").write_text('lights.sky = { type = "environment", color = [0.1, 0.05, 0.2] }')
    names = [f"a b.{suffix}" for suffix in ("exr", "hdr", "pfm", "png", "jpg")]
    options = "--bit-depth", 16, "--set", "image.exposure=1", "--json", "--quiet"
    done = run("render", "sky.toml", *SMALL, *options, *(f"--output={name}" for name in names), cwd=tmp_path)
    report = json.loads(done.stdout)
    files = [*names[:3], "a b.pfm.json", *names[3:]]
    assert done.stderr == "" and (report["outputs"], report["size"], report["spp"]) == (files, [16, 8], 2)
    assert set(report["seconds"]) == {"load", "compile", "render", "total"}
    assert {"resumed_spp", "device", "triangles", "noise", "warnings"} <= set(report)
    linear, encoded = np.array([0.1, 0.05, 0.2]), 1.055 * np.array([0.2, 0.1, 0.4]) ** (1 / 2.4) - 0.055
    for name, expected in zip(names, [linear] * 3 + [65535 * encoded, 255 * encoded], strict=True):
        assert read_image(tmp_path / name, pytest.fail).pixels[0, 0, :3] == pytest.approx(expected, 0.02)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([*files, "sky.toml"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a terminal")
def test_a_bar_shows_time_left_and_ctrl_c_saves_the_picture(tmp_path):
    reader, terminal = pty.openpty()
    arguments = command("render", CORNELL, *SMALL, "--spp", 2**30, "-o", tmp_path / "part.exr", "--json")
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        while len(re.findall(rb"\d:\d\d:\d\d left", shown)) < 6:
            shown += os.read(reader, 4096)
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate(timeout=60)[0])
    os.close(reader)
    assert process.returncode == 130 and report["interrupted"] and report["spp"] >= 1
    assert read_image(tmp_path / "part.exr", pytest.fail).pixels[..., :3].mean() > 0.05


@pytest.mark.parametrize(
    "arguments, status, named",
    [
        (["--set", "camera.fvo=3"], 2, 'camera.fvo: unknown key; did you mean "fov"?'),
        (["--set", "objects.o.file=gone.ply"], 2, "gone.ply"),
        (["--spp", "0"], 2, "render.spp"),
        (["--size", "big"], 2, "640x480"),
        (["-o", "picture.gif"], 2, "picture.gif"),
        (["-o", "kept.png/inside.png"], 2, "kept.png"),
        (["--set", "lights={}", "--strict"], 2, "--strict"),
    ],
)
def test_bad_input_is_named_before_taichi_starts(tmp_path, arguments, status, named):
    (tmp_path / "kept.png").write_bytes(b"earlier")
    (tmp_path / "taichi.py").write_text("raise SystemExit('Taichi was imported')")
    done = run("render", CORNELL, "-o", "kept.png", *arguments, cwd=tmp_path)
    assert done.returncode == status and named in done.stderr and "Traceback" not in done.stderr
    assert (tmp_path / "kept.png").read_bytes() == b"earlier"


def test_a_missing_device_is_an_error(tmp_path):
    done = run("render", CORNELL, "--device", "cuda" if sys.platform == "darwin" else "metal", cwd=tmp_path)
    assert done.returncode == 3 and "this machine has no" in done.stderr and not list(tmp_path.iterdir())
