"""Each pass against geometry with a known answer."""

import json

import numpy as np
import OpenEXR
import pytest
from PIL import Image
from scipy.ndimage import map_coordinates
from stage import CORNELL, FLOOR, MATTE, SKY, overhead, run

import raytrace
from raytrace.image.passes import CHANNELS
from raytrace.image.read import read_image

SIDE = 16
X, Y = np.meshgrid(*(sign * ((np.arange(SIDE) + 0.5) * 2 / SIDE - 1) for sign in (1, -1)))
WIDE = {"position": [0, 0, 3], "look_at": [0, 0, 0], "fov": 90}


def rendered(tables, passes, spp=4, size=(SIDE, SIDE), **options):
    scene = raytrace.load({"materials": MATTE, "lights": SKY} | tables)
    return raytrace.render(scene, spp=spp, size=size, passes=passes, device="cpu", **options)


def test_depth_distance_position_and_uv_of_a_plane_ignore_the_lens_and_the_origin():
    far = np.array([1e4, 0, 0])
    camera = WIDE | {"position": far + (0, 0, 3), "look_at": far, "aperture_radius": 0.5, "focus_distance": 1}
    floor = FLOOR | {"size": 8, "translate": far}
    found = rendered({"camera": camera, "objects": {"f": floor}}, ["depth", "distance", "position", "uv"]).passes
    assert found["depth"] == pytest.approx(3, rel=1e-5)
    assert found["distance"] == pytest.approx(3 * np.sqrt(1 + X**2 + Y**2), rel=1e-5)
    assert found["position"] == pytest.approx(far + np.dstack([3 * X, 3 * Y, 0 * X]), abs=2e-3)
    assert found["uv"] == pytest.approx(0.5 + np.dstack([X, Y]) * 3 / 8, abs=1e-5)


def test_a_sphere_has_its_normals_and_the_background_has_nothing():
    tables = {"camera": overhead(2), "objects": {"ball": {"shape": "sphere", "radius": 0.8, "material": "matte"}}}
    found, radii = rendered(tables, ["normal", "albedo", "depth", "object_id"], 512).passes, np.hypot(X, Y)
    heights = np.sqrt((0.64 - radii**2).clip(0))
    assert np.array_equal(found["object_id"], radii < 0.8)
    assert found["depth"] == pytest.approx(np.where(radii < 0.8, 10 - heights, np.inf), rel=1e-5)
    assert found["normal"][radii < 0.6] == pytest.approx(np.dstack([X, Y, heights])[radii < 0.6] / 0.8, abs=0.01)
    assert (
        found["albedo"].mean() == pytest.approx(0.5 * np.pi * 0.64 / 4, rel=0.005) and not found["normal"][0, 0].any()
    )


def test_albedo_follows_textures_and_metals_and_holes_are_seen_through():
    materials = {"matte": {"type": "lambert", "color": {"checker": [0.2, 0.6]}}, "smoke": {"type": "glass", "ior": 1}}
    materials |= {"veil": {"type": "metal", "eta": 2, "k": 1, "opacity": 0.25}}
    objects = {"floor": FLOOR | {"size": 2}, "veil": FLOOR | {"translate": [0, 0, 1], "material": "veil"}}
    objects["smoke"] = {"shape": "box", "size": 3, "material": "smoke"}
    found = rendered(
        {"camera": overhead(2), "materials": materials, "objects": objects}, ["albedo", "depth"], 512
    ).passes
    assert found["albedo"][..., 0] == pytest.approx(0.25 * 0.2 + 0.75 * np.where(X * Y > 0, 0.2, 0.6), abs=0.02)
    assert found["depth"] == pytest.approx(10)


def test_ids_name_objects_that_share_a_material_a_mesh_or_a_model(tmp_path):
    quad = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
    (tmp_path / "a.obj").write_text(
        f"mtllib a.mtl\n{quad}usemtl p\n" + "f 1 2 3\n" * 7 + "usemtl q\n" + "f 1 3 4\n" * 7
    )
    (tmp_path / "a.mtl").write_text("newmtl p\nKd 1 0 0\nnewmtl q\nKd 0 1 0\n")
    objects = {
        "model": {"file": tmp_path / "a.obj"},
        "copy": {"file": tmp_path / "a.obj", "translate": [-1, 0, 0], "material": "matte"},
        "tile": {"shape": "rectangle", "translate": [-0.5, -0.5, 0], "material": "matte"},
        "bare": {"shape": "rectangle", "size": [1, 0.5], "translate": [0.5, -0.25, 0]},
    }
    lamp = {"type": "area", "size": [1, 0.5], "position": [0.5, -0.75, 0], "direction": [0, 0, 1]}
    result = rendered({"camera": overhead(2), "objects": objects, "lights": {"l": lamp}}, ["object_id", "material_id"])

    def named(row, column):
        return tuple(
            result.names[f"{kind}s"][result.passes[f"{kind}_id"][row, column]] for kind in ("object", "material")
        )

    assert [named(6, 14), named(1, 9), named(6, 6)] == [("model", "model/p"), ("model", "model/q"), ("copy", "matte")]
    assert [named(12, 2), named(9, 12), named(14, 12)] == [("tile", "matte"), ("bare", ""), ("lights/l", "")]
    assert list(result.names["objects"].values())[:4] == list(objects)


