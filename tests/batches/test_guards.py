"""What a batch and its kindred commands refuse to make, to replace and to read."""

import itertools
import json
import time
import tracemalloc
from concurrent.futures import Future
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image
from stage import MATTE, SKY

import raytrace
from raytrace.batches import overwriting
from raytrace.batches.planning import DEFAULT_OUTPUT
from raytrace.cli.main import raytrace as main
from raytrace.cluster import ClusterRequest
from raytrace.cluster.pool import Pool
from raytrace.rendering import checkpoint
from raytrace.rendering.result import Watch

SCENE = {"materials": MATTE, "lights": SKY, "objects": {"ball": {"shape": "sphere", "material": "matte"}}}
SCENE |= {"cameras": {"front": {}, "near": {"position": [0, 0, 2]}}}
TEXTURE = "materials.matte.color.file"
MOST = "0:999999"


@pytest.fixture(autouse=True)
def _beside_a_scene(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.json").write_text(json.dumps(SCENE))


@pytest.fixture
def _in_this_process(monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("gc.disable", lambda: None)


def batch(sources, output, settings=None, **options):
    return raytrace.batch(
        sources, output, settings={"size": [8, 8], "spp": 2} | (settings or {}), device="cpu", **options
    )


def statuses(*arguments, **options):
    return "".join(each.status[0] for each in batch(*arguments, **options))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("a.json", {"sweep": {"seed": MOST, "camera.near": "0:0.999999:0.000001"}}),
        ("a.json", {"sweep": {"camera": ",".join([MOST] * 50)}}),
        ("a.json", {"sweep": {"seed": range(10**30)}}),
        ("a.json", {"frames": ",".join([MOST] * 50)}),
        ("a.json", {"frames": MOST, "orbit": 2}),
        ("a.json", {"orbit": 10**6, "all_cameras": True}),
        ("a.json", {"draws": 10**6 + 1}),
        ("a.json", {"draws": 10**6, "orbit": 2, "random": {"seed": f"choice({MOST})"}}),
        ({"scenes": ["a.json"] * 1001, "jobs": [{}] * 1000}, {}),
        ({"scene": "a.json", "sweep": {"seed": MOST, "env": MOST}}, {}),
    ],
)
def test_too_many_jobs_are_refused_before_any_is_made(source, options):
    if isinstance(source, dict):
        Path("jobs.json").write_text(json.dumps(source))
    raytrace.batch("a.json", all_cameras=True)
    tracemalloc.start()
    try:
        with pytest.raises(raytrace.InputError, match="1,000,000"):
            raytrace.batch("jobs.json" if isinstance(source, dict) else source, **options)
        assert tracemalloc.get_traced_memory()[1] < 4e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("command", ["render", "batch"])
def test_too_large_a_size_is_refused_before_the_scene_is_read(command, _in_this_process):
    with pytest.raises(raytrace.InputError, match="image.size: 60000 x 60000 is"):
        main([command, "absent.ply", "--size", "60000x60000"], standalone_mode=False)


def test_a_row_of_remarks_alone_is_no_job():
    Path("jobs.csv").write_text("scene,notes\na.json,\n,to do\n")
    assert [job.outputs for job in raytrace.batch("jobs.csv", DEFAULT_OUTPUT).jobs] == [(Path("a.png"),)]


@pytest.mark.parametrize(("skin", "settings"), [("first.png", {}), ("first.normal.png", {"aov": "normal"})])
def test_no_job_overwrites_what_a_later_one_reads(skin, settings):
    Image.new("L", (1, 1)).save(skin)
    Path("jobs.csv").write_text(f"scene,name,{TEXTURE}\na.json,first,\na.json,second,{skin}\n")
    first, second = batch("jobs.csv", "{name}.png", settings)
    assert (
        first.error == f"{skin}: is also an input, of job 1, and would be overwritten; move it, or choose another name"
        and second.result
    )
    assert statuses("jobs.csv", "{name}.png", settings) == "fs" and Image.open(skin).size == (1, 1)


