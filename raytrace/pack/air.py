"""Fog, and the media that the camera stands in."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from raytrace.kernels import layout
from raytrace.pack.bands import SpectrumPacker
from raytrace.pack.links import Links
from raytrace.pack.placements import Placement
from raytrace.pack.store import Store
from raytrace.scene.assets import Mesh
from raytrace.scene.fog import Fog
from raytrace.scene.materials import Disney, Glass
from raytrace.scene.textures import Texture
from raytrace.scene.transforms import Doubles

UNBOUNDED = np.outer([-1e15, 1e15], np.ones(3))
_CHUNK = 2**16


def haze_fields(fog: Fog | None, spectra: SpectrumPacker) -> dict[str, Any]:
    if fog is None or fog.type == "medium":
        return {}
    color, spectrum = spectra.split(fog.color)
    fields = {"has_haze": 1, "haze_color": color, "haze_spectrum": spectrum, "haze_density": fog.density or 0.0}
    return fields | ({} if fog.end is None else {"haze_end": fog.end, "haze_length": fog.end - fog.start})


def _winding(mesh: Mesh, part: int, point: Doubles) -> float:
    """How often the faces wrap round the point, by their solid angles (Van Oosterom and Strackee 1983)."""
    if (point < mesh.positions.min(0)).any() or (point > mesh.positions.max(0)).any():
        return 0.0
    triangles, angle = mesh.triangles if mesh.parts is None else mesh.triangles[mesh.parts == part], 0.0
    for start in range(0, len(triangles), _CHUNK):
        corners = mesh.positions[triangles[start : start + _CHUNK].T] - point
        a, b, c = corners / (np.linalg.norm(corners, axis=-1, keepdims=True) + 1e-300)
        angle += 2 * np.arctan2((a * np.cross(b, c)).sum(1), 1 + (a * b + b * c + c * a).sum(1)).sum()
    return angle / (4 * np.pi)


def _holds(placement: Placement, part: int, point: Doubles) -> bool:
    matrix = placement.motion.middle
    x, y, z = own = np.linalg.solve(matrix[:, :3], point - matrix[:, 3]).astype(float)
    if placement.mesh:
        winding = _winding(placement.mesh, part, own)
    else:
        is_within = {layout.SPHERE: own @ own < 1, layout.CYLINDER: max(x * x + z * z, abs(y)) < 1}
        winding = float(is_within.get(placement.shape, False))
    return winding * (-1 if placement.materials[part].is_flipped else 1) > 0.5


def _size(placement: Placement) -> float:
    own = np.ptp(placement.mesh.positions, axis=0).prod() if placement.mesh else 8.0
    return float(abs(own * np.linalg.det(placement.motion.middle[:, :3])))


class AirPacker:
    def __init__(self, store: Store, spectra: SpectrumPacker, links: Links) -> None:
        self._store, self._spectra, self._links = store, spectra, links

    def _medium(self, absorption: Any, scattering: Any, **fields: Any) -> int:
        for name, color in ("absorption", absorption), ("scattering", scattering):
            # A texture is read where a ray enters the body, which one that starts inside never does.
            is_known = color is not None and not isinstance(color, Texture)
            fields[name], fields[f"{name}_spectrum"] = self._spectra.split(color if is_known else np.zeros(3))
        return self._store.add(layout.StoredMedium, **fields)

    def _air(self, fog: Fog) -> int:
        if fog.density is None:
            return self._medium(fog.absorption, fog.scattering, anisotropy=fog.phase_anisotropy)
        scattering = np.multiply(fog.color, fog.density)
        return self._medium(fog.density - scattering, scattering, anisotropy=fog.phase_anisotropy)

    def _bodies_around(self, placements: list[Placement], point: Doubles) -> Iterator[tuple[float, int]]:
        for placement in placements:
            for part, finish in enumerate(placement.materials):
                glass = finish.material
                if not isinstance(glass, Glass | Disney) or glass.thin or getattr(glass, "transmission", 1) == 0:
                    continue
                if _holds(placement, part, point):
                    scattering, g = getattr(glass, "scattering", None), getattr(glass, "phase_anisotropy", 0)
                    links = self._links.table(finish.lights)
                    yield (
                        _size(placement),
                        self._medium(glass.absorption, scattering, anisotropy=g, links_to_lights=links),
                    )

    def fields(
        self, fog: Fog | None, box: Doubles, placements: list[Placement], eye: Doubles, origin: Doubles
    ) -> dict[str, Any]:
        """Of the settings. `box` is what a medium fills by default; it alone is relative to `origin`."""
        air = self._air(fog) if fog and fog.type == "medium" else 0
        low, high = np.sort(fog.bounds, axis=0) - origin if fog and fog.bounds else box
        bodies = [address for _, address in sorted(self._bodies_around(placements, eye))][:2]
        media = {"camera_depth": len(bodies), "camera_media": [*bodies, air, 0][:2]}
        return media | {"air": air, "air_low": low, "air_high": high}
