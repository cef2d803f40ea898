"""Fog, and whether the camera may stand in a body."""

from typing import Any

import numpy as np

from raytrace.kernels import layout
from raytrace.kernels.bsdf.layout import HOLDS_MEDIUM
from raytrace.pack.bands import SpectrumPacker
from raytrace.pack.camera import camera_motion
from raytrace.pack.extents import Extents
from raytrace.pack.geometry import Geometry
from raytrace.pack.motion import Shutter
from raytrace.pack.placements import Placement
from raytrace.pack.recipes import flags_of
from raytrace.pack.store import Store
from raytrace.scene.description import Description
from raytrace.scene.fog import Fog
from raytrace.scene.materials import Mix
from raytrace.scene.transforms import Doubles
from raytrace.scene.views import lens_of, view_of

_EVERYWHERE = np.outer([-1e15, 1e15], np.ones(3))


def haze_fields(fog: Fog | None, spectra: SpectrumPacker) -> dict[str, Any]:
    if fog is None or fog.type == "medium":
        return {}
    color, spectrum = spectra.split(fog.color)
    fields = {"has_haze": 1, "haze_color": color, "haze_spectrum": spectrum, "haze_density": fog.density or 0.0}
    return fields | ({} if fog.end is None else {"haze_end": fog.end, "haze_length": fog.end - fog.start})


def _air(fog: Fog, store: Store, spectra: SpectrumPacker) -> int:
    colors: dict[str, Any] = {"absorption": fog.absorption or np.zeros(3), "scattering": fog.scattering or np.zeros(3)}
    if fog.density is not None:
        colors = {
            "absorption": fog.density * np.subtract(1, fog.color),
            "scattering": fog.density * np.array(fog.color),
        }
    fields: dict[str, Any] = {"anisotropy": fog.phase_anisotropy}
    for name, color in colors.items():
        fields[name], fields[f"{name}_spectrum"] = spectra.split(color)
    return store.add(layout.Air, **fields)


def _ray_starts(description: Description, shutter: Shutter) -> Doubles:
    """The corners of a box round them all."""
    camera, view = description.camera, view_of(description)
    half_extent, shift = lens_of(camera, view.size)
    aside = np.linalg.norm(half_extent * (1 + np.abs(shift))) * (1 if camera.type == "orthographic" else camera.near)
    reach = camera.lens_radius + abs(view.eyes[0].offset) + camera.near + aside
    eyes = camera_motion(camera, shutter).matrices[..., 3]
    return np.array([eyes.min(0) - reach, eyes.max(0) + reach])


def _may_hold(placement: Placement, box: Doubles, extents: Extents) -> bool:
    materials = [finish.material for finish in placement.materials]
    if not any(isinstance(each, Mix) or flags_of(each) & HOLDS_MEDIUM for each in materials):
        return False
    centre, half = extents.box(placement.mesh)
    matrices = placement.motion.matrices
    centres, halves = matrices[..., :3] @ centre + matrices[..., 3], np.abs(matrices[..., :3]) @ (half * 1.0002)
    return bool(((centres - halves).min(0) <= box[1]).all() and ((centres + halves).max(0) >= box[0]).all())


def media_fields(
    description: Description,
    shutter: Shutter,
    placements: list[Placement],
    geometry: Geometry,
    lamps: list[Doubles] | None,
    store: Store,
    spectra: SpectrumPacker,
) -> dict[str, Any]:
    """Of the settings. `lamps` are their positions, if distant lights must be let in by giving the air an end."""
    fog, starts, box = description.fog, _ray_starts(description, shutter), _EVERYWHERE
    extents = Extents()
    if fog and fog.bounds:
        box = np.sort(fog.bounds, axis=0) - geometry.origin
    elif lamps is not None:
        eyes = camera_motion(description.camera, shutter).matrices[..., 3] - geometry.origin
        points = np.vstack([geometry.box, *lamps, eyes])
        box = np.array([points.min(0), points.max(0)])
    return {
        "air": _air(fog, store, spectra) if fog and fog.type == "medium" else 0,
        "air_low": box[0],
        "air_high": box[1],
        "may_start_inside": any(_may_hold(each, starts, extents) for each in placements),
    }
