"""`envmap` emitters as native probes."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.imported_tables import Table, without_defaults
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.probe_turn import probe_turn
from raytrace.formats.probes import read_probe
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST, is_flat

# Mitsuba has +Z at the centre of a map and +X a quarter across.
_HALF_TURN = np.diag([-1.0, 1.0, -1.0])
_FEWEST_ROWS = 256


def envmap(emitter: Element, to_world: Doubles, context: Context) -> list[Table]:
    emitter.ignore("mis_compensation", "cache")
    scale = min(emitter.number("scale", 1.0, 0.0), LARGEST)
    if (path := context.file_of(emitter)) is None:
        return [{"type": "environment"}]
    pixels = read_probe(path, "latlong", context.request.warn)
    pixels = pixels if emitter.is_legacy else _between_poles(pixels)
    light = probe_light(emitter, path.name, pixels, to_world[:3, :3] @ _HALF_TURN, context)
    return [without_defaults(light | {"luminance": scale}, luminance=1)]


def probe_light(
    emitter: Element, name: str, pixels: NDArray[np.float32], world_from_probe: Doubles, context: Context
) -> Table:
    if is_flat(world_from_probe):
        raise emitter.error(f"the transform of {emitter.label} flattens it")
    angles, is_mirrored = probe_turn(world_from_probe, partial(context.warn, emitter))
    while name in context.assets.probes:
        name = f"{len(context.assets.probes)}/{name}"
    context.assets.probes[name] = np.ascontiguousarray(pixels[:, ::-1] if is_mirrored else pixels)
    return without_defaults({"type": "environment", "file": name, "rotate": angles}, rotate=[0, 0, 0])


def _between_poles(pixels: NDArray[np.float32]) -> NDArray[np.float32]:
    """Moves rows whose first and last lie on the poles to the centres of equal bands."""
    last = len(pixels) - 1
    if not last:
        return pixels
    count = max(len(pixels), _FEWEST_ROWS)
    rows = (np.arange(count) + 0.5) * (last / count)
    above = rows.astype(int)
    moved = pixels[above + 1]
    for row, upper, share in zip(moved, above, (1 - rows % 1).tolist(), strict=True):
        row += share * (pixels[upper] - row)
    return moved
