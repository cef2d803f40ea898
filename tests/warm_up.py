"""Compiles the kernels that several test files need.

Kernels reach the disk only when a process ends, so each worker would otherwise compile them for itself.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SCENES = Path(__file__).parents[1] / "scenes"
_RENDERS = (
    ("cornell.toml", "--aov", "depth", "--set", "objects.ball={ shape = 'box', segments = 16 }"),
    ("still_life.toml",),
    ("reflection_models.toml",),
    ("motion_blur.toml",),
    ("shading.toml",),
    ("soft_shadows.toml",),
    ("soft_shadows.toml", "--clamp", "1"),
)


def warm_up(workers, folder):
    """The tests report any failure."""
    small = "--size", "2x2", "--spp", "1", "--quiet"
    commands = [("render", SCENES / scene, *small, *more) for scene, *more in _RENDERS]

    def run(words):
        subprocess.run([sys.executable, "-m", "raytrace", *words, "--device", "cpu"], cwd=folder, capture_output=True)

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(run, [*commands, ("material", "check", "lambert")]))
