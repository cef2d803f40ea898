"""Runs each renderer in a process of its own, for start-up time and peak memory."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin_scenes import for_raytrace

_MITSUBA = """
import json, sys, time
from twin_scenes import for_mitsuba, import_mitsuba
mitsuba = import_mitsuba()
started = time.perf_counter()
given = json.loads(sys.argv[1])
scene = mitsuba.load_file(given) if isinstance(given, str) else mitsuba.load_dict(for_mitsuba(given, 64))
load = time.perf_counter() - started
mitsuba.Bitmap(mitsuba.render(scene, spp=int(sys.argv[2]))).write(sys.argv[3])
print(json.dumps({"seconds": {"load": load}}))
"""
# A child inherits its parent's peak memory, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys
try:
    subprocess.run(sys.argv[2:], check=True, timeout=float(sys.argv[1]))
except subprocess.TimeoutExpired:
    sys.exit(124)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Run:
    total: float
    load: float
    megabytes: float


def _run(arguments: list[Any], environment: dict[str, str], patience: float = 3600) -> Run:
    started = time.perf_counter()
    command = [sys.executable, "-c", _MEASURE, str(patience), sys.executable, *map(str, arguments)]
    printed = subprocess.check_output(command, cwd=Path(__file__).parent, env=os.environ | environment, text=True)
    report, peak = printed.splitlines()[-2:]
    seconds = json.loads(report)["seconds"]
    kilobytes = int(peak) / (1024 if sys.platform == "darwin" else 1)
    return Run(time.perf_counter() - started, seconds.get("load", 0.0), kilobytes / 1024)


def run_command(folder: Path, *arguments: Any, cache: str = "cache") -> Run:
    words = ["-m", "raytrace", *arguments, "--device", "cpu", "--json", "--quiet"]
    return _run(words, {"RAYTRACE_CACHE": str(folder / cache)})


def run_raytrace(
    folder: Path, files: dict[str, str], spp: int, cache: str = "cache", options: Sequence[str] = ()
) -> Run:
    (scene := folder / "scene.json").write_text(json.dumps(for_raytrace(files, 64)))
    return run_command(folder, "render", scene, "-o", folder / "ours.exr", "--spp", spp, *options, cache=cache)


def run_mitsuba_file(scene: Path, output: Path, patience: float) -> Run | None:
    """None if it takes more seconds than that."""
    try:
        return _run(["-c", _MITSUBA, json.dumps(str(scene)), 0, output], {}, patience)
    except subprocess.CalledProcessError as error:
        if error.returncode != 124:
            raise
        return None


def run_mitsuba(folder: Path, files: dict[str, str], spp: int) -> Run:
    return _run(["-c", _MITSUBA, json.dumps(files), spp, folder / "theirs.exr"], {})
