"""What a batch renders, keeps, skips and survives."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from gltf_files import SQUARE, Model, about_z
from PIL import Image
from stage import GLOW, MATTE, SKY, command, overhead, run

import raytrace
from raytrace.formats import mesh_bytes
from raytrace.formats.native.mesh_ply import encode_ply
from raytrace.pack import bvh
from raytrace.pack.tessellation import sphere

SMALL = {"size": [16, 16], "spp": 4}
LAMP = {
    "type": "area",
    "shape": "rectangle",
    "size": 1,
    "position": [0, 2, 2],
    "direction": [0, -1, -1],
    "luminance": 9,
}
SCENE = {
    "materials": MATTE,
    "lights": SKY | {"lamp": LAMP},
    "objects": {"ball": {"shape": "sphere", "material": "matte"}},
}


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.json").write_text(json.dumps(SCENE))


def batch(sources="a.json", output=None, settings=None, **options):
    return raytrace.batch(sources, output, settings=SMALL | (settings or {}), device="cpu", **options)


def statuses(*arguments, **options):
    return "".join(each.status[0] for each in batch(*arguments, **options))


def counted(monkeypatch, module, name):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: calls.append(arguments) or original(*arguments))
    return calls


def test_each_job_equals_its_own_render_though_files_and_trees_are_made_once(monkeypatch):
    Path("ball.ply").write_bytes(encode_ply(sphere(104)))
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (4, 4, 3), np.uint8)).save("skin.png")
    tables = SCENE | {"objects": {"ball": {"file": "ball.ply", "material": "matte"}}}
    tables["materials"] = {"matte": {"type": "lambert", "color": {"file": "skin.png"}}}
    Path("a.json").write_text(json.dumps(tables))
    sweep = {"camera.position.0": [0, 2], "lights.lamp.position.0": [0, 1], "materials.matte.color.factor": [1, 0.5]}
    reads, trees = counted(monkeypatch, mesh_bytes, "read_bytes"), counted(monkeypatch, bvh, "tree_over")
    results = list(batch(sweep=sweep))
    assert [path.suffix for (path,) in reads].count(".ply") == 1 and sum(len(boxes) > 100 for boxes, *_ in trees) == 1
    assert len({each.result.rgb.tobytes() for each in results}) == 8
    for each in results:
        alone = raytrace.render(raytrace.load("a.json", each.job.parameters), size=(16, 16), spp=4, device="cpu")
        assert np.array_equal(each.result.rgb, alone.rgb)
    assert sorted(path.name for path in Path().iterdir()) == ["a.json", "ball.ply", "skin.png"]


def test_a_lamp_with_a_tree_of_its_own_gives_the_light_of_its_closed_form():
    Path("far.ply").write_bytes(encode_ply(sphere(104)))
    lamp = {"type": "area", "shape": "rectangle", "size": 2, "position": [0, 0, 1], "direction": [0, 0, -1]}
    objects = {
        "floor": {"shape": "rectangle", "material": "matte"},
        "far": {"file": "far.ply", "translate": [0, 0, -9]},
    }
    tables = {"camera": overhead(1e-3, z=0.1), "materials": MATTE, "objects": objects, "lights": {"lamp": lamp}}
    [done] = batch(tables, settings={"spp": 64, "max_bounces": 1})
    assert done.result.rgb.mean() == pytest.approx(0.5 * 4 / np.pi * np.arctan(0.5**0.5) * 0.5**0.5, rel=0.003)


def test_dicts_and_loaded_scenes_serve_as_files_do():
    tables = SCENE | {"cameras": {"near": {"position": [0, 0, 2]}, "far": {}}}
    pictures = [each.result.rgb for each in batch([tables, raytrace.load(tables)], all_cameras=True)]
    assert np.array_equal(pictures[:2], pictures[2:]) and not np.array_equal(*pictures[:2])


def test_a_second_run_does_only_what_has_changed():
    def again(levels="1,2", **options):
        return statuses(output="out/{luminance}.exr", sweep={"lights.sky.luminance": levels}, **options)

    assert [again(), again(), again("3,2,1"), again(settings={"spp": 5}), again(force=True)] == [
        "rr",
        "ss",
        "rss",
        "rr",
        "rr",
    ]
    Path("out/1.exr").unlink()
    Path("out/2.exr").write_bytes(Path("out/3.exr").read_bytes())
    assert again("1,2,3") == "rrs"
    os.utime("a.json", (1, 1))
    assert again() == "ss"
    shutil.copytree(".", "../moved", copy_function=shutil.copy, dirs_exist_ok=True)
    os.chdir("../moved")
    assert again() == "ss"
    Path("a.json").write_text(json.dumps(SCENE | {"camera": {"fov": 20}}))
    assert again() == "rr"


def test_files_that_a_model_names_count_too_even_if_they_were_missing():
    Path("m.obj").write_text("mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1\n")
    seen = statuses("m.obj", "a.png") + statuses("m.obj", "a.png")
    for name, content in ("m.mtl", "newmtl m\nKd 1 0 0"), ("m.mtl", "newmtl m\nKd 1 1 1\nmap_Kd t.png"):
        Path(name).write_text(content)
        seen += statuses("m.obj", "a.png")
    for level in 0, 255:
        Image.new("L", (1, 1), level).save("t.png")
        seen += statuses("m.obj", "a.png") + statuses("m.obj", "a.png")
    assert seen == "rsrrrsrs"


def test_a_file_that_changes_during_a_batch_is_read_again():
    results = iter(batch(sweep={"seed": [0, 1]}))
    before = next(results).result.rgb[0, 0, 0]
    Path("a.json").write_text(json.dumps(SCENE | {"lights": {"sky": {"type": "environment", "luminance": 25}}}))
    assert (before, next(results).result.rgb[0, 0, 0]) == (1, 25)


def test_a_bad_job_is_reported_and_the_others_finish():
    sweep = ["--sweep", "materials.matte.color=0.2,7,0.8", "--spp", 2, "--size", "16x16", "--device", "cpu"]
    done = run("batch", "a.json", *sweep, "-o", "out/{index}.png", "--json")
    assert done.returncode == 1 and "job 1 (out/1.png): a.json: materials.matte.color" in done.stderr
    assert [json.loads(done.stdout)[key] for key in ("rendered", "skipped", "failed")] == [2, 0, 1]
    jobs = json.loads(Path("out/manifest.json").read_text())["jobs"]
    assert [(job["status"], job["parameters"], job["outputs"]) for job in jobs] == [
        (status, {"materials.matte.color": colour}, [f"{index}.png"])
        for index, (status, colour) in enumerate([("rendered", 0.2), ("failed", 7), ("rendered", 0.8)])
    ]
    assert "must be" in jobs[1]["error"] and jobs[0]["noise"] > 0 and jobs[0]["seed"] == 0 < jobs[0]["seconds"]["total"]
    assert np.array(jobs[2]["cameras"][0]["extrinsics"])[2, 3] == 5
    sheet = np.asarray(Image.open("out/contact_sheet.jpg"), int)
    assert np.abs(sheet[20:36, 8:24] - np.asarray(Image.open("out/0.png"))).mean() < 4


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_batch_that_is_killed_keeps_what_it_had_done(number):
    arguments = ["batch", "a.json", "--size", "16x16", "--device", "cpu", "-o", "{index}.npy", "--sweep"]
    with subprocess.Popen(command(*arguments, "spp=2,3,100000000"), stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("Rendering:"))
        process.send_signal(number)
    assert not Path("2.npy").exists() and Path("2.npy.checkpoint").exists() == (number == signal.SIGINT)
    report = json.loads(run(*arguments, "spp=2,3,4", "--json").stdout)
    assert (report["skipped"], report["rendered"]) == (2, 1)
    assert not [*Path().glob("*.journal"), *Path().glob("*.checkpoint")]


def test_an_interrupted_job_goes_on_where_it_stopped():
    calls = iter([False, False, True, True])
    assert statuses(output="a.exr", settings={"spp": 256}, stop=lambda: next(calls)) == ""
    [done] = batch(output="a.exr", settings={"spp": 256})
    assert 0 < done.result.resumed_spp < 256


def test_a_kept_checkpoint_is_added_to_only_when_asked_and_is_never_removed():
    def resumed(spp, **options):
        [done] = batch(output="a.exr", settings={"spp": spp}, **options)
        assert done.result.spp == spp
        return done.result.resumed_spp

    assert [resumed(16, checkpoint_seconds=60), resumed(32), resumed(48, resume=True)] == [0, 0, 16]
    assert [resumed(4, resume=True), resumed(4, resume=True, force=True)] == [0, 0]


def test_other_changes_are_seen_too():
    for level, folder in enumerate(["one", "two"]):
        Path(folder).mkdir()
        Image.new("L", (1, 1), level).save(f"{folder}/t.png")
    Path("now").symlink_to("one")
    jobs = batch(output="a.png", settings={"materials.matte.color.file": "now/t.png"})
    assert [jobs.run()["rendered"] for _ in range(2)] == [1, 0]
    Path("now").unlink()
    Path("now").symlink_to("two")
    assert jobs.run()["rendered"] == 1
    whole, part = {"materials.matte": MATTE["matte"]}, {"materials.matte.color": 0.9}
    assert statuses(output="b.png", settings=whole | part) + statuses(output="b.png", settings=part | whole) == "rr"
    assert statuses({}, "dark.png") + statuses({}, "dark.png", strict=True) == "rf"


def test_no_job_overwrites_what_an_earlier_one_read():
    Image.new("L", (1, 1)).save("skin.png")
    Path("jobs.csv").write_text("scene,name,materials.matte.color.file\na.json,first,skin.png\na.json,skin,\n")
    assert statuses("jobs.csv", "{name}.png") == "rf" and Image.open("skin.png").size == (1, 1)


def test_a_file_that_is_no_manifest_is_left_alone():
    Path("manifest.json").write_text('{"name": "my web app"}')
    with pytest.raises(raytrace.InputError, match="manifest.json: is damaged, or is no manifest"):
        batch(output="a.png")


def centre(result):
    return (
        np.array([(result.alpha * each).sum() for each in np.indices(result.alpha.shape)[::-1]]) / result.alpha.sum()
    ).round(1)


def test_frames_follow_keyframes_and_blur_over_the_shutter():
    keyframes = [{"time": 0, "translate": [-1, 0, 0]}, {"time": 1, "translate": [1, 0, 0]}]
    tables = {"camera": overhead(4), "materials": {"glow": GLOW}, "image": {"transparent": True}}
    tables["objects"] = {"tile": {"shape": "rectangle", "material": "glow", "keyframes": keyframes}}
    found = [centre(each.result)[0] for each in batch(tables, frames="0:3", fps=4, shutter=0.5, settings={"spp": 64})]
    assert found == pytest.approx([7.5 + 4 * (-1 + 2 * (frame + 0.25) / 4) for frame in range(4)], abs=0.1)


@pytest.mark.parametrize(("up", "expected"), [([0, 1, 0], [0, 3, -4]), ([0, 0, 1], [0, -3, 4])])
def test_an_orbit_goes_round_the_upright_through_the_target(up, expected):
    camera = {"camera.position": [1, 3, 4], "camera.look_at": [1, 0, 0], "camera.up": up}
    pose = np.array([each.result.record["cameras"][0]["extrinsics"] for each in batch(settings=camera, orbit=4)])
    eyes = np.linalg.inv(pose)[:, :3, 3] - [1, 0, 0]
    assert eyes[2] == pytest.approx(expected) and eyes[1, 0] == pytest.approx(4 if up[1] else -3)
    assert pose @ [1, 0, 0, 1] == pytest.approx(np.tile([0, 0, 5, 1], (4, 1)))


def test_a_bare_model_is_framed_once_for_all_its_frames_and_angles():
    model = Model(Path())
    node = model.shape(POSITION=np.array(SQUARE) * [3, 1, 1], indices=model.accessor([0, 1, 2, 0, 2, 3], "uint8"))
    model.json["materials"], model.json["meshes"][0]["primitives"][0]["material"] = [{"doubleSided": True}], 0
    model.animate(node, "rotation", [0, 1], [about_z(0), about_z(120)])
    how = {"transparent": True, "size": [32, 32]}
    frames = [each.result for each in batch(model.write(), frames="0:24:12", settings=how)]
    assert statuses(model.write(), orbit=2, settings={"camera.type": "orthographic"}) == "rr"
    assert len({str(each.record["cameras"]) for each in frames}) == 1
    for result in [*frames, *(each.result for each in batch(model.write(), orbit=5, settings=how))]:
        assert result.alpha.sum() == result.alpha[1:-1, 1:-1].sum() > 1


def test_frames_become_a_gif_and_an_mp4():
    tables = {"lights": {"sky": {"type": "environment"}}, "image": {"tonemap": "clamp"}}
    tables |= {"materials": {"glow": GLOW | {"emission": [1, 0, 0]}}, "camera": overhead(1)}
    keyframes = [{"time": 0, "translate": [-1, 0, 0]}, {"time": 0.2, "translate": [0, 0, 0]}]
    tables["objects"] = {"tile": {"shape": "rectangle", "material": "glow", "keyframes": keyframes}}
    options = {"frames": "0:2", "fps": 10, "settings": {"size": [31, 31]}}
    batch(tables, "out/shot_{frame:03}.exr", **options).run()
    assert batch(tables, "out/shot_{frame:03}.exr", movie="-a;b.mp4", **options).run()["skipped"] == 3
    with Image.open("out/shot.gif") as gif:
        greens = [np.asarray(gif.convert("RGB"))[..., 1].mean() for frame in range(gif.n_frames) if not gif.seek(frame)]
        assert greens == pytest.approx([255, 128, 0], abs=9) and gif.info["duration"] == 100
    facts, *frames = imageio_ffmpeg.read_frames("./-a;b.mp4")
    assert (facts["fps"], facts["size"], len(frames)) == (10, (32, 32), 3)
    assert np.frombuffer(frames[2], np.uint8).reshape(32, 32, 3)[10, 16] == pytest.approx([255, 0, 0], abs=6)
