"""A machine that is broken or busy: each fault gets a clear message and the right status, and damages no file."""

import ctypes
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from stage import CORNELL, command, run

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets up its faults as Linux allows")

SMALL = CORNELL, "--size", "16x16", "--spp", 2, "--device", "cpu"
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
EARLIER = b"an earlier picture"


@pytest.fixture(scope="module")
def right(tmp_path_factory):
    """This also fills the kernel cache."""
    path = tmp_path_factory.mktemp("right") / "a.npy"
    assert run("render", *SMALL, "-o", path).returncode == 0
    return np.load(path)


def is_clear(done, status, *phrases):
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
    return all(phrase in done.stderr for phrase in phrases)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def as_anyone():
    """Root may write anywhere, so it gives that up for what it starts."""
    if os.geteuid() == 0:
        drop_from_bounding_set, override_permissions = 24, 1
        assert ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0) == 0


def in_the_foreground():
    """A shell starts its background jobs deaf to Ctrl-C, and these tests may be one."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def disk_of(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_full_disk_leaves_the_earlier_file_and_costs_no_other_output(right, tmp_path):
    (tmp_path / "a.pfm").write_bytes(EARLIER)
    done = run("render", *SMALL, "-o", "a.pfm", "-o", "b.png", cwd=tmp_path, preexec_fn=disk_of(3000))
    assert is_clear(done, 3, "a.pfm: cannot be written")
    assert (tmp_path / "a.pfm").read_bytes() == EARLIER and names_in(tmp_path) == ["a.pfm", "b.png"]


def test_a_batch_on_a_full_disk_stops_and_can_go_on(right, tmp_path):
    arguments = "batch", *SMALL, "--sweep", "seed=1:6", "-o", "{seed}.png", "--no-sheet", "--json"
    assert is_clear(run(*arguments, cwd=tmp_path, preexec_fn=disk_of(3500)), 3, "cannot be written")
    report = json.loads(run(*arguments, cwd=tmp_path).stdout)
    assert report["skipped"] > 0 and report["skipped"] + report["rendered"] == 6


def test_a_read_only_folder_is_refused_before_any_work(tmp_path):
    tmp_path.chmod(0o555)
    done = run("render", *SMALL, cwd=tmp_path, preexec_fn=as_anyone)
    assert is_clear(done, 3, "cornell.png: cannot be written: Permission denied") and "Device" not in done.stderr


def test_without_a_home_or_a_cache_to_write_to_it_says_so_and_renders(right, tmp_path):
    (tmp_path / "locked").mkdir(0o555)
    environment = {key: value for key, value in os.environ.items() if key != "RAYTRACE_CACHE" and "XDG" not in key}
    environment |= {"HOME": str(tmp_path / "locked" / "nobody"), "TMPDIR": str(tmp_path)}
    done = run("render", *SMALL, "-o", "a.npy", cwd=tmp_path, env=environment, preexec_fn=as_anyone)
    assert is_clear(done, 0, "RAYTRACE_CACHE") and np.array_equal(np.load(tmp_path / "a.npy"), right)
    assert names_in(tmp_path) == ["a.npy", "a.npy.json", "locked"]


@pytest.mark.parametrize(
    "arguments", [("render", *SMALL, "--json"), ("inspect", CORNELL), ("convert", CORNELL, "--json"), ("schema",)]
)
def test_a_closed_pipe_is_no_failure(right, tmp_path, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    assert subprocess.run(command(*arguments), cwd=tmp_path, stdout=writer, stderr=writer).returncode == 0
    os.close(writer)
    assert len(names_in(tmp_path)) == (arguments[0] in ("render", "convert"))


@pytest.mark.parametrize("stream", [1, 2])
def test_a_stream_that_was_never_open_is_none_either(right, tmp_path, stream):
    done = run("render", *SMALL, "-o", "a.npy", "--json", cwd=tmp_path, preexec_fn=lambda: os.close(stream))
    assert is_clear(done, 0) and np.array_equal(np.load(tmp_path / "a.npy"), right)
    assert stream == 1 or json.loads(done.stdout)["spp"] == 2


def test_it_renders_with_no_home_in_its_environment(right, tmp_path):
    environment = {key: value for key, value in os.environ.items() if key != "HOME" and "XDG" not in key}
    assert is_clear(run("render", *SMALL, "-o", "a.npy", cwd=tmp_path, env=environment), 0)
    assert np.array_equal(np.load(tmp_path / "a.npy"), right)


def test_findings_that_cannot_be_stored_are_a_failure():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run(command("inspect", CORNELL), stdout=full, stderr=subprocess.PIPE, text=True)
    assert is_clear(done, 3, "stdout: cannot be written: No space left on device")


def test_without_a_vulkan_driver_auto_takes_the_cpu(right, tmp_path):
    environment = os.environ | dict.fromkeys(("VK_DRIVER_FILES", "VK_ICD_FILENAMES"), str(tmp_path / "none.json"))
    environment["CUDA_VISIBLE_DEVICES"] = ""
    assert is_clear(run("render", *SMALL, "--device", "vulkan", cwd=tmp_path, env=environment), 3, "no vulkan device")
    assert is_clear(run("render", *SMALL, "--device", "auto", cwd=tmp_path, env=environment), 0, "Device: cpu")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("verb", ["render", "inspect"])
def test_a_signal_while_loading_ends_it_at_once(tmp_path, verb, number):
    os.mkfifo(tmp_path / "slow.obj")
    with subprocess.Popen(command(verb, "slow.obj"), cwd=tmp_path, preexec_fn=in_the_foreground, **PIPES) as process:
        with (tmp_path / "slow.obj").open("w"):
            process.send_signal(number)
            messages = process.communicate(timeout=60)[1]
    # A shell reports death by SIGINT as 130 too.
    assert process.returncode in (130, -number) and not messages.strip() and names_in(tmp_path) == ["slow.obj"]


def test_a_signal_while_compiling_leaves_the_earlier_file(tmp_path):
    (tmp_path / "cornell.png").write_bytes(EARLIER)
    environment = os.environ | {"RAYTRACE_CACHE": str(tmp_path / "cache")}
    with subprocess.Popen(command("render", *SMALL), cwd=tmp_path, env=environment, **PIPES) as process:
        next(line for line in process.stderr if line.startswith("Compiling"))
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == ""
    assert process.returncode == -signal.SIGINT and (tmp_path / "cornell.png").read_bytes() == EARLIER


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("verb", ["render", "develop"])
def test_a_signal_while_writing_leaves_one_whole_file_and_no_litter(right, tmp_path, verb, number):
    """The signal comes when the bytes are written and not yet in place."""
    (tmp_path / "in.pfm").write_bytes(b"Pf\n1 1\n-1\n" + bytes(4))
    (tmp_path / "a.png").write_bytes(EARLIER)
    program = (
        f"import os; os.fsync = lambda _: os.kill(os.getpid(), {int(number)}); import raytrace.cli.main as m; m.main()"
    )
    arguments = [verb, *(SMALL if verb == "render" else ["in.pfm"]), "-o", "a.png"]
    done = subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)], cwd=tmp_path, preexec_fn=in_the_foreground, **PIPES
    )
    assert is_clear(done, 0 if verb == "render" else 130) and names_in(tmp_path) == ["a.png", "in.pfm"]
    assert (tmp_path / "a.png").read_bytes().endswith(b"IEND\xaeB`\x82" if verb == "render" else EARLIER)
