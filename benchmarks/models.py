"""What spectra cost and how soon media converge, beside Mitsuba; and how long everything at once takes to compile."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from processes import run_raytrace
from time_to_error import race
from twin_scenes import for_mitsuba, for_raytrace, import_mitsuba, write_cornell, write_xml

import raytrace

SIDE, SPP, TURNS = 192, 32, 7
_EVERYTHING = (
    "render.spectral=true",
    "fog={type='medium',density=0.1}",
    "materials.red={type='ward'}",
    "materials.green={type='subsurface'}",
    "lights.fill={type='ambient'}",
    "camera.shutter=[0,1]",
    "objects.blocks.keyframes=[{time=0,rotate=[0,0,0]},{time=1,rotate=[0,9,0]}]",
)


def _peer_seconds(files: dict[str, str], variant: str) -> float:
    mitsuba, tables = import_mitsuba(), for_mitsuba(files, SIDE)
    mitsuba.set_variant(variant)
    scene = mitsuba.load_dict(tables)
    np.array(mitsuba.render(scene, spp=1))
    started = time.perf_counter()
    np.array(mitsuba.render(scene, spp=SPP))
    return time.perf_counter() - started


def _spectral(files: dict[str, str]) -> Iterator[str]:
    for name, keys in ("matte", {}), ("plastic", {"materials.white.type": "plastic", "materials.white.roughness": 0.4}):
        scenes = [raytrace.load(for_raytrace(files, SIDE), keys | {"render.spectral": on}) for on in (False, True)]
        turns = [[raytrace.render(scene, spp=SPP, device="cpu") for scene in scenes] for _ in range(TURNS)]
        cost = statistics.median(second.seconds["render"] / first.seconds["render"] for first, second in turns)
        rgb, spectral = (result.noise or 0.0 for result in turns[0])
        yield f"Spectral against RGB, {name} box: {cost:.2f} times the time, {(spectral / rgb) ** 2:.2f} the error"
    ratios = [_peer_seconds(files, "llvm_ad_spectral") / _peer_seconds(files, "llvm_ad_rgb") for _ in range(TURNS)]
    yield f"Mitsuba's spectral against its RGB, matte box: {statistics.median(ratios):.2f} times the time"


def _media(folder: Path, files: dict[str, str]) -> Iterator[str]:
    def medium(density: float) -> dict[str, Any]:
        return {"type": "homogeneous", "sigma_t": density, "albedo": 0.9, "phase": {"type": "hg", "g": 0.3}}

    place = import_mitsuba().ScalarTransform4f()
    for name in "fog", "smoke":
        scene = for_mitsuba({file: color for file, color in files.items() if "blocks" not in file}, SIDE)
        scene["integrator"]["type"] = "volpath"
        bounds = place.translate([0, 1, 0]).scale(1.05) if name == "fog" else place.translate([0, 0.7, 0]).scale(0.5)
        scene["body"] = {"type": "cube", "to_world": bounds, "bsdf": {"type": "null"}}
        scene["body"]["interior"] = medium(0.3 if name == "fog" else 4.0)
        yield race(write_xml(folder / name, scene))


def measure(folder: Path) -> Iterator[str]:
    files = write_cornell(folder, 0)
    yield from _spectral(files)
    yield from _media(folder, files)
    options = [word for each in _EVERYTHING for word in ("--set", each)]
    yield f"First start with every feature: {run_raytrace(folder, files, 1, 'everything', options).total:.0f} s"
