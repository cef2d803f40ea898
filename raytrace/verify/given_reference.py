"""Whether a picture from elsewhere can serve as a reference."""

import numpy as np

from raytrace.errors import InputError
from raytrace.image.measured import Measured
from raytrace.image.srgb import srgb_to_linear
from raytrace.verify.evidence import Floats

_LEAST_SIDE = 8
_REMEDY = "a reference must hold linear light as it was rendered, in EXR, HDR or PFM"


def check_reference(reference: Measured, size: tuple[int, int]) -> None:
    if reference.is_display:
        raise InputError(reference.name, None, f"is tone-mapped for display; {_REMEDY}")
    if reference.size != (ours := "{}x{}".format(*size)):
        cause = f"its size is {reference.size}, but the scene's is {ours}; give --size {reference.size}"
        raise InputError(reference.name, None, cause)
    if min(size) < _LEAST_SIDE:
        raise InputError(reference.name, None, f"has too few pixels to judge its noise; give each side {_LEAST_SIDE}")


def check_linear(reference: Measured, ours: Floats) -> None:
    """For one that differs from our render: floats can hold a tone-mapped picture too."""
    own, theirs = ours.max(-1).ravel(), reference.rgb.max(-1).ravel().astype(float)
    if theirs.max() > 1.005 or not (is_lit := (own > 0) & (theirs > 0)).any():
        return
    own, theirs = own[is_lit], theirs[is_lit]
    is_beyond, is_within = own > 1.5, own < 0.7
    if is_beyond.any() and is_within.any() and np.median(theirs[is_beyond]) > 0.6:
        if np.median((theirs / own)[is_beyond]) < 0.7 * np.median((theirs / own)[is_within]) > 0.4:
            cause = f"looks tone-mapped, since it ends at 1 where the render reaches {own.max():.3g}"
            raise InputError(reference.name, None, f"{cause}; {_REMEDY}")
    if is_within.any():
        as_is, decoded = (np.log(each / own)[is_within] for each in (theirs, srgb_to_linear(theirs)))
        # In a flat picture, any curve looks like a change of scale.
        if np.median(np.abs(decoded)) < 0.5 * np.median(np.abs(as_is - np.median(as_is))) and np.median(as_is) > 0.2:
            raise InputError(reference.name, None, f"looks tone-mapped, since it fits the sRGB curve; {_REMEDY}")
