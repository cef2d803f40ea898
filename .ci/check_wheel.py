"""Builds the wheel, installs it in a new environment outside the checkout, and renders an example with it.

Arguments are Python executables to do that with, in place of this one.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*words: object, cwd: Path) -> str:
    return subprocess.run([*map(str, words)], cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def built(folder: Path) -> Path:
    """From a copy, since an earlier build would leave its files in this one."""
    source, litter = folder / "source", shutil.ignore_patterns("__pycache__")
    for name in "raytrace", "scenes":
        shutil.copytree(ROOT / name, source / name, ignore=litter)
    expected = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, source)
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", source, cwd=folder)
    [wheel] = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        missing = expected - {name.replace("raytrace/examples/", "scenes/") for name in archive.namelist()}
    if missing:
        sys.exit(f"the wheel lacks {', '.join(sorted(missing))}")
    return wheel


def try_out(python: str, wheel: Path, folder: Path) -> None:
    run(python, "-m", "venv", "env", cwd=folder)
    programs = folder / "env" / "bin"
    run(programs / "pip", "install", "--quiet", "--constraint", ROOT / "constraints.txt", wheel, cwd=folder)
    scenes = [
        each["file"] for each in json.loads(run(programs / "raytrace", "examples", "--json", cwd=folder))["scenes"]
    ]
    for scene in scenes:
        run(programs / "raytrace", "inspect", scene, "--strict", cwd=folder)
    options = "--size", "32x32", "--spp", 16, "--device", "cpu", "--json", "--quiet"
    noise = json.loads(run(programs / "raytrace", "render", "examples/cornell.toml", *options, cwd=folder))["noise"]
    if not 0 < noise < 0.2:
        sys.exit(f"the Cornell box has a noise of {noise}")
    print(f"{run(python, '--version', cwd=folder).strip()}: {len(scenes)} examples load, and one renders")


with tempfile.TemporaryDirectory() as scratch:
    wheel = built(Path(scratch))
    for python in sys.argv[1:] or [sys.executable]:
        try_out(python, wheel, Path(tempfile.mkdtemp(dir=scratch)))
