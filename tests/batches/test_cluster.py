"""Real schedulers and worker processes on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import distributed
import numpy as np
import psutil
import pytest
from PIL import Image
from stage import CORNELL, command, run

import raytrace
from raytrace.formats.native.mesh_ply import encode_ply
from raytrace.pack.tessellation import sphere

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]
SMALL = {"size": [32, 32], "spp": 16}


class Cluster:
    """Its processes stand in an empty folder, so that no relative name of the test's leads to a file."""

    def __init__(self, folder, scheduler_options=(), worker_options=(), security=None):
        self._folder, self._worker_options, self.workers = folder, worker_options, []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "where.json", *scheduler_options)
        self.client = distributed.Client(scheduler_file=folder / "where.json", security=security, set_as_default=False)
        self.address = self.client.scheduler.address

    def _start(self, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *local], cwd=self._folder, stderr=subprocess.DEVNULL
        )

    def grow_to(self, count):
        self.workers = [each for each in self.workers if each.poll() is None]
        while len(self.workers) < count:
            self.workers.append(
                self._start("worker", self.address, "--no-nanny", "--nthreads", "2", *self._worker_options)
            )
        self.client.wait_for_workers(count, 120)

    def kill_a_busy_worker(self):
        busy = self.client.run(lambda dask_worker: os.getpid() if dask_worker.state.executing_count else None)
        victim = next((each for each in self.workers if each.pid in busy.values()), None)
        if victim:
            victim.kill()
            victim.wait()
        return victim

    def close(self):
        self.client.close()
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def _running(tmp_path_factory):
    raytrace.render(raytrace.load(CORNELL), size=(4, 4), spp=1, device="cpu")
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    yield started
    started.close()


