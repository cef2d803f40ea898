"""From scene light to the 0..1 that a display can show."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.image.primaries import luminance

OPERATORS = ("soft", "clamp", "reinhard", "filmic", "neutral")
KNEE = 0.75
"""`soft` changes nothing while the largest channel is below this."""
_FADE_RATE = 0.15
_BRIGHTEST = 1e30
_NEUTRAL_KNEE, _NEUTRAL_FRESNEL = 0.76, 0.04
_INTO_FILM = np.array([[0.59719, 0.35458, 0.04823], [0.07600, 0.90834, 0.01566], [0.02840, 0.13383, 0.83777]])
_FROM_FILM = np.array([[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]])


def tone_map(rgb: ArrayLike, operator: str, exposure: float = 0.0) -> NDArray[np.float32]:
    """Display-linear colours for (..., 3) scene-linear ones. `exposure` is in stops. NaN and negatives give 0."""
    if operator not in OPERATORS:
        raise ValueError(f"unknown tone map {operator!r}; use one of {', '.join(OPERATORS)}")
    with np.errstate(over="ignore"):
        exposed = np.asarray(rgb, np.float32) * np.float32(2.0**exposure)
    exposed[np.isnan(exposed)] = 0
    if operator == "clamp":
        return exposed.clip(0, 1)
    light = exposed.clip(0, _BRIGHTEST)
    if operator == "reinhard":
        return np.minimum(light / (1 + luminance(light)[..., None]), 1)
    if operator == "filmic":
        return _filmic(light)
    return _roll_off(_toe(light), _NEUTRAL_KNEE) if operator == "neutral" else _roll_off(light, KNEE)


def _filmic(rgb: NDArray[np.float32]) -> NDArray[np.float32]:
    """Stephen Hill's fit to the ACES reference rendering for an sRGB display."""
    wide = rgb @ _INTO_FILM.T  # in float64, where the squares cannot overflow
    curve = np.polyval([1, 0.0245786, -0.000090537], wide) / np.polyval([0.983729, 0.432951, 0.238081], wide)
    return (curve @ _FROM_FILM.T).clip(0, 1).astype(np.float32)


def _toe(rgb: NDArray[np.float32]) -> NDArray[np.float32]:
    """Khronos PBR Neutral takes away the 4% that a dielectric reflects, and less where that would pass black."""
    least = np.minimum(rgb.min(-1, keepdims=True), 2 * _NEUTRAL_FRESNEL)
    return rgb - (least - least**2 / (4 * _NEUTRAL_FRESNEL))


def _roll_off(rgb: NDArray[np.float32], knee: float) -> NDArray[np.float32]:
    """The shoulder of the Khronos PBR Neutral tone mapper. `soft` has no toe, which would shift dark colours.

    Scaling all channels alike and adding white both keep the hue.
    """
    peak = np.maximum(np.maximum(rgb[..., :1], rgb[..., 1:2]), np.maximum(rgb[..., 2:], knee))
    room = 1 - knee
    shown_peak = 1 - room**2 / (peak - knee + room)
    colour_kept = 1 / (1 + _FADE_RATE * (peak - shown_peak))
    return np.minimum(rgb * (shown_peak / peak * colour_kept) + shown_peak * (1 - colour_kept), 1)
