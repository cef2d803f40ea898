"""How true the reported noise is, and how many samples a noise target saves."""

from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np

import raytrace
from raytrace.image.error import relative_mse
from raytrace.rendering import planner

SCENES = Path(__file__).parents[1] / "scenes"
SIZE, SEEDS, SPP, SETTLED_SPP = (96, 64), range(3), 256, 8192
SMALL_BALL = {
    "camera": {"position": [0, 0, 9], "look_at": [0, 0, 0]},
    "materials": {"paint": {"type": "disney", "roughness": 0.4}},
    "objects": {"ball": {"shape": "sphere", "material": "paint"}},
    "lights": {
        "sky": {"type": "environment", "luminance": 0.3},
        "bulb": {"type": "area", "shape": "sphere", "radius": 2, "position": [6, 6, 6], "luminance": 10},
    },
}


def _line(name: str, scene: raytrace.Scene) -> str:
    def renders(**options: float) -> list[raytrace.Result]:
        return [raytrace.render(scene, size=SIZE, seed=seed, device="cpu", **options) for seed in SEEDS]

    def error(result: raytrace.Result) -> float:
        return relative_mse(result.rgb, truth)

    def honesty(results: list[raytrace.Result]) -> str:
        ratios = [np.sqrt(error(each)) / each.noise for each in results]
        return f"{min(ratios):.2f} to {max(ratios):.2f}"

    def cost(results: list[raytrace.Result]) -> float:
        return float(np.mean([error(each) * each.spp for each in results]))

    truth = raytrace.render(scene, size=SIZE, spp=SETTLED_SPP, seed=99, device="cpu").rgb
    short, usual = renders(spp=16) + renders(spp=50), renders(spp=SPP)
    with mock.patch.object(planner, "LEAST_PROMISE", np.inf):
        uniform = renders(spp=SPP)
    adaptive = renders(spp=SETTLED_SPP, noise_target=float(np.sqrt(cost(uniform) / SPP)))
    bias = np.mean([(each.rgb + 0.1) / (truth + 0.1) for each in adaptive]) - 1
    return (
        f"{name}: true over reported noise {honesty(short + usual)}, and with a target {honesty(adaptive)}; it takes "
        f"{cost(adaptive) / cost(uniform):.2f} of uniform's samples and {cost(adaptive) / cost(usual):.2f} of the "
        f"default's, with a bias of {bias:+.2%}"
    )


def measure(folder: Path) -> Iterator[str]:
    yield _line("small ball", raytrace.load(SMALL_BALL))
    for name in ("cornell", "depth_of_field", "disney_chart", "motion_blur", "soft_shadows"):
        yield _line(name, raytrace.load(SCENES / f"{name}.toml"))
