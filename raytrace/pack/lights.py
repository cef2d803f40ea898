"""Lights as records, and the table that chooses among them."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.kernels import layout
from raytrace.kernels.records import Record
from raytrace.pack.clusters import Candidates, pack_clusters
from raytrace.pack.distributions import probe_cdfs, probe_weights
from raytrace.pack.geometry import Geometry, PackedInstance
from raytrace.pack.motion import Motion, Shutter, frame_fields, motion_of
from raytrace.pack.placements import lights_of
from raytrace.pack.store import Store
from raytrace.pack.textures import TexturePacker
from raytrace.scene import animation
from raytrace.scene.description import Scene
from raytrace.scene.lights import AreaLight, DirectionalLight, EnvironmentLight, GoniometricLight, PointLight, SpotLight
from raytrace.scene.transforms import Doubles, facing, unit

_EVERYWHERE = np.outer([-1e19, 1e19], np.ones(3))
_FADES = {
    "smooth": layout.SMOOTH_FADE,
    "linear": layout.LINEAR_FADE,
    "squared": layout.SQUARED_FADE,
    "quartic": layout.QUARTIC_FADE,
}


def _areas(edges: Doubles) -> Doubles:
    return np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2


def _spread(half_angle: float) -> float:
    return 2 * math.sin(math.radians(half_angle) / 2) ** 2


def _spot_solid_angle(light: SpotLight) -> float:
    """Flux for each candela."""
    outer, inner = _spread(light.angle), _spread(light.inner_angle)
    # Steps that grow finer towards the axis follow any exponent.
    edges = outer * np.linspace(0, 1, 2049) ** 3
    drop = (edges[:-1] + edges[1:]) / 2
    t = ((outer - drop) / max(outer - inner, 1e-30)).clip(0, 1)
    in_angle = (light.angle - np.degrees(2 * np.arcsin(np.sqrt(drop / 2)))) / max(
        light.angle - light.inner_angle, 1e-30
    )
    fades = {"smooth": t * t * (3 - 2 * t), "linear": in_angle.clip(0, 1), "squared": t**2, "quartic": t**4}
    falloff = fades[light.falloff] * (1 - drop).clip(0) ** light.exponent
    return max(2 * math.pi * float(falloff @ np.diff(edges)), 1e-20)


class LightPacker:
    def __init__(
        self, scene: Scene, shutter: Shutter, geometry: Geometry, store: Store, textures: TexturePacker
    ) -> None:
        self._shutter, self._origin = shutter, geometry.origin
        self._store, self._textures = store, textures
        self._candidates: list[Candidates] = []
        self._background: list[int] = []
        self._lamp_corners: list[Doubles] = []
        for instance in geometry.instances:
            if any(material.exitance > 0 for material in instance.materials):
                self._add_emitters(instance)
        for light, owner, outer in lights_of(scene, shutter):
            if isinstance(light, EnvironmentLight):
                self._add_environment(light, owner, self._frame(light, outer)[0])
            elif isinstance(light, DirectionalLight):
                self._add_sun(light, self._frame(light, outer)[0])
            elif isinstance(light, GoniometricLight):
                self._add_luminaire(light, owner, *self._frame(light, outer))
            elif not isinstance(light, AreaLight):
                self._add_bulb(light, *self._frame(light, outer))

    def _add(
        self,
        record: type[Record],
        kind: int,
        weights: ArrayLike,
        has_size: bool,
        places: ArrayLike = 0.0,
        **fields: Any,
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
        return self._store.add(layout.Frame, **frame_fields(self._store, motion)), motion.middle.T[[3, 2]].ravel()

    def _add_emitters(self, instance: PackedInstance) -> None:
        exitances = np.array([material.exitance for material in instance.materials])
        linear, translation, branch = instance.motion.middle[:, :3], instance.motion.middle[:, 3], instance.branch
        record: type[Record] = layout.SurfaceLight
        kind, fields = layout.SHAPE_LIGHT, {}
        if branch:
            parts = branch.soup.parts[branch.members] & layout.PART_BITS
            glows = (exitances > 0)[parts] & (branch.members >= 0)
            slots, parts = np.flatnonzero(glows), parts[glows]
            own = branch.soup.positions[branch.soup.triangles[branch.members[slots]]].astype(float)
            edges = own[:, 1:] - own[:, :1]
            corners = own @ linear.T + translation
            areas, reach = _areas(edges @ linear.T), np.abs(corners).max((1, 2))
            record, kind = layout.TriangleLight, layout.TRIANGLE_LIGHT
            fields = {"corner": own[:, 0], "edges": edges, "area": _areas(edges)}
            fields["normal"] = unit(np.cross(edges[:, 0], edges[:, 1]))
            places = np.column_stack(
                [own.mean(1) @ linear.T + translation, unit(fields["normal"] @ np.linalg.inv(linear))]
            )
            # The two halves of a quad stay together.
            sizes = np.bincount(parts)[parts, None]
            middles = np.array([np.bincount(parts, column) for column in places.T]).T[parts] / sizes
            places = np.column_stack(
                [np.where(sizes <= 2, middles, places), areas * np.where(sizes[:, 0] <= 2, 0.6, 0.3)]
            )
        else:
            glows, slots, parts = np.ones(1, bool), np.zeros(1, int), np.zeros(1, int)
            x, y, z = np.linalg.norm(linear, axis=0)
            areas = np.pi * (x * y if instance.shape == layout.DISK else 4 * (x * y + y * z + z * x) / 3)
            corners = translation + np.outer([-1, 1], np.abs(linear).sum(1))
            reach = np.abs(translation).max() + max(x, y, z)
            places = np.concatenate(
                [translation, unit(linear[:, 2]) * (instance.shape == layout.DISK), [max(x, y, z) ** 2]]
            )[None]
            is_round = instance.shape == layout.SPHERE and np.allclose(linear.T @ linear / x**2, np.eye(3), 0, 1e-7)
            if is_round and not instance.motion.moves and not instance.materials[0].flags & layout.NEEDS_UV:
                record, kind, fields = layout.BallLight, layout.BALL_LIGHT, {"centre": translation, "radius": x}
        flags = np.array([material.flags for material in instance.materials])[parts, None]
        places[:, 3:6] *= np.where(flags & layout.EMITS_BACK, 0, np.where(flags & layout.FLIPPED, -1, 1))
        self._lamp_corners.append(_EVERYWHERE if instance.motion.moves else corners.reshape(-1, 3))
        first_slot = branch.first_slot if branch else 0
        materials = np.array([material.address for material in instance.materials])[parts]
        fields |= {"frame": instance.address, "slot": first_slot + slots, "material": materials, "slack": 2e-6 * reach}
        by_slot = np.zeros(len(glows), np.int32)
        by_slot[slots] = self._add(record, kind, areas * exitances[parts], True, places, **fields)
        instance.record["has_lights"], instance.record["lights"] = 1, self._store.add_ints(by_slot) - first_slot

    def _add_bulb(self, light: PointLight | SpotLight, frame: int, place: Doubles) -> None:
        kind, solid_angle, fields = layout.POINT_LIGHT, 4 * math.pi, {}
        if isinstance(light, SpotLight):
            kind, solid_angle = layout.SPOT_LIGHT, _spot_solid_angle(light)
            fields = {"outer": _spread(light.angle), "inner": _spread(light.inner_angle), "exponent": light.exponent}
            fields["falloff"] = _FADES[light.falloff]
        place = np.concatenate([place[:3], place[3:] * (isinstance(light, SpotLight) and light.angle < 90), [0]])
        candela = light.flux / solid_angle if light.flux is not None else light.intensity
        intensity = np.multiply(light.color, 1.0 if candela is None else candela)
        flux = intensity.mean() * solid_angle
        self._add(layout.SpotLight, kind, flux, False, place, frame=frame, intensity=intensity, **fields)

    def _add_luminaire(self, light: GoniometricLight, scene: Scene, frame: int, place: Doubles) -> None:
        table = light.inline_table() if light.file is None else scene.assets.photometries[light.file]
        peak, lumens = max(table.candela.max(), 1e-30), max(table.flux(), 1e-30)
        scale, nadir = 1.0 if light.flux is None else light.flux / lumens, light.first_direction
        tangent = np.array(light.tangent or ((1, 0, 0) if abs(nadir[0]) < 1 - 1e-9 else (0, 0, 1)))
        quarter = unit(np.cross(tangent, nadir))
        fields = {
            "axes": np.array([np.cross(nadir, quarter), quarter, nadir]) @ facing(nadir),
            "steps": np.subtract(table.candela.shape[::-1], 1),
            "vertical": self._store.add_floats(np.radians(table.vertical)),
            "horizontal": self._store.add_floats(table.horizontal / 360),
            "shares": self._store.add_floats(table.candela / peak),
            "intensity": np.multiply(light.color, peak * scale),
        }
        flux, place = np.mean(light.color) * lumens * scale, np.concatenate([place[:3], np.zeros(4)])
        self._add(layout.GoniometricLight, layout.GONIOMETRIC_LIGHT, flux, False, place, frame=frame, **fields)

    def _add_sun(self, light: DirectionalLight, frame: int) -> None:
        spread = _spread(light.angular_diameter / 2) if light.has_size else 0.0
        illuminance = np.multiply(light.color, light.illuminance)
        luminance = illuminance / (math.pi * spread * (2 - spread)) if spread else illuminance
        fields = {"frame": frame, "luminance": luminance, "spread": spread}
        addresses = self._add(layout.SunLight, layout.SUN_LIGHT, illuminance.mean(), spread > 0, **fields)
        if spread:
            self._background += addresses.tolist()

    def _add_environment(self, light: EnvironmentLight, scene: Scene, frame: int) -> None:
        luminance = np.multiply(light.color, light.luminance)
        pixels = np.ones((1, 1, 3), np.float32) if light.file is None else scene.assets.probes[light.file]
        if (pixels == pixels[0, 0]).all():
            # Never sampled: nothing follows a uniform sky better than a surface's own scattering does.
            fields = {"luminance": luminance * pixels[0, 0]}
            self._background += self._add(layout.DistantLight, layout.UNIFORM_LIGHT, 0.0, True, **fields).tolist()
            return
        weights = probe_weights(pixels)
        row_cdf, column_cdfs = map(self._store.add_floats, probe_cdfs(weights))
        texture = self._store.add(layout.Texture, **self._textures.probe(pixels))
        grid = {"cells": weights.shape[::-1], "row_cdf": row_cdf, "column_cdfs": column_cdfs}
        fields = {"frame": frame, "luminance": luminance, "texture": texture, **grid}
        weight = weights.sum() * luminance.mean()
        self._background += self._add(layout.ProbeLight, layout.PROBE_LIGHT, weight, True, **fields).tolist()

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
        return fields | {
            "background": self._store.add_ints(self._background),
            "lamps_low": low,
            "lamps_high": high,
            "background_count": len(self._background),
        }, weights