@pytest.fixture
def cluster(_running, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _running.grow_to(2)
    return _running


def killer(cluster, killed):
    """As `stop`: it never stops, and kills one worker in the middle of a job."""

    def stop():
        if not killed and (victim := cluster.kill_a_busy_worker()):
            killed.append(victim)
        return False

    return stop


def pictures(*arguments, **options):
    results = sorted(raytrace.batch(*arguments, device="cpu", **options), key=lambda each: each.job.index)
    assert [each.error for each in results] == [None] * len(results)
    return [each.result for each in results]


def test_workers_without_the_files_render_the_same_and_each_asset_goes_once(cluster, monkeypatch):
    for name in "one.ply", "twin.ply":
        Path(name).write_bytes(encode_ply(sphere(16)))
    Path("m.obj").write_text("mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1\n")
    Path("m.mtl").write_text("newmtl m\nKd 1 1 1\nmap_Kd t.png")
    Image.new("RGB", (2, 2), "teal").save("t.png")
    settings = SMALL | {"aov": "depth,object_id", "env": "sky", "materials.red.color": {"checker": [0.1, "#ff8000"]}}
    settings |= {"lights.lamp.color": {"kelvin": 3000}, "objects.model": {"file": "m.obj", "translate": [0, 1, 0.9]}}
    settings |= {f"objects.{name}": {"file": f"{name}.ply", "scale": 0.3 + len(name) / 20} for name in ("one", "twin")}
    sent, submit = [], cluster.client.submit
    monkeypatch.setattr(
        cluster.client, "submit", lambda *words, **more: sent.append(more["key"]) or submit(*words, **more)
    )
    options = {"settings": settings, "sweep": {"camera.fov": "30:60:6"}}
    for far, near in zip(
        pictures(CORNELL, scheduler=cluster.client, **options), pictures(CORNELL, **options), strict=True
    ):
        assert np.array_equal(far.rgb, near.rgb) and np.array_equal(far.passes["depth"], near.passes["depth"])
        assert (far.names, far.noise, far.record["scene_hash"]) == (near.names, near.noise, near.record["scene_hash"])
    assert sum("asset" in key for key in sent) == 4 and len(sent) == 4 + 6


def test_every_picture_comes_out_though_a_worker_is_killed(cluster):
    killed, options = [], {"settings": SMALL | {"spp": 512, "env": "sky"}, "sweep": {"seed": "1:5"}}
    far = pictures(CORNELL, "out/{seed}.exr", scheduler=cluster.address, stop=killer(cluster, killed), **options)
    assert killed and len(list(Path("out").glob("*.exr"))) == 5
    assert np.array_equal([each.rgb for each in far], [each.rgb for each in pictures(CORNELL, **options)])


def test_a_split_picture_is_right_within_its_noise_though_a_worker_is_killed(cluster):
    scene, killed = raytrace.load(CORNELL, {"image.size": [32, 32], "image.passes": ["depth", "samples", "direct"]}), []
    result = raytrace.render(
        scene, spp=1025, scheduler=cluster.address, split=4, device="cpu", stop=killer(cluster, killed)
    )
    truth = raytrace.render(scene, spp=8192, seed=1, device="cpu")
    error = np.sqrt(np.mean((result.rgb - truth.rgb) ** 2 / (truth.rgb**2 + 0.01)))
    assert killed and 0.6 < error / np.hypot(result.noise, truth.noise) < 1.4
    assert (result.passes["samples"] == 1025).all() and np.array_equal(result.passes["depth"], truth.passes["depth"])
    assert result.passes["direct"].mean() == pytest.approx(truth.passes["direct"].mean(), rel=0.01)
    assert len({run["seed"] for run in result.record["runs"]}) == 4


def test_a_split_picture_that_is_stopped_keeps_its_samples(cluster):
    started = time.monotonic()
    options = {"scheduler": cluster.address, "device": "cpu", "stop": lambda: time.monotonic() > started + 1}
    result = raytrace.render(raytrace.load(CORNELL), size=(16, 16), spp=10**9, **options)
    assert result.interrupted and 0 < result.spp < 10**9 and result.rgb.any()


def test_a_job_that_fails_on_a_worker_is_reported(cluster):
    [done] = raytrace.batch(
        CORNELL, settings=SMALL, scheduler=cluster.address, device="metal" if sys.platform != "darwin" else "cuda"
    )
    assert done.status == "failed" and "this machine has no" in done.error


def test_tls_settings_reach_dask(tmp_path):
    keys = distributed.Security.temporary()
    (certificate := tmp_path / "cert.pem").write_text(keys.tls_ca_file)
    (key := tmp_path / "key.pem").write_text(keys.tls_client_key)
    tls = ["--tls-ca-file", certificate, "--tls-cert", certificate, "--tls-key", key]
    secure = Cluster(tmp_path, tls, tls, keys)
    try:
        secure.grow_to(1)
        arguments = ["render", CORNELL, "--size", "8x8", "--spp", 2, "--device", "cpu", "-o", tmp_path / "a.png"]
        refused = run(*arguments, "--scheduler", secure.address)
        assert refused.returncode in (2, 3) and secure.address in refused.stderr and "Traceback" not in refused.stderr
        assert run(*arguments, "--scheduler", secure.address, *tls).returncode == 0
    finally:
        secure.close()


def test_local_workers_listen_on_loopback_alone_and_end_with_the_command(tmp_path):
    arguments = [
        "batch",
        CORNELL,
        "--size",
        "16x16",
        "--sweep",
        "spp=2,3,1000000000",
        "--workers",
        2,
        "--device",
        "cpu",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command(*arguments, "-o", tmp_path / "{index}.png", "--json"), **pipes) as process:
        next(line for line in process.stderr if line.startswith("[2/3]"))
        family = [own := psutil.Process(process.pid), *own.children(recursive=True)]
        hosts = {each.laddr.ip for member in family for each in member.net_connections() if each.status == "LISTEN"}
        os.killpg(process.pid, signal.SIGINT)
        output, messages = process.communicate(timeout=120)
    assert hosts == {"127.0.0.1"} and process.returncode == 130 and "Traceback" not in messages
    assert json.loads(output)["rendered"] == 2
    assert not [each for each in psutil.wait_procs(family[1:], 30)[1] if each.status() != "zombie"]
