"""The kernel cache: filled by two first runs at once, reused, and damaged."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image
from stage import CORNELL, command, run

RENDER = "render", CORNELL, "--size", "16x8", "--spp", 2, "--device", "cpu"


def within(folder):
    return {"cwd": folder, "env": os.environ | {"RAYTRACE_CACHE": str(folder / "cache")}}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """Their folder, and the messages and status of each. They write the same file, too."""
    folder, pipes = tmp_path_factory.mktemp("first"), {"stderr": subprocess.PIPE, "text": True}
    both = [subprocess.Popen(command(*RENDER, "-o", "first.pfm"), **within(folder), **pipes) for _ in range(2)]
    return folder, [(each.communicate(timeout=600)[1], each.returncode) for each in both]


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first[0], tmp_path / "copy")


def compiles_and_gives_the_first_picture(folder):
    done = run(*RENDER, "-o", "again.pfm", **within(folder))
    assert done.returncode == 0 and (folder / "again.pfm").read_bytes() == (folder / "first.pfm").read_bytes()
    return "Compiling" in done.stderr


def test_two_first_runs_at_once_say_why_they_are_slow_and_leave_a_whole_cache(first, folder):
    assert all("Compiling" in messages and status == 0 for messages, status in first[1])
    assert not compiles_and_gives_the_first_picture(folder)


def test_other_sizes_seeds_threads_and_colours_compile_nothing(folder):
    kernels = sorted(folder.rglob("*.tic"))
    done = run(
        *RENDER, "--size", "9x9", "--seed", 4, "--threads", 1, "--set", "materials.red.color=#08f", **within(folder)
    )
    assert "Compiling" not in done.stderr and "Device: cpu (1 thread)" in done.stderr
    assert kernels and sorted(folder.rglob("*.tic")) == kernels
    assert (done.returncode, done.stdout, Image.open(folder / "cornell.png").size) == (0, "", (9, 9))


@pytest.mark.parametrize(
    "harm", [lambda path: path.write_bytes(path.read_bytes()[:999]), Path.unlink], ids=["cut", "gone"]
)
@pytest.mark.slow
def test_a_damaged_cache_gives_the_same_picture(folder, harm):
    for path in folder.rglob("*.tic"):
        harm(path)
    assert compiles_and_gives_the_first_picture(folder)
