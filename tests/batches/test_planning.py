"""Which jobs a batch has, and what it refuses before the first."""

import codecs
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from stage import MATTE, SKY, run

import raytrace
from raytrace.batches.patterns import Pattern

SCENE = {"materials": MATTE | {"Gold": {"type": "metal"}}, "lights": SKY}
SCENE |= {"objects": {"ball": {"shape": "sphere", "material": "matte"}}}
SCENE |= {"cameras": {"front": {"fov": 30}, "top": {"position": [0, 5, 0]}}}


@pytest.fixture(autouse=True)
def _beside_scenes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "a.json", "b.json":
        Path(name).write_text(json.dumps(SCENE))


def names(*arguments, **options):
    return [str(job.outputs[0]) for job in raytrace.batch(*arguments, **options).jobs]


def values(text, key="camera.near"):
    return [job.parameters[key] for job in raytrace.batch("a.json", sweep={key: text}).jobs]


def test_sweeps_multiply_or_go_in_step():
    sweep = {"lights.sky.luminance": "1,2.5", "seed": [7, 8]}
    pattern = "{scene}/{luminance:.1f}-{seed:02}.png"
    assert names(["a.json", "b.json"], pattern, sweep=sweep) == [
        f"{scene}/{level}-{seed}.png" for scene in "ab" for level in ("1.0", "2.5") for seed in ("07", "08")
    ]
    assert names("a.json", pattern, sweep=sweep, zipped=True) == ["a/1.0-07.png", "a/2.5-08.png"]


def test_lists_and_ranges():
    assert values("0:0.4:0.1") == [0, 0.1, 0.2, 0.3, 0.4]
    assert values("3:1, 10:20:5, .5") == [3, 2, 1, 10, 15, 20, 0.5]
    assert values("[1, 0, 0],#00ff00, { kelvin = 3000 }", "materials.matte.color") == [
        [1, 0, 0],
        "#00ff00",
        {"kelvin": 3000},
    ]
    assert values("32x24,8x8", "image.size") == [[32, 24], [8, 8]]
    assert values('it\'s,"a,b",007', "camera") == ["it's", "a,b", "007"]


def test_draws_follow_their_laws_and_depend_on_nothing_else():
    laws = {"camera.near": "uniform(2, 5)", "camera.fov": "normal(40, 3)", "lights.sky.luminance": "loguniform(1, 100)"}
    laws |= {
        "max_bounces": "integer(1, 3)",
        "materials.matte.color": "uniform(0, [1, 0.5, 0])",
        "camera": "choice(front, top)",
    }
    jobs = raytrace.batch("a.json", random=laws, draws=400).jobs
    near, fov, light, bounces, colours, cameras = zip(*([*job.parameters.values()][1:] for job in jobs), strict=True)
    for sample, law in (near, stats.uniform(2, 3)), (fov, stats.norm(40, 3)), (light, stats.loguniform(1, 100)):
        assert stats.kstest(sample, law.cdf).pvalue > 0.01
    assert set(bounces) == {1, 2, 3} and set(cameras) == {"front", "top"} and abs(np.corrcoef(near, fov)[0, 1]) < 0.15
    assert np.mean(colours, 0) == pytest.approx([0.5, 0.25, 0], abs=0.04)
    fewer, reseeded = (
        raytrace.batch("a.json", random={"camera.fov": laws["camera.fov"]}, draws=3, settings={"seed": seed}).jobs
        for seed in (0, 1)
    )
    assert (
        [job.parameters["camera.fov"] for job in fewer]
        == list(fov[:3])
        != [job.parameters["camera.fov"] for job in reseeded]
    )
    assert len(set(names("a.json", "{seed}.png", draws=50))) == 50


def test_every_camera_and_every_frame():
    assert names("a.json", "{camera}_{frame:03}_{index}.exr", all_cameras=True, frames="4:5") == [
        "front_004_0.exr", "front_005_1.exr", "top_004_2.exr", "top_005_3.exr",
    ]  # fmt: skip


