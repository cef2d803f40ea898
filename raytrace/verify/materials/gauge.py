"""A material's values and samples, from the kernels. The normal is +Z, and U runs along +X."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import qmc

from raytrace.kernels import devices
from raytrace.kernels.bsdf import layout
from raytrace.kernels.measuring import measure
from raytrace.pack.albedo_tables import stored_albedos
from raytrace.pack.bands import SpectrumPacker
from raytrace.pack.links import Links
from raytrace.pack.materials import Finish, MaterialPacker
from raytrace.pack.store import Store
from raytrace.pack.textures import TexturePacker
from raytrace.scene.description import Scene
from raytrace.scene.materials import Material
from raytrace.scene.transforms import Doubles

_ALBEDO_SAMPLES = 2**15


def towards(polar: Any, azimuth: Any = 0.0) -> Doubles:
    """From degrees."""
    down, around = np.broadcast_arrays(np.radians(polar), np.radians(azimuth))
    return np.stack([np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down)], -1)


@functools.cache
def even_numbers(count: int, seed: int = 0) -> Doubles:
    """(count, 4), for a power of two."""
    return qmc.Sobol(4, bits=24, seed=seed).random(count)


class Drawn(NamedTuple):
    directions: Doubles
    weights: Doubles
    """As flux: the squeeze of radiance that enters glass is undone."""
    densities: Doubles
    """0 for a mirror or lens, and for a draw that failed."""


@dataclass(frozen=True, eq=False)
class Part:
    """A material that is no mix."""

    share: float
    _arrays: tuple[Any, Any]
    _address: int

    def _measure(self, to_viewer: Doubles, to_light: Doubles, numbers: Doubles) -> tuple[Doubles, Doubles]:
        count = max(len(np.atleast_2d(each)) for each in (to_viewer, to_light, numbers))
        given, rows, drawn = (np.zeros((count, width), np.float32) for width in (4, 8, 8))
        given[:], rows[:, 0:3], rows[:, 3:6] = numbers, to_viewer, to_light
        buffers = [devices.upload(each) for each in (given, rows, drawn)]
        measure(*self._arrays, self._address, *buffers)
        return devices.download(buffers[1]).astype(float), devices.download(buffers[2]).astype(float)

    def evaluate(self, to_viewer: Doubles, to_light: Doubles) -> tuple[Doubles, Doubles]:
        """The BSDF times the light's cosine, and the density of drawing that direction."""
        rows, _ = self._measure(to_viewer, to_light, np.full(4, 0.5))
        return rows[:, :3], rows[:, 3]

    def facets(self, normals: Doubles) -> tuple[Doubles, Doubles]:
        """Their density, and the two alphas."""
        rows, _ = self._measure(towards(0), normals, np.full(4, 0.5))
        return rows[:, 4], rows[0, 5:7]

    def draw(self, to_viewer: Doubles, numbers: Doubles) -> Drawn:
        _, rows = self._measure(to_viewer, np.zeros(3), numbers)
        squeeze = np.where((rows[:, 2] < 0) & (rows[:, 7] > 0), rows[:, 7], 1)
        return Drawn(rows[:, :3], rows[:, 3:6] / squeeze[:, None], rows[:, 6])


class Gauge:
    """It needs a device to have been started."""

    def __init__(self, material: Material, scene: Scene) -> None:
        store = Store()
        store.add_ints([0])  # Address 0 means none.
        packer = MaterialPacker(
            store, TexturePacker(store, scene.source), SpectrumPacker(store, False, ()), Links(scene.description, store)
        )
        address = packer.pack(Finish(material, scene)).address
        self._records = store.finish()
        self._arrays = devices.upload(self._records), devices.upload(stored_albedos())
        self.parts = list(self._parts(address, 1.0))

    def _parts(self, address: int, share: float) -> Iterator[Part]:
        record = self._records[address : address + layout.Material.SIZE].view(layout.Material.DTYPE)[0]
        if record["kind"] != layout.MIX:
            yield Part(share, self._arrays, address)
            return
        for inner, amount in zip(record["mixed"], (1 - record["amount"], record["amount"]), strict=True):
            if amount > 0:
                yield from self._parts(int(inner), share * float(amount))

    def evaluate(self, to_viewer: Doubles, to_light: Doubles) -> Doubles:
        """The BSDF times the light's cosine."""
        return np.sum([part.share * part.evaluate(to_viewer, to_light)[0] for part in self.parts], 0)

    def albedo(self, to_viewer: Doubles) -> Doubles:
        """The share of light from that direction that is reflected or passed on, for R, G and B."""
        numbers = even_numbers(_ALBEDO_SAMPLES)
        return np.sum([part.share * part.draw(to_viewer, numbers).weights.mean(0) for part in self.parts], 0)