@pytest.mark.parametrize(
    "camera", [WIDE | {"shift": [0.1, 0.2]}, overhead(6, z=3), {"type": "panorama", "position": [0, 0, 3]}], ids=str
)
def test_flow_leads_to_the_same_point_in_the_next_frame(camera):
    """The next frame's own UV pass says where that is."""
    turn = [
        {"time": 0, "rotate": [0, 0, 0], "translate": [0, 0, 0]},
        {"time": 1, "rotate": [5, 0, 9], "translate": [0.3, 0, 0.2]},
    ]
    pan = [{"time": 0, "position": [0, 0, 3]}, {"time": 1, "position": [0.1, -0.3, 3]}]
    tables = {"camera": camera | {"keyframes": pan}, "objects": {"f": FLOOR | {"size": 30, "keyframes": turn}}}
    tables["image"] = {"flow_interval": 0.5}
    now, then = (
        rendered(tables | {"render": {"time": at}}, ["flow", "uv"], 1, (128, 128)).passes for at in (0.25, 0.75)
    )
    rows, columns = np.mgrid[50:78, 52:76]
    flow = now["flow"][rows, columns]
    reached = [
        map_coordinates(then["uv"][..., axis], [rows + flow[..., 1], columns + flow[..., 0]], order=1)
        for axis in (0, 1)
    ]
    assert np.abs(flow).max() > 1
    assert np.dstack(reached) == pytest.approx(now["uv"][rows, columns], abs=1e-4)


@pytest.mark.slow
def test_direct_light_is_one_bounce_and_the_two_parts_sum_to_the_picture():
    def cornell(**options):
        return raytrace.render(raytrace.load(CORNELL), size=(48, 24), device="cpu", spp=1100, **options)

    split, plain, once = cornell(passes=["direct", "indirect", "samples"]), cornell(), cornell(max_bounces=1)
    assert np.array_equal(split.rgb, plain.rgb) and np.array_equal(split.passes["samples"], plain.samples)
    assert split.passes["direct"] + split.passes["indirect"] == pytest.approx(split.rgb, abs=1e-6)
    assert split.passes["direct"][6:].mean((0, 1)) == pytest.approx(once.rgb[6:].mean((0, 1)), rel=0.003)


def test_variance_is_that_between_seeds():
    scene = raytrace.load(CORNELL)
    results = [
        raytrace.render(scene, size=(32, 32), spp=32, seed=n, passes=["variance"], device="cpu") for n in range(24)
    ]
    claimed = np.mean([each.passes["variance"] for each in results], 0)[8:]
    assert 0.7 < np.median((np.var([each.rgb for each in results], 0, ddof=1)[8:] + 1e-12) / (claimed + 1e-12)) < 1.3


@pytest.mark.slow
def test_every_format_holds_the_same_passes(tmp_path):
    outputs = [word for suffix in ("exr", "npy", "png") for word in ("-o", f"a.{suffix}")]
    options = (
        "--size",
        "24x16",
        "--spp",
        4,
        "--device",
        "cpu",
        "--json",
        "--set",
        "objects.tall.keyframes=[{time=0,translate=[0,0.6,0]},{time=1,translate=[9,0.6,0]}]",
    )
    done = run("render", CORNELL, "--aov", ",".join(CHANNELS), *outputs, *options, cwd=tmp_path)
    assert sorted(json.loads(done.stdout)["outputs"]) == sorted(path.name for path in tmp_path.iterdir())
    exr = OpenEXR.File(str(tmp_path / "a.exr"), separate_channels=True)
    arrays = {name: np.load(tmp_path / f"a.{name}.npy") for name in CHANNELS}
    for name, channels in CHANNELS.items():
        layer = np.dstack([exr.channels()[f"{name}.{each}"].pixels for each in channels])
        assert np.array_equal(layer, np.atleast_3d(arrays[name])), name
    names = json.loads((tmp_path / "a.names.json").read_text())
    assert json.loads(exr.header()["raytrace/names"]) == names and names["objects"]["1"] == "floor"
    assert np.array_equal(read_image(tmp_path / "a.exr", pytest.fail).pixels[..., :3], np.load(tmp_path / "a.npy"))
    assert np.array_equal(Image.open(tmp_path / "a.object_id.png"), arrays["object_id"])
    depths = np.array(Image.open(tmp_path / "a.depth.png")) / 1000
    assert depths == pytest.approx(np.nan_to_num(arrays["depth"], posinf=0), abs=6e-4)
    flow, normal = (read_image(tmp_path / f"a.{name}.png", pytest.fail).pixels for name in ("flow", "normal"))
    assert (flow[..., :2] - 2.0**15) / 64 == pytest.approx(arrays["flow"], abs=0.01) and arrays["flow"].max() > 1
    assert normal / 65535 * 2 - 1 == pytest.approx(arrays["normal"], abs=1e-4)


@pytest.mark.parametrize(
    ("passes", "output", "cause"),
    [
        ("dpeth", "a.exr", 'did you mean "depth"'),
        ("depth", "a.jpg", ".exr, .npy or .png"),
        ("position", "a.png", "not fit"),
    ],
)
def test_a_pass_that_is_unknown_or_has_no_home_is_named_at_once(tmp_path, passes, output, cause):
    done = run("render", CORNELL, "--aov", passes, "-o", tmp_path / output)
    assert done.returncode == 2 and cause in done.stderr and not list(tmp_path.iterdir())


def test_a_depth_that_a_png_cannot_hold_is_named(tmp_path):
    result = rendered({"camera": overhead(1, z=70), "objects": {"f": FLOOR}}, ["depth"])
    (warning,) = result.save(tmp_path / "a.png").warnings
    assert "a.depth.png: 256 pixels" in warning and not result.save(tmp_path / "a.npy").warnings
