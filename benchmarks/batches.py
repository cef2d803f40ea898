"""What a batch costs beyond rendering: time for each job, memory over many, and the gain from a second worker."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

import raytrace
from raytrace.formats.native.mesh_ply import encode_ply
from raytrace.pack.tessellation import sphere

CORNELL = Path(__file__).parents[1] / "scenes" / "cornell.toml"
SWEEPS = {
    "camera": {"camera.fov": "30:49"},
    "light's colour": {"lights.lamp.luminance": "1:20"},
    "light's place": {"lights.lamp.position.0": "0:0.38:0.02"},
    "material": {"materials.white.color": "0.1:0.86:0.04"},
}
SOAK_JOBS, SCALING_JOBS = 2000, 24


def _large_scene(folder: Path) -> dict[str, Any]:
    """The Cornell box around 252,050 triangles."""
    (folder / "ball.ply").write_bytes(encode_ply(sphere(502)))
    ball = {"file": str(folder / "ball.ply"), "material": "white", "scale": 0.3, "translate": [0, 1, 0]}
    return {"objects.ball": ball, "spp": 4}


def _overhead(folder: Path, settings: dict[str, Any], sweep: dict[str, str]) -> float:
    """The median of all that a job takes but its launches, with its PNG and its line of the manifest."""
    extras, before = [], time.perf_counter()
    for each in raytrace.batch(
        CORNELL, folder / "{index}.png", settings=settings, sweep=sweep, force=True, device="cpu"
    ):
        assert each.result, each.error
        extras.append(time.perf_counter() - before - each.result.seconds["render"])
        before = time.perf_counter()
    return statistics.median(extras[1:])


def _one_command(folder: Path, settings: dict[str, Any]) -> float:
    """The same for a process for each job."""
    ball = f"objects.ball={{ file = {json.dumps(settings['objects.ball']['file'])}, scale = 0.3 }}"
    options = [
        "--set",
        ball,
        "--spp",
        "4",
        "--size",
        "64x64",
        "--device",
        "cpu",
        "-o",
        folder / "one.png",
        "--json",
        "-q",
    ]
    started = time.perf_counter()
    report = json.loads(subprocess.check_output([sys.executable, "-m", "raytrace", "render", CORNELL, *options]))
    return time.perf_counter() - started - report["seconds"]["render"]


def _soak(folder: Path, settings: dict[str, Any]) -> str:
    laws = {"camera.fov": "uniform(30, 50)", "materials.white.color": "uniform([0, 0, 0], 1)"}
    laws["lights.lamp.position.0"] = "uniform(-0.4, 0.4)"
    jobs = raytrace.batch(
        CORNELL, folder / "soak" / "{index}.png", settings=settings, random=laws, draws=SOAK_JOBS, device="cpu"
    )
    sizes = [psutil.Process().memory_info().rss / 2**20 for each in jobs if each.result]
    early, late = sizes[99], sizes[SOAK_JOBS - 1]
    return f"memory: {early:.0f} MB after 100 jobs, {late:.0f} MB after {SOAK_JOBS:,}; {late / early:.3f} times"


def _throughput(folder: Path, workers: int) -> tuple[float, float]:
    """Jobs a second, once each worker has started its kernel; and the seconds that a job renders."""
    options: dict[str, Any] = {"settings": {"size": [128, 128], "spp": 32}, "sweep": {"seed": range(SCALING_JOBS + 4)}}
    jobs = raytrace.batch(
        CORNELL, folder / "{seed}.png", workers=workers, threads=1, device="cpu", force=True, **options
    )
    ends = [(time.perf_counter(), each.result.seconds["render"]) for each in jobs if each.result]
    return SCALING_JOBS / (ends[-1][0] - ends[3][0]), statistics.median(seconds for _, seconds in ends)


def measure(folder: Path) -> Iterator[str]:
    settings = _large_scene(folder)
    for size in 64, 512:
        found = {name: _overhead(folder, settings | {"size": [size, size]}, sweep) for name, sweep in SWEEPS.items()}
        yield f"beyond rendering, at {size} x {size}: " + ", ".join(
            f"{name} {1e3 * each:.0f} ms" for name, each in found.items()
        )
    _one_command(folder, settings)
    yield f"beyond rendering, as a command of its own: {1e3 * _one_command(folder, settings):.0f} ms"
    yield _soak(folder, settings | {"size": [64, 64]})
    for _ in range(3):
        (one, alone), (two, together) = (_throughput(folder, workers) for workers in (1, 2))
        yield f"two workers of one thread: {two / one:.2f} times one; a job takes {together / alone:.2f} times as long"
