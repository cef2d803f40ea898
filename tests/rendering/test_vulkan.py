"""The GPU code path against the CPU. Both draw the same numbers, so even their noise agrees."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gltf_files import Model
from PIL import Image
from stage import run

import raytrace
from raytrace.image.read import read_image
from raytrace.kernels.vulkan import vulkan_devices

pytestmark = pytest.mark.slow
needs_vulkan = pytest.mark.skipif(not os.environ.get("CI") and not vulkan_devices(), reason="no Vulkan driver")

MATERIALS = {
    "floor": {"type": "lambert", "color": {"file": "map.png", "scale": 3}, "bump_map": {"checker": [0, 1], "scale": 9}},
    "paint": {"type": "disney", "base_color": [0.7, 0.1, 0.1], "clearcoat": 1, "sheen": 1, "anisotropic": 0.5},
    "gold": {"type": "metal", "metal": "gold", "roughness": 0.3},
    "glass": {"type": "glass", "absorption": [1, 0.2, 0.2], "roughness": 0.2},
    "veil": {"type": "lambert", "opacity": 0.5, "emission": 0.5},
}
OBJECTS = {
    "floor": {"shape": "disk", "radius": 6, "rotate": [-90, 0, 0], "translate": [0, -1, 0], "material": "floor"},
    "ball": {"shape": "sphere", "radius": 0.8, "translate": [-1.5, 0, 0], "material": "paint"},
    "rod": {"shape": "cylinder", "radius": 0.4, "height": 1.8, "material": "gold"},
    "block": {"shape": "box", "translate": [1.5, -0.4, 0], "rotate": [0, 30, 0], "material": "glass"},
    "veil": {"shape": "rectangle", "translate": [0, 0, 1.5], "material": "veil"},
    "shards": {"file": "shards.obj", "translate": [-1, 1, -1], "material": "paint"},
    "more shards": {"file": "shards.obj", "translate": [1, 1, -1], "material": "gold"},
}
LIGHTS = {
    "sky": {"type": "environment", "file": "studio", "rotate": 40},
    "spot": {"type": "spot", "position": [0, 4, 0], "intensity": 30},
    "sun": {"type": "directional", "direction": [1, -1, -1], "angular_diameter": 3},
    "lamp": {"type": "area", "shape": "sphere", "radius": 0.3, "position": [2, 2, 2], "luminance": 20},
}


@needs_vulkan
@pytest.mark.parametrize("shutter", [0, 1], ids=["still", "moving"])
def test_vulkan_gives_the_cpus_picture(tmp_path, shutter):
    rng = np.random.default_rng(1)
    Image.fromarray(rng.integers(256, size=(8, 8, 3), dtype=np.uint8)).save(tmp_path / "map.png")
    shards = (rng.uniform(-0.7, 0.7, (200, 1, 3)) + rng.normal(0, 0.1, (200, 3, 3))).tolist()
    text = "".join("".join(f"v {x} {y} {z}\n" for x, y, z in shard) + "f -3 -2 -1\n" for shard in shards)
    (tmp_path / "shards.obj").write_text(text)
    spin = {"keyframes": [{"time": 0, "rotate": [0, 0, 0]}, {"time": 1, "rotate": [0, 0, 60]}]}
    tables = {
        "camera": {"position": [0, 1, 6], "aperture_radius": 0.05, "aperture_blades": 5, "shutter": [0, shutter]},
        "image": {"size": [36, 28], "filter": "gaussian"},
        "render": {"spp": 16},
        "objects": OBJECTS | {name: OBJECTS[name] | spin for name in ("rod", "shards")},
    }
    (tmp_path / "scene.json").write_text(json.dumps(tables | {"materials": MATERIALS, "lights": LIGHTS}))

    done = run("render", "scene.json", "--device", "vulkan", "-o", "gpu.exr", "--json", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    assert (report["device"], report["spp"], report["dropped_samples"]) == ("vulkan", 16, 0)
    gpu = read_image(tmp_path / "gpu.exr", pytest.fail).pixels[..., :3]
    cpu = raytrace.render(raytrace.load(tmp_path / "scene.json"), device="cpu").rgb
    assert gpu.mean() == pytest.approx(cpu.mean(), 2e-3)
    assert np.isclose(gpu, cpu, rtol=0.01, atol=1e-3).mean() > 0.98


@needs_vulkan
@pytest.mark.parametrize("render", [{"spectral": True}, {"integrator": "local", "shadows": True}], ids=str)
def test_vulkan_has_the_cpus_lighting_models(tmp_path, render):
    materials = {
        "floor": {"type": "phong", "diffuse": {"spectrum": [[400, 0.1], [700, 0.9]]}},
        "paint": {"type": "subsurface", "radius": [0.2, 0.1, 0.05]},
        "gold": {"type": "glass", "ior": 1, "scattering": 2, "phase_anisotropy": 0.5},
        "glass": {"type": "glass", "abbe": 20},
        "veil": MATERIALS["veil"],
    }
    objects = {name: OBJECTS[name] for name in ("floor", "ball", "rod", "block", "veil")}
    objects["floor"] = objects["floor"] | {"lights": ["spot", "sun", "fill"], "shading": "gouraud"}
    objects["ball"] = objects["ball"] | {"shading": "flat"}
    tables = {"camera": {"position": [0, 1, 6]}, "image": {"size": [24, 20]}, "render": render | {"spp": 16}}
    tables |= {"materials": materials, "objects": objects, "lights": LIGHTS | {"fill": {"type": "ambient"}}}
    tables["fog"] = {"type": "medium" if "spectral" in render else "exponential", "density": 0.05}
    (tmp_path / "scene.json").write_text(json.dumps(tables))
    done = run("render", "scene.json", "--device", "vulkan", "-o", "gpu.exr", cwd=tmp_path)
    assert done.returncode == 0 and "dropped" not in done.stderr, done.stderr
    gpu = read_image(tmp_path / "gpu.exr", pytest.fail).pixels[..., :3]
    cpu = raytrace.render(raytrace.load(tmp_path / "scene.json"), device="cpu").rgb
    assert gpu.mean() == pytest.approx(cpu.mean(), 5e-3)
    assert np.isclose(gpu, cpu, rtol=0.01, atol=1e-3).mean() > 0.95


@needs_vulkan
def test_vulkan_learns_what_the_cpu_does(tmp_path):
    """The general kernel, in a room that is lit only by way of its ceiling."""
    beam = {"type": "spot", "position": [0, 0.5, 0], "direction": [0, 1, 0], "angle": 20, "intensity": 30}
    tables = {
        "camera": {"position": [0, 0, 0.9], "look_at": [0, -0.6, 0], "fov": 60},
        "image": {"size": [32, 32]},
        "render": {"spp": 96, "max_bounces": 2},
        "objects": {"room": {"shape": "box", "size": 2}, "ball": {"shape": "sphere", "radius": 0.1}},
        "lights": {"beam": beam, "other": beam | {"position": [0.6, 0.8, 0]}},
    }
    (tmp_path / "scene.json").write_text(json.dumps(tables))
    assert run("render", "scene.json", "--device", "vulkan", "-o", "gpu.exr", cwd=tmp_path).returncode == 0
    gpu = read_image(tmp_path / "gpu.exr", pytest.fail).pixels[..., :3]
    cpu, unguided = (
        raytrace.render(raytrace.load(tables, {"render.guiding": on}), device="cpu").rgb for on in (True, False)
    )
    assert gpu.mean() == pytest.approx(cpu.mean(), 0.005)
    assert np.abs(gpu - cpu).mean() < 0.5 * np.abs(gpu - unguided).mean()


@needs_vulkan
def test_vulkan_moves_and_lends_paths_as_the_cpu_does(tmp_path):
    """The plain kernel. Half of the picture is empty, so its paths go to the box."""
    scene = Path(__file__).parents[2] / "scenes" / "cornell.toml"
    done = run("render", scene, "--size", "144x64", "--spp", 24, "--device", "vulkan", "-o", tmp_path / "gpu.exr")
    assert done.returncode == 0, done.stderr
    gpu = read_image(tmp_path / "gpu.exr", pytest.fail).pixels[..., :3]
    cpu, even, alone = (
        raytrace.render(raytrace.load(scene, keys), spp=24, size=(144, 64), device="cpu").rgb
        for keys in ({}, {"render.guiding": False}, {"render.path_reuse": False})
    )
    assert np.abs(gpu - cpu).mean() < 0.2 * min(np.abs(gpu - even).mean(), np.abs(gpu - alone).mean())


@needs_vulkan
def test_vulkan_closes_pixels_as_the_cpu_does(tmp_path):
    scene = Path(__file__).parents[2] / "scenes" / "cornell.toml"
    options = "--size", "72x24", "--spp", 64, "--noise-target", 0.02, "--device", "vulkan", "--json"
    report = json.loads(run("render", scene, *options, "-o", tmp_path / "gpu.exr").stdout)
    cpu = raytrace.render(raytrace.load(scene), spp=64, size=(72, 24), noise_target=0.02, device="cpu")
    assert report["stopped_by"] == "noise_target" and cpu.samples.max() > 2 * cpu.samples.min()
    assert (report["spp"], report["noise"]) == pytest.approx((cpu.spp, cpu.noise), 0.03)


@needs_vulkan
def test_vulkan_finds_the_cpus_passes(tmp_path):
    scene, names = Path(__file__).parents[2] / "scenes" / "cornell.toml", ["depth", "object_id", "normal", "direct"]
    # Shifted, or pixels' centres would lie exactly on the room's edges, where either wall is right.
    keys = {"render.path_reuse": False, "camera.shift": [0.007, 0.003]}
    options = ["--size", "40x24", "--spp", 8, "--aov", ",".join(names)]
    options += [f"--set={key}={json.dumps(value)}" for key, value in keys.items()]
    done = run("render", scene, *options, "--device", "vulkan", "-o", tmp_path / "gpu.npy")
    assert done.returncode == 0, done.stderr
    cpu = raytrace.render(raytrace.load(scene, keys), spp=8, size=(40, 24), passes=names, device="cpu")
    for name in names:
        assert np.isclose(np.load(tmp_path / f"gpu.{name}.npy"), cpu.passes[name], 1e-3, 1e-4).mean() > 0.99, name


@needs_vulkan
def test_vulkan_composites_deforms_and_resumes_as_the_cpu_does(tmp_path):
    model = Model(tmp_path)
    morph = {"POSITION": model.accessor([[0, 0, 0], [0, 0, 1], [0.5, 0.5, 0]])}
    model.animate(model.shape(targets=[morph]), "weights", [0, 1], [0, 1])
    Image.fromarray(np.indices((16, 48)).sum(0) % 5 > 0).save(tmp_path / "mask.png")
    keys = {"objects.sail": {"file": str(model.write())}, "camera.shutter": [0, 1], "objects.ball.holdout": True}
    keys |= {"image.size": [48, 16], "image.crop": [3, 1, 46, 16], "image.mask": str(tmp_path / "mask.png")}
    keys |= {"camera.stereo": "side_by_side", "image.lines": "over", "objects.floor.shadow_catcher": True}
    scene, state = Path(__file__).parents[2] / "scenes" / "still_life.toml", tmp_path / "state"
    program = f"""import raytrace
for spp in 3, 8:
    scene = raytrace.load({str(scene)!r}, {keys!r})
    result = raytrace.render(scene, spp=spp, device="vulkan", checkpoint={str(state)!r}, resume=True)
assert result.resumed_spp == 3
result.save("gpu.npy")"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True, timeout=600)
    cpu = raytrace.render(raytrace.load(scene, keys), spp=8, device="cpu")
    assert np.isclose(np.load(tmp_path / "gpu.npy"), np.dstack([cpu.rgb, cpu.alpha]), 0.01, 2e-3).mean() > 0.98
