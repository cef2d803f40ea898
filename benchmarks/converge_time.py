"""A default convergence test of the Cornell box, from the command to its report."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

SCENE = Path(__file__).parents[1] / "scenes" / "cornell.toml"


def measure(folder: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "raytrace", "converge", SCENE, "--device", "cpu", "-o", folder / "report.html"]
    for state in ("an empty cache", "its kernel and reference cached"):
        started = time.perf_counter()
        subprocess.run(command, env=os.environ | {"RAYTRACE_CACHE": str(folder)}, check=True, capture_output=True)
        yield f"converge with {state}: {time.perf_counter() - started:.0f} s"