@pytest.mark.parametrize("option", ["sheet", "preview"])
def test_a_batchs_own_files_replace_no_input(option):
    Image.new("L", (1, 1)).save("skin.png")
    for _ in "rendered", "skipped":
        with pytest.raises(raytrace.InputError, match="skin.png: is also an input"):
            batch("a.json", "out.png", {TEXTURE: "skin.png"}, **{option: "skin.png"}).run()
    assert Image.open("skin.png").size == (1, 1)


def test_a_pass_of_a_render_replaces_no_input(_in_this_process):
    Image.new("L", (1, 1)).save("a.normal.png")
    with pytest.raises(raytrace.InputError, match="a.normal.png: is also an input"):
        main(["render", "a.json", "--aov", "normal", "--set", f"{TEXTURE}=a.normal.png"], standalone_mode=False)


def test_a_developed_picture_does_not_replace_its_plate():
    Image.new("L", (8, 8)).save("plate.png")
    batch("a.json", "a.exr", {"transparent": True}).run()
    with pytest.raises(raytrace.InputError, match="plate.png: is also an input"):
        raytrace.develop("a.exr", background="plate.png").save("plate.png")


def test_a_job_renews_its_own_picture_for_a_later_one():
    Path("jobs.csv").write_text(f"scene,name,{TEXTURE}\na.json,first,\na.json,second,first.png\n")
    assert [statuses("jobs.csv", "{name}.png", {"seed": seed}) for seed in (0, 1)] == ["rr", "rr"]
    Path("a.json").rename("away.json")
    assert statuses("jobs.csv", "{name}.png", {"seed": 2}) == "ff"
    Path("away.json").rename("a.json")
    assert statuses("jobs.csv", "{name}.png", {"seed": 3}) == "rr"
    Path("manifest.json").unlink()
    assert statuses("jobs.csv", ["{name}.exr", "{name}.png"], {"seed": 4}) == "rr"


def test_jobs_that_differ_in_numbers_are_looked_ahead_at_once(monkeypatch):
    loads, load = [], overwriting.load
    monkeypatch.setattr(overwriting, "load", lambda *arguments: loads.append(arguments) or load(*arguments))
    Path("0.png").write_text("in the way")
    assert next(iter(batch("a.json", "{seed}.png", sweep={"seed": "0:99"}))).result and len(loads) == 1


def test_a_stop_while_looking_ahead_replaces_nothing():
    Path("a.png").write_text("in the way")
    calls = itertools.count()
    assert statuses("a.json", "a.png", stop=lambda: next(calls) > 0) == ""
    assert Path("a.png").read_text() == "in the way"


def test_a_checkpoint_that_is_of_no_use_is_not_read(monkeypatch):
    batch("a.json", "a.exr", resume=True).run()
    names, read = [], checkpoint._array
    monkeypatch.setattr(checkpoint, "_array", lambda archive, name: names.append(name) or read(archive, name))
    assert statuses("a.json", "a.exr", force=True) == "r" and names == ["header"]


def test_a_picture_that_is_slow_to_arrive_from_a_worker_is_waited_for():
    class Slow(Future):
        def result(self, timeout=None):
            """Dask's timeout covers the transfer, which starts again with each call."""
            time.sleep(min(timeout or 0.2, 0.2))
            if timeout and timeout < 0.2:
                raise TimeoutError
            return raytrace.DeviceError("arrived")

    (future := Slow()).set_result(None)
    deadline = time.monotonic() + 5
    with closing(Pool(ClusterRequest(), "cpu", 1, Watch(lambda _: None, lambda: time.monotonic() > deadline))) as pool:
        pool._client = SimpleNamespace(nthreads=lambda: {"worker": 1}, submit=lambda *_, **__: future)
        pool.submit(None, raytrace.load("a.json"))
        assert [str(result) for _, result in pool.results(is_last=True)] == ["arrived"]
