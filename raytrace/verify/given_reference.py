"""Whether a picture from elsewhere can serve as a reference."""

import numpy as np

from raytrace.errors import InputError
from raytrace.image.measured import Measured
from raytrace.image.srgb import srgb_to_linear
from raytrace.verify.evidence import Floats

_LEAST_SIDE = 8
_END = 1.05
"""Some filmic curves end a little above 1."""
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
    if 1 < theirs.max() <= 255 and np.array_equal(reference.rgb, reference.rgb.round()) and len(set(theirs[:9999])) > 8:
        raise InputError(reference.name, None, f"looks tone-mapped, since it holds whole numbers up to 255; {_REMEDY}")
    is_lit, has_an_end = (own > 0) & (theirs > 0), theirs.max() < _END
    own, theirs = own[is_lit], theirs[is_lit]
    if not (is_within := own < 0.7).any():
        return
    gains, is_beyond = theirs / own, own > 1.5
    if has_an_end and is_beyond.any() and np.median(theirs[is_beyond]) > 0.6:
        if np.median(gains[is_beyond]) < 0.7 * np.median(gains[is_within]) > 0.4:
            cause = f"looks tone-mapped, since it ends at 1 where the render reaches {own.max():.3g}"
            raise InputError(reference.name, None, f"{cause}; {_REMEDY}")
    as_is = np.log(gains[is_within])
    for decoded in (srgb_to_linear(theirs), theirs**2.2):
        misfit = np.median(np.abs(np.log((decoded / own)[is_within] + 1e-300)))
        # In a flat picture, any curve looks like a change of scale.
        if misfit < 0.5 * np.median(np.abs(as_is - np.median(as_is))) and np.median(as_is) > 0.2:
            raise InputError(reference.name, None, f"looks tone-mapped, since it fits a display's gamma; {_REMEDY}")