@given(
    st.text(),
    st.sampled_from(["out/{x}.png", "out/{x}/a.png", "out/.{x}/a.png", "out/{x}{x}/a.png", "out/{x:/>3}.png"]),
)
def test_no_value_leads_out_of_the_folder(value, pattern):
    for text in value, f"../{value}", ".", "..", "/etc":
        path = Pattern(pattern).filled({"x": text})
        assert (
            path.parts[0] == "out"
            and ".." not in path.parts
            and len(path.parts) == len(Path(pattern.replace("/>", "")).parts)
        )


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("{index}.png", {"sweep": {"camera.fvo": "1,2"}}, 'camera.fvo: unknown key; did you mean "fov"'),
        ("{index}.png", {"sweep": {"materials.mate.color": "1,2"}}, 'no material is named "mate"'),
        ("{index}.png", {"sweep": {"roughness": "1,2"}}, "is neither an option nor a key"),
        ("{index}.png", {"sweep": {"camera.fov": "-1,2", "camera.nope": "1"}}, "camera.nope: unknown key"),
        ("{index}.png", {"random": {"lights.sky.power": "uniform(0, 1)"}, "draws": 2}, "power: unknown key"),
        ("{index}.png", {"settings": {"spp": 0}}, "render.spp: must be at least 1"),
        ("{index}.png", {"settings": {"aov": "dept"}}, 'did you mean "depth"'),
        ("{index}.png", {"sweep": {"camera.fov": "1:2:-1"}}, "never reaches its end"),
        ("{index}.png", {"sweep": {"camera.fov": "1,,2"}}, "has an empty value"),
        ("{index}.png", {"sweep": {"camera.fov": "1:2000", "seed": "1:2000"}}, "4,000,000 jobs"),
        ("{index}.png", {"sweep": {"camera.fov": "1,2", "seed": "1"}, "zipped": True}, "equally many"),
        ("{index}.png", {"random": {"camera.fov": "gauss(0, 1)"}, "draws": 2}, "must be uniform"),
        ("{index}.png", {"random": {"camera.fov": "uniform(0, 1)"}}, "needs a number of draws"),
        ("{index}.png", {"frames": "0:1.5:0.5"}, "must be whole numbers"),
        ("{fvo}.png", {"sweep": {"camera.fov": "1,2"}}, 'there is no field {fvo}; did you mean "fov"'),
        ("{scene.__class__}.png", {}, "there is no field"),
        ("{scene:04d}.png", {}, 'cannot format "a"'),
        ("{scene.png", {}, "for braces"),
        ("{color}.png", {"sweep": {"materials.matte.color": "1", "lights.sky.color": "1"}}, "write the whole key"),
        ("{scene}.png", {"sweep": {"seed": "1,2"}}, "a.png: both job 0 and job 1 would write it"),
        ("x/../{fov:.0f}.png", {"sweep": {"camera.fov": "1.1,1.2"}}, "both job 0 and job 1"),
        ("{camera}.png", {"sweep": {"camera": "a,a.depth"}}, "the name of the depth pass of job 0"),
        ("contact_sheet.jpg", {}, "both job 0 and the contact sheet"),
        ("{index}.tiff", {}, "cannot be written"),
        ("{index}.png", {"movie": "a.gif"}, "needs frames or an orbit"),
        ("{index}.png", {"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
    ],
)
def test_what_is_wrong_with_the_whole_batch_is_refused_at_once(output, options, message):
    with pytest.raises(raytrace.InputError, match=message):
        raytrace.batch("a.json", output, **options)
    assert sorted(path.name for path in Path().iterdir()) == ["a.json", "b.json"]


def test_a_job_file_names_files_from_its_own_folder():
    Path("jobs").mkdir()
    Path("jobs/night.toml").write_text("""
        version = 1
        scene = "../a.json"
        output = "out/{name}-{fov}.png"
        [set]
        spp = 4
        lights.sky.luminance = 3
        [sweep]
        "camera.fov" = "20:30:10"
        [[jobs]]
        name = "dim"
        lights.sky.luminance = 0.1
        [[jobs]]
        scene = "../b.json"
    """)
    jobs = raytrace.batch("jobs/night.toml", settings={"size": "4x4"})
    assert [str(job.outputs[0]) for job in jobs.jobs] == [
        f"jobs/out/{name}-{fov}.png" for name in ("dim", "b") for fov in (20, 30)
    ]
    assert names("jobs/night.toml", settings={"camera.fov": 9}) == ["jobs/out/dim-9.png", "jobs/out/b-9.png"]
    results = [each.result for each in jobs]
    assert [each.rgb.max() for each in results[1::2]] == pytest.approx([0.1, 3], rel=0.01) and results[0].spp == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('version = 2\nscene = "a.json"', "version: must be 1, not 2; upgrade"),
        ('scene = "a.json"\nfrmes = "0:1"', 'frmes: unknown key; did you mean "frames"'),
        ('scene = "a.json"\n[sweep]\nseed = 3', "sweep seed: must be a list"),
        ('scene = "a.json"\n[sweep\n', "line 2"),
        ("[[jobs]]\nspp = 3", "jobs.0: names no scene"),
    ],
)
def test_a_bad_job_file_is_named(text, message):
    Path("jobs.toml").write_text(text)
    with pytest.raises(raytrace.InputError, match=f"jobs.toml: {message}"):
        raytrace.batch("jobs.toml")


