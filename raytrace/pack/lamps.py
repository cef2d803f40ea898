"""The record of each kind of light that is not a surface."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.kernels.lights import layout
from raytrace.kernels.records import Record
from raytrace.memory import Same, remembered
from raytrace.pack.distributions import probe_cdfs, probe_weights
from raytrace.pack.store import Store
from raytrace.pack.textures import TexturePacker
from raytrace.scene.description import Scene
from raytrace.scene.lights import (
    AmbientLight,
    DirectionalLight,
    EnvironmentLight,
    GoniometricLight,
    Light,
    PointLight,
    SpotLight,
)
from raytrace.scene.transforms import Doubles, facing, unit

_FADES = {
    "smooth": layout.SMOOTH_FADE,
    "linear": layout.LINEAR_FADE,
    "squared": layout.SQUARED_FADE,
    "quartic": layout.QUARTIC_FADE,
}


@dataclass(frozen=True, eq=False)
class Lamp:
    record: type[Record]
    kind: int
    fields: dict[str, Any]
    weight: float = 0.0
    """For choosing among lights. 0 if it is never sampled."""
    has_size: bool = False
    place: ArrayLike = 0.0
    """See `Candidates.places`."""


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


def _bulb(light: PointLight | SpotLight, place: Doubles) -> Lamp:
    kind, solid_angle, fields = layout.POINT_LIGHT, 4 * math.pi, {}
    if isinstance(light, SpotLight):
        kind, solid_angle = layout.SPOT_LIGHT, _spot_solid_angle(light)
        fields = {"outer": _spread(light.angle), "inner": _spread(light.inner_angle), "exponent": light.exponent}
        fields["falloff"] = _FADES[light.falloff]
    place = np.concatenate([place[:3], place[3:] * (isinstance(light, SpotLight) and light.angle < 90), [0]])
    candela = light.flux / solid_angle if light.flux is not None else light.intensity
    intensity = np.multiply(light.color, 1.0 if candela is None else candela)
    return Lamp(layout.SpotLight, kind, fields | {"intensity": intensity}, intensity.mean() * solid_angle, False, place)


def _luminaire(light: GoniometricLight, scene: Scene, place: Doubles, store: Store) -> Lamp:
    table = light.inline_table() if light.file is None else scene.assets.photometries[light.file]
    peak, lumens = max(table.candela.max(), 1e-30), max(table.flux(), 1e-30)
    scale, nadir = 1.0 if light.flux is None else light.flux / lumens, light.first_direction
    tangent = np.array(light.tangent or ((1, 0, 0) if abs(nadir[0]) < 1 - 1e-9 else (0, 0, 1)))
    quarter = unit(np.cross(tangent, nadir))
    fields = {
        "axes": np.array([np.cross(nadir, quarter), quarter, nadir]) @ facing(nadir),
        "steps": np.subtract(table.candela.shape[::-1], 1),
        "vertical": store.add_floats(np.radians(table.vertical)),
        "horizontal": store.add_floats(table.horizontal / 360),
        "shares": store.add_floats(table.candela / peak),
        "intensity": np.multiply(light.color, peak * scale),
    }
    flux, place = float(np.mean(light.color)) * lumens * scale, np.concatenate([place[:3], np.zeros(4)])
    return Lamp(layout.GoniometricLight, layout.GONIOMETRIC_LIGHT, fields, flux, False, place)


def _sun(light: DirectionalLight) -> Lamp:
    spread = _spread(light.angular_diameter / 2) if light.has_size else 0.0
    illuminance = np.multiply(light.color, light.illuminance)
    luminance = illuminance / (math.pi * spread * (2 - spread)) if spread else illuminance
    fields = {"luminance": luminance, "spread": spread}
    return Lamp(layout.SunLight, layout.SUN_LIGHT, fields, illuminance.mean(), spread > 0)


def _probe_tables(pixels: NDArray[np.float32]) -> tuple[float, NDArray[np.float32], NDArray[np.float32]] | None:
    """None if it is uniform, or so faint that its weights round to nothing."""
    if (pixels == pixels[0, 0]).all():
        return None
    weights = probe_weights(pixels)
    return (weights.sum(), *probe_cdfs(weights)) if weights.sum() > 1e-30 else None


def _environment(light: EnvironmentLight, scene: Scene, store: Store, textures: TexturePacker) -> Lamp:
    luminance = np.multiply(light.color, light.luminance)
    pixels = np.ones((1, 1, 3), np.float32) if light.file is None else scene.assets.probes[light.file]
    tables = light.file and remembered(("probe", Same(pixels)), lambda: _probe_tables(pixels))
    if not tables:
        # Never sampled: nothing follows a uniform sky better than a surface's own scattering does.
        return Lamp(layout.DistantLight, layout.UNIFORM_LIGHT, {"luminance": luminance * pixels[0, 0]}, 0.0, True)
    light_in_all, row_cdf, column_cdfs = tables
    fields = {"luminance": luminance, "texture": textures.add_probe(pixels)}
    fields |= {"cells": (column_cdfs.shape[1] - 1, len(column_cdfs))}
    fields |= {"row_cdf": store.add_floats(row_cdf), "column_cdfs": store.add_floats(column_cdfs)}
    return Lamp(layout.ProbeLight, layout.PROBE_LIGHT, fields, light_in_all * luminance.mean(), True)


def ambient_lamp(light: AmbientLight) -> Lamp:
    return Lamp(layout.DistantLight, layout.AMBIENT_LIGHT, {"luminance": np.multiply(light.color, light.luminance)})


def lamp_of(light: Light, scene: Scene, place: Doubles, store: Store, textures: TexturePacker) -> Lamp:
    """`place` is its position and its axis, and `scene` holds its files."""
    match light:
        case EnvironmentLight():
            return _environment(light, scene, store, textures)
        case DirectionalLight():
            return _sun(light)
        case GoniometricLight():
            return _luminaire(light, scene, place, store)
    assert isinstance(light, PointLight | SpotLight)
    return _bulb(light, place)
