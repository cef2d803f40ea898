import time
from pathlib import Path

import numpy as np
import pytest
from stage import GLOW, SKY, overhead

import raytrace
from raytrace.kernels import devices
from raytrace.kernels.film import add_samples
from raytrace.kernels.vulkan import VulkanDevice
from raytrace.pack.scene import pack_scene
from raytrace.rendering import launches
from raytrace.scene.assets import Assets, Mesh
from raytrace.scene.description import Description, Scene

SCENES = Path(__file__).parents[2] / "scenes"


def cornell(overrides=None, **options):
    scene = raytrace.load(SCENES / "cornell.toml", overrides)
    return raytrace.render(scene, **{"size": (21, 13), "spp": 16, "device": "cpu"} | options)


def test_the_public_names():
    names = "Batch Comparison Convergence Developed DeviceError InputError Job JobResult OutputError Progress"
    names += " RaytraceError Result Scene Verdict assert_converges batch compare converge converge_suite"
    names += " develop load merge render"
    assert raytrace.__all__ == names.split()
    assert all(getattr(raytrace, name) for name in raytrace.__all__)


def test_a_result_holds_arrays():
    result = cornell()
    assert (result.rgb.shape, result.rgb.dtype, result.alpha.shape) == ((13, 21, 3), np.float32, (13, 21))
    assert (result.samples == 16).all() and (result.spp, result.triangles, result.device) == (16, 36, "cpu")


def test_a_seed_gives_one_picture_whatever_the_threads_and_launches(monkeypatch):
    first = cornell().rgb
    monkeypatch.setattr(launches, "LAUNCH_SECONDS", 1e-9)
    assert np.array_equal(first, cornell(threads=1).rgb)
    assert not np.array_equal(first, cornell(seed=1).rgb)


def test_the_kernel_for_plain_scenes_agrees_with_the_general_one():
    unseen = {"objects.ball": {"shape": "sphere", "radius": 1e-6, "translate": [0, 1, -9]}}
    # Only the general kernel can guide, which would give it other samples.
    plain, general = (cornell(each | {"render.guiding": False}, spp=256).rgb for each in ({}, unseen))
    np.testing.assert_allclose(plain, general, rtol=0.02, atol=2e-3)


def test_many_samples_do_not_drift():
    tables = {"camera": overhead(1), "lights": {"sky": {"type": "environment", "luminance": 0.1}}}
    result = raytrace.render(raytrace.load(tables), spp=2**20, size=(1, 1), device="cpu")
    assert result.spp == 2**20 and result.rgb.mean() == pytest.approx(0.1, 2e-5)


def test_stop_keeps_the_samples_so_far():
    stages = []
    result = cornell(spp=2**30, progress=stages.append, stop=lambda: len(stages) > 6)
    assert result.interrupted and 0 < result.spp < 2**30 and result.rgb.mean() > 0.05
    assert stages[0].stage == "building" and stages[-1].stage == "rendering" and stages[-1].done > 0


def test_a_time_limit_ends_the_render(monkeypatch):
    ticks = iter(np.arange(0, 1e4, 0.02))
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks))
    result = cornell({"render.time_limit": 2}, spp=2**30)
    assert not result.interrupted and result.seconds["render"] == pytest.approx(2, abs=0.1)


def test_transparent_keeps_the_light_and_drops_the_background():
    tables = {"camera": overhead(4), "image": {"transparent": True}, "objects": {"o": {"shape": "disk"}}, "lights": SKY}
    result = raytrace.render(raytrace.load(tables), spp=64, size=(32, 32), device="cpu")
    assert result.alpha.mean() == pytest.approx(np.pi / 16, 2e-3)
    np.testing.assert_allclose(result.rgb[..., 0], 0.5 * result.alpha, atol=1e-6)


def test_samples_that_overflow_are_dropped_and_counted():
    bulb = {"type": "point", "position": [0, 0, 1e-10], "intensity": 1e12, "color": 1e12}
    tables = {
        "camera": overhead(1e-12, z=1e-9),
        "objects": {"o": {"shape": "disk", "radius": 1e-9}},
        "lights": {"b": bulb},
    }
    result = raytrace.render(raytrace.load(tables), spp=4, size=(2, 2), device="cpu")
    assert result.dropped_samples == 16 and np.isfinite(result.rgb).all() and "16 samples" in result.warnings[-1]


def test_other_scenes_sizes_and_seeds_use_the_same_kernel():
    cornell()
    cornell({"materials.red.type": "mirror"})
    compiled = len(add_samples._primal.compiled_kernels)
    cornell({"materials.red": {"type": "glass"}, "objects.ball": {"shape": "sphere"}}, size=(9, 40), seed=5, threads=1)
    raytrace.render(
        raytrace.load({"lights": {"sky": {"type": "environment", "file": "sky"}}}), spp=1, size=(4, 4), device="cpu"
    )
    assert len(add_samples._primal.compiled_kernels) == compiled


def test_placements_share_their_mesh():
    points = np.random.default_rng(1).normal(size=(30_000, 3))
    assets = Assets(meshes={"m": Mesh(points, np.arange(30_000, dtype=np.int32).reshape(-1, 3))})

    def size(copies):
        things = {str(n): {"file": "m", "translate": [9 * n, 0, 0], "material": "ab"[n % 2]} for n in range(copies)}
        tables = {"objects": things, "materials": {"a": {"type": "glass"}, "b": GLOW | {"emission": 0}}}
        return sum(array.nbytes for array in pack_scene(Scene(Description.model_validate(tables), assets), 2).arrays)

    assert size(200) - size(2) < 200 * 400


def test_auto_passes_over_a_software_gpu(monkeypatch):
    monkeypatch.setattr(devices, "_is_supported", lambda backend: False)
    monkeypatch.setattr(devices, "_chosen", {})
    monkeypatch.setattr(devices, "vulkan_devices", lambda: [VulkanDevice(0, "llvmpipe", 3, 2**27)])
    assert cornell(device="auto").device == "cpu"
    for request in ("gpu", "cuda", "metal"):
        with pytest.raises(raytrace.DeviceError, match=f"device {request}: this machine has no"):
            cornell(device=request)


@pytest.mark.parametrize("options", [{"spp": 0}, {"size": (0, 4)}, {"device": "tpu"}, {"threads": 0}, {"seed": -1}])
def test_bad_options_are_named(options):
    with pytest.raises(raytrace.InputError, match=next(iter(options))):
        cornell(**options)


@pytest.mark.parametrize("path", sorted(SCENES.glob("*.toml")), ids=lambda path: path.name)
@pytest.mark.slow
def test_shipped_scenes_render_without_warnings(path):
    result = raytrace.render(raytrace.load(path), spp=4, size=(32, 24), device="cpu")
    assert not result.warnings and result.rgb.std() > 0.02
