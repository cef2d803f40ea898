"""The sampler and the integrator, as `[render]`."""

import math

from raytrace.formats.imported_tables import Table
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity

_DIRECT = ("directlighting", "whitted")
_NOT_LIGHT_TRANSPORT = ("ambientocclusion", "function")
_MOST_SAMPLES = 2**30


def render_settings(context: Context, sampler: Entity, integrator: Entity) -> Table:
    """Their other parameters tune algorithms that are not used here."""
    spp = sampler.whole("pixelsamples", 4 if sampler.kind in ("random", "independent") else 16, 1, _MOST_SAMPLES)
    if sampler.kind == "stratified":
        spp = math.prod(sampler.whole(f"{axis}samples", 4, 1, 2**15) for axis in "xy")
    keys: Table = {"spp": spp, "max_bounces": min(integrator.whole("maxdepth", 5, 0, 2**31), 65_536)}
    if seed := sampler.whole("seed", 0, -(2**31), 2**32):
        keys["seed"] = seed % 2**32
    if integrator.kind in _NOT_LIGHT_TRANSPORT:
        context.warn(integrator.place, f"{integrator} is not supported; the path tracer stands in")
    return keys | ({"integrator": "direct"} if integrator.kind in _DIRECT else {})
