"""Photometry of types A and B, turned into type C.

Both are a longitude and a latitude with the beam's axis at (0, 0). In type A the poles are above and below the
beam, so the vertical angle is the latitude. In type B they are at its sides, so the horizontal angle is.
"""

import numpy as np

from raytrace.scene.photometry import Photometry
from raytrace.scene.transforms import Doubles

_FLUX_TOLERANCE = 0.002
_MOST_ENTRIES = 2**21
_MOST_OWN_RINGS = 360


def as_type_c(vertical: Doubles, horizontal: Doubles, candela: Doubles, *, type_a: bool) -> tuple[Photometry, float]:
    """The result, with the table's exact flux, and the share of that flux by which resampling alone was off."""
    # Slow to import, and most files are type C.
    from scipy.interpolate import RegularGridInterpolator

    longitude, latitude, table = (horizontal, vertical, candela) if type_a else (vertical, horizontal, candela.T)
    # Flux does not depend on where the poles point.
    flux = Photometry(latitude + 90, longitude, table).flux()
    lookup = RegularGridInterpolator((longitude, latitude), table, bounds_error=False, fill_value=0.0)
    down, around = _rings(longitude, latitude), np.linspace(0, 360, 181)
    while True:
        values = lookup(_longitude_and_latitude(down, around, type_a))
        values[-1] = values[0]
        found = Photometry(down, around, values).flux()
        miss = abs(found / flux - 1) if flux else 0.0
        if miss <= _FLUX_TOLERANCE or 4 * values.size > _MOST_ENTRIES:
            return Photometry(down, around, values * (flux / found) if found else values), miss
        down, around = _halved(down), _halved(around)


def _rings(longitude: Doubles, latitude: Doubles) -> Doubles:
    """Angles from the beam's axis as far as the table reaches, close together where the table's own are."""
    widest, highest = np.abs(longitude).max(), np.abs(latitude).max()
    corner = np.degrees(np.arccos(np.cos(np.radians(widest)) * np.cos(np.radians(highest))))
    reach = max(widest, highest, corner)
    own = np.unique(np.abs([0, *longitude, *latitude]))
    own = _halved(own[:: len(own) // _MOST_OWN_RINGS + 1])
    return np.unique(np.round([*own, *np.linspace(0, reach, 91)], 6))


def _halved(angles: Doubles) -> Doubles:
    return np.sort(np.concatenate([angles, (angles[:-1] + angles[1:]) / 2]))


def _longitude_and_latitude(down: Doubles, around: Doubles, type_a: bool) -> Doubles:
    """Up is type C's horizontal angle 0. Angles A and B run clockwise and C's do not, so right is its 270."""
    polar, azimuth = np.meshgrid(np.radians(down), np.radians(around))
    ahead, up, right = np.cos(polar), np.sin(polar) * np.cos(azimuth), -np.sin(polar) * np.sin(azimuth)
    across, poleward = (right, up) if type_a else (up, right)
    angles = np.stack([np.arctan2(across, ahead), np.arctan2(poleward, np.hypot(across, ahead))], axis=-1)
    # Rounding keeps a direction on the table's very edge inside it.
    return np.degrees(angles).round(9)