SHEET = (
    'scene,name,camera.fov,materials.Gold.color,denoise\na.json,café,22.5,"[1, 0.5, 0]",false\nb.json,007,,#ff0000,\n'
)
EUROPEAN = (
    'Scene;Name;Camera.FOV;materials.Gold.Color;DENOISE\na.json;café;22,5;"[1; 0,5; 0]";FALSE\nb.json;007;;#ff0000;\n'
)


@pytest.mark.parametrize(
    "data",
    [
        SHEET.encode(),
        codecs.BOM_UTF8 + SHEET.replace("\n", "\r\n").encode(),
        SHEET.replace("\n", "\r").encode("cp1252"),
        ("\n,,,\n" + SHEET.replace("\n", ",,\n\n,,,,\n")).encode(),
        SHEET.replace("scene,name,", '"scene", name ,').replace("22.5", '"22,5"').rstrip().encode(),
        EUROPEAN.encode(),
        codecs.BOM_UTF8 + f"sep=;\n{EUROPEAN};;;;\n".encode(),
        EUROPEAN.replace("; ", "! ").replace(";", "\t").replace("! ", "; ").encode("utf-16"),
        "\n".join(f"{line},Notes" for line in SHEET.splitlines()).encode(),
    ],
)
def test_a_sheet_reads_alike_however_it_was_saved(data):
    Path("jobs.csv").write_bytes(data)
    jobs = raytrace.batch("jobs.csv", "{name}-{fov}.png").jobs
    assert [(job.scene.name, str(job.outputs[0]), job.parameters) for job in jobs] == [
        ("a.json", "café-22.5.png", {"camera.fov": 22.5, "materials.Gold.color": [1, 0.5, 0], "image.denoise": False}),
        ("b.json", "007-default.png", {"materials.Gold.color": "#ff0000"}),
    ]


def test_a_guess_at_the_code_page_is_warned_of():
    Path("jobs.csv").write_bytes("scene;name;Max Bounces;render.Time Limit\na.json;Стул;1\xa0200;2".encode("cp1251"))
    jobs = raytrace.batch("jobs.csv")
    assert "is read as Windows-1252" in jobs.warnings[0]
    assert jobs.jobs[0].parameters == {"render.max_bounces": 1200, "render.time_limit": 2}


def test_a_column_finds_its_material_in_any_letter_case():
    Path("jobs.csv").write_text("SCENE,MATERIALS.MATTE.COLOR,SIZE,SPP\na.json,0.25,4x4,4\n")
    [done] = raytrace.batch("jobs.csv")
    assert done.result.rgb[2, 2] == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("spp\n4", 'line 1: there is no column "scene"'),
        ("scene,sp\na.json,4", 'line 1: "sp" is neither .* did you mean "spp"'),
        ("scene,spp,render.spp\na.json,4,4", "two columns for render.spp"),
        ("scene,spp\n\n,4", "line 3: names no scene"),
        ("scene,camera.position\na.json,[1,2,3]", 'line 2, column "camera.position": the value is not valid'),
        ("scene,camera.fov\na.json,22,5", 'line 2, column 3: "5" is under no name'),
        ("scene;lights.sky.luminance\na.json;1.500\na.json;800", "could be thousands or decimals"),
        ("scene;spp\na.json;1.000", "could be thousands or decimals"),
        ('scene,name\na.json,"open\nb.json,x', "line 2: a quote is not closed"),
        ("scene,spp\n", "has no job"),
    ],
)
def test_a_bad_sheet_is_named(text, message):
    Path("jobs.csv").write_text(text)
    with pytest.raises(raytrace.InputError, match=f"jobs.csv: .*{message}"):
        raytrace.batch("jobs.csv")


def test_a_dry_run_lists_the_jobs_and_writes_nothing():
    done = run("batch", "a.json", "b.json", "--sweep", "camera.fov=20,30", "--dry-run")
    assert done.stdout.splitlines()[::3] == ["0  a fov=20  -> a_0000.png", "3  b fov=30  -> b_0003.png"]
    assert len(list(Path().iterdir())) == 2
