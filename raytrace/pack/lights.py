"""Lights as records, and the table that chooses among them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.kernels.bsdf.layout import EMITS_BACK, FLIPPED
from raytrace.kernels.layout import Frame
from raytrace.kernels.lights import layout
from raytrace.kernels.records import Record
from raytrace.pack.bands import SpectrumPacker
from raytrace.pack.clusters import Candidates, pack_clusters
from raytrace.pack.emitters import emitters_of
from raytrace.pack.geometry import Geometry, PackedInstance
from raytrace.pack.lamps import ambient_lamp, lamp_of
from raytrace.pack.links import Links
from raytrace.pack.motion import Motion, Shutter, frame_fields, motion_of
from raytrace.pack.placements import lights_of
from raytrace.pack.store import Store
from raytrace.pack.textures import TexturePacker
from raytrace.scene import animation
from raytrace.scene.description import Scene
from raytrace.scene.lights import AmbientLight, AreaLight, EnvironmentLight, Light
from raytrace.scene.transforms import Doubles

_EVERYWHERE = np.outer([-1e19, 1e19], np.ones(3))
_LOCAL_KEYS = {"attenuation": (0, 0, 1), "ambient": 0, "diffuse": 1, "specular": 1}


class LightPacker:
    def __init__(
        self,
        scene: Scene,
        shutter: Shutter,
        geometry: Geometry,
        store: Store,
        textures: TexturePacker,
        spectra: SpectrumPacker,
        links: Links,
    ) -> None:
        self._shutter, self._origin = shutter, geometry.origin
        self._store, self._textures = store, textures
        self._is_local = scene.description.render.integrator == "local"
        self._candidates: list[Candidates] = []
        self._background: list[int] = []
        self._ambients: list[int] = []
        self._local: list[dict[str, Any]] = []
        self._lamp_corners: list[Doubles] = []
        self.positions: list[Doubles] = []
        """Of the lights that are points."""
        self.has_distant = False
        for instance in geometry.instances:
            if any(material.exitance > 0 for material in instance.materials):
                self._add_emitters(instance)
        for name, light, owner, outer in lights_of(scene, shutter):
            if not isinstance(light, AreaLight):
                color, spectrum = spectra.split(light.color)
                self._add_lamp(light.model_copy(update={"color": color}), owner, outer, links.source(name), spectrum)

    def _add_lamp(self, light: Light, owner: Scene, outer: Motion | None, source: int, spectrum: int) -> None:
        if isinstance(light, AmbientLight):
            lamp = ambient_lamp(light)
        else:
            frame, place = self._frame(light, outer)
            lamp = lamp_of(light, owner, place, self._store, self._textures)
            lamp.fields["frame"] = frame
            if lamp.kind >= layout.SUN_LIGHT:
                self.has_distant = True
            else:
                self.positions.append(place[:3])
        is_fixed = self._is_local and lamp.kind not in (layout.PROBE_LIGHT, layout.AMBIENT_LIGHT)
        fields = lamp.fields | {"source": source, "spectrum": spectrum, "probability": is_fixed}
        (address,) = self._add(
            lamp.record, lamp.kind, lamp.weight * (not is_fixed), lamp.has_size, lamp.place, **fields
        )
        if is_fixed:
            self._local.append(
                {key: getattr(light, key, default) for key, default in _LOCAL_KEYS.items()} | {"light": address}
            )
        if lamp.kind == layout.AMBIENT_LIGHT:
            self._ambients.append(address)
        elif lamp.has_size:
            self._background.append(address)

    def _add(
        self, record: type[Record], kind: int, weights: ArrayLike, has_size: bool, places: ArrayLike, **fields: Any
    ) -> NDArray[np.int64]:
        weights = np.atleast_1d(np.asarray(weights, float))
        address, records = self._store.reserve(record, len(weights), kind=kind, **fields)
        addresses = address + record.SIZE * np.arange(len(weights))
        if weights.any():
            places = np.broadcast_to(np.asarray(places, float), (len(weights), 7))
            self._candidates.append(Candidates(addresses, records, weights, kind >= layout.SUN_LIGHT, has_size, places))
        return addresses

    def _frame(self, light: Any, outer: Motion | None) -> tuple[int, Doubles]:
        """Its address, and its place and axis."""
        transform = animation.placed if isinstance(light, EnvironmentLight) else animation.aimed
        motion = motion_of(light, transform, self._shutter)
        motion = (motion.inside(outer).unstretched() if outer else motion).relative_to(self._origin)
        return self._store.add(Frame, **frame_fields(self._store, motion)), motion.middle.T[[3, 2]].ravel()

    def _add_emitters(self, instance: PackedInstance) -> None:
        exitances = np.array([material.exitance for material in instance.materials])
        found, branches = emitters_of(instance, exitances > 0), instance.branches
        flags, materials = np.array([(each.flags, each.address) for each in instance.materials])[found.parts].T
        found.places[:, 3:6] *= np.where(flags & EMITS_BACK, 0, np.where(flags & FLIPPED, -1, 1))[:, None]
        self._lamp_corners.append(_EVERYWHERE if instance.motion.moves else found.corners)
        fields = {"frame": instance.address, "slot": found.slots, "material": materials, "slack": 2e-6 * found.reach}
        weights, first_slot = found.areas * exitances[found.parts], branches[0].first_slot if branches else 0
        addresses = self._add(found.record, found.kind, weights, True, found.places, **found.fields | fields)
        by_slot = np.zeros(sum(len(each.members) for each in branches) or 1, np.int32)
        by_slot[found.slots - first_slot] = addresses
        instance.record["has_lights"], instance.record["lights"] = 1, self._store.add_ints(by_slot) - first_slot

    def _lamp_box(self, are_all_sampled: bool) -> Doubles:
        corners = np.concatenate([np.zeros((0, 3)), *self._lamp_corners])
        if self._background or not are_all_sampled:
            return _EVERYWHERE
        if not len(corners):
            return np.zeros((2, 3))
        low, high = corners.min(0), corners.max(0)
        margin = 1e-5 * np.abs([low, high]).max()
        return np.array([low - margin, high + margin])

    def finish(self, are_all_sampled: bool) -> tuple[dict[str, Any], Doubles]:
        """Fields of the settings, and the weight of each cluster until better ones are learned."""
        fields, weights = pack_clusters(self._candidates, bool(self._background), self._store)
        low, high = self._lamp_box(are_all_sampled)
        local = [self._store.add(layout.LocalLight, **each) for each in self._local]
        return fields | {
            "local_lights": local[0] if local else 0,
            "local_count": len(local),
            "ambients": self._store.add_ints(self._ambients),
            "ambient_count": len(self._ambients),
            "background": self._store.add_ints(self._background),
            "lamps_low": low,
            "lamps_high": high,
            "background_count": len(self._background),
        }, weights
