"""Infinite lights. A probe is stored as a native lat-long map, mirrored if a rotation alone cannot place it."""

from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.imported_tables import Table
from raytrace.formats.pbrt.context import Context, named_at
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.probe_layouts import latlong_from_octahedral
from raytrace.formats.probe_turn import probe_turn
from raytrace.formats.probes import read_probe
from raytrace.scene.blackbody import LUMINANCE
from raytrace.scene.transforms import Doubles

# From the directions of the native map to those of the light. Both put the top row at +Z, and both mirror.
_LIGHT_FROM_LATLONG = np.array([[0.0, 0, 1], [-1, 0, 0], [0, 1, 0]])
_LIGHT_FROM_OCTAHEDRAL = np.array([[1.0, 0, 0], [0, 0, 1], [0, 1, 0]])


class Probes:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._read: dict[tuple[Path, str], tuple[NDArray[np.float32], Doubles]] = {}

    def environment(self, light: Entity) -> tuple[Table, float]:
        """With the factor by which its `illuminance` multiplies it."""
        context, parameter = self._context, light.first_of("filename", "mapname")
        illuminance = light.number("illuminance", 0)
        if "portal" in light:
            light.ignore("portal")
            context.warn(light.place, "a portal does not confine its light, which comes in by every opening")
        path = context.file(light, parameter) if light.text(parameter, "") else None
        if path is None:
            return {"type": "environment"}, illuminance / np.pi if illuminance > 0 else 1
        if (path, parameter) not in self._read:
            self._read[path, parameter] = self._latlong(light, path, parameter)
        pixels, light_from_map = self._read[path, parameter]
        angles, is_mirrored = probe_turn(light.matrix[:3, :3] @ light_from_map, partial(context.warn, light.place))
        name = f"{path.stem}-probe-{list(self._read).index((path, parameter))}"
        if is_mirrored:
            pixels, name = pixels[:, ::-1], f"{name}-mirrored"
        if name not in context.assets.probes:
            context.assets.probes[name] = np.ascontiguousarray(pixels)
        keys = {"type": "environment", "file": name} | ({"rotate": angles} if any(angles) else {})
        return keys, illuminance / max(_measured(pixels), 1e-30) if illuminance > 0 else 1

    def _latlong(self, light: Entity, path: Path, parameter: str) -> tuple[NDArray[np.float32], Doubles]:
        with named_at(light.place):
            pixels = read_probe(path, "latlong", self._context.request.warn)
        if parameter == "filename":
            if pixels.shape[0] == pixels.shape[1]:
                return latlong_from_octahedral(pixels), _LIGHT_FROM_OCTAHEDRAL
            self._context.warn(light.place, "a probe that is not square is read as a lat-long map, as by version 3")
        return pixels, _LIGHT_FROM_LATLONG


def _measured(pixels: NDArray[np.float32]) -> float:
    """The illuminance from above as pbrt sums it, which is half the true one."""
    polar = np.linspace(0, np.pi, len(pixels) + 1).clip(max=np.pi / 2)
    return float(np.pi * np.diff(np.sin(polar) ** 2) @ pixels.mean(1, dtype=float) @ LUMINANCE) / 2
