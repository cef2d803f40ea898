"""How many times sooner than Mitsuba the same error is reached, on Mitsuba scene files."""

import statistics
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from twin_scenes import for_mitsuba, import_mitsuba, write_cornell, write_window_wall, write_xml

import raytrace

SIDE, SPP, PAIRS = 160, 64, 2


def _error(first: NDArray[np.floating], second: NDArray[np.floating], settled: NDArray[np.floating]) -> float:
    """Relative MSE from two independent renders, without the worst thousandth. It cannot see bias."""
    terms = np.sort(((first - second) ** 2 / 2 / (settled**2 + 0.01)).ravel())
    return float(terms[: -len(terms) // 1000].mean())


def _generated(folder: Path) -> list[Path]:
    mitsuba, paths = import_mitsuba(), []
    for name, has_window in (("cornell", False), ("window", True)):
        (folder / name).mkdir()
        files = write_cornell(folder / name, 0)
        if has_window:
            files = {file: color for file, color in files.items() if color != "lamp"} | write_window_wall(folder / name)
        scene = for_mitsuba(files, SIDE)
        if has_window:
            view = mitsuba.ScalarTransform4f().look_at([0.7, 1.3, 0.95], [-0.2, 0.7, -0.5], [0, 1, 0])
            scene["sensor"] |= {"to_world": view, "fov": 70}
            scene["sky"] = {"type": "constant", "radiance": {"type": "rgb", "value": 20.0}}
        paths.append(write_xml(folder / name, scene))
    return paths


def _mitsuba_scene(path: Path) -> tuple[Any, Any]:
    """With a square, box-filtered film and its best sampler."""
    mitsuba = import_mitsuba()
    scene = mitsuba.load_file(str(path))
    own = mitsuba.traverse(scene.sensors()[0])
    sensor = {
        "type": "perspective",
        "fov": float(np.array(own["x_fov"]).item()),
        "to_world": mitsuba.ScalarTransform4f(np.array(own["to_world"].matrix).reshape(4, 4)),
        "film": {"type": "hdrfilm", "width": SIDE, "height": SIDE, "rfilter": {"type": "box"}},
        "sampler": {"type": "multijitter"},
    }
    return scene, sensor


def race(path: Path) -> str:
    mitsuba, (theirs, sensor) = import_mitsuba(), _mitsuba_scene(path)
    view = {"camera.fov": sensor["fov"], "camera.fov_axis": "horizontal", "image.filter": "box"}
    ours, sensor = raytrace.load(path, view | {"image.size": [SIDE, SIDE]}), mitsuba.load_dict(sensor)
    mitsuba.render(theirs, sensor=sensor, spp=SPP)
    images, seconds = [], []
    for seed in range(1, 2 * PAIRS + 1):
        started = time.perf_counter()
        peer = np.array(mitsuba.render(theirs, sensor=sensor, spp=SPP, seed=seed))[..., :3]
        peer_seconds = time.perf_counter() - started
        own = raytrace.render(ours, spp=SPP, seed=seed, device="cpu")
        images.append((own.rgb, peer))
        seconds.append(peer_seconds / own.seconds["render"])
    settled = np.mean(images, (0, 1), dtype=float)
    pairs = list(zip(images[::2], images[1::2], strict=True))
    own_error, peer_error = (sum(_error(a[side], b[side], settled) for a, b in pairs) for side in (0, 1))
    quieter, faster, means = (
        peer_error / own_error,
        statistics.median(seconds),
        np.mean(images, (0, 2, 3, 4), dtype=float),
    )
    return (
        f"{path.parent.name}: {quieter * faster:.2f} times sooner; {quieter:.2f} from error a sample and {faster:.2f} "
        f"from samples a second; image means differ by {abs(means[0] / means[1] - 1):.2%}"
    )


def measure(folder: Path, scenes: Sequence[Path] = ()) -> Iterator[str]:
    return map(race, scenes or _generated(folder))
