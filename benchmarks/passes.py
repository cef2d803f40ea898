"""What all passes together add to a render of 64 samples, beside Mitsuba's `aov` integrator."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from twin_scenes import for_mitsuba, for_raytrace, import_mitsuba, write_cornell

import raytrace
from raytrace.image.passes import CHANNELS

SIDE, SPP, TURNS = 160, 64, 7


def measure(folder: Path) -> Iterator[str]:
    mitsuba, files, seconds = import_mitsuba(), write_cornell(folder, 0), []
    ours, plain = raytrace.load(for_raytrace(files, SIDE)), for_mitsuba(files, SIDE)
    aovs = "d:depth,p:position,n:sh_normal,a:albedo,u:uv,s:shape_index"
    layered = plain | {"integrator": {"type": "aov", "aovs": aovs, "inner": plain["integrator"]}}
    thirteen = [name for name in CHANNELS if name != "lines"]
    pairs = [([], mitsuba.load_dict(plain)), (thirteen, mitsuba.load_dict(layered))]
    for passes, theirs in pairs * (TURNS + 1):
        own = raytrace.render(ours, spp=SPP, passes=passes, device="cpu").seconds["render"]
        started = time.perf_counter()
        np.array(mitsuba.render(theirs, spp=SPP))
        seconds.append((own, time.perf_counter() - started))
    own, peer = (statistics.median(each) for each in (np.array(seconds[3::2]) / seconds[2::2]).T)
    yield f"All passes but lines: {own:.2f} times the rendering time; Mitsuba with six, {peer:.2f}"
