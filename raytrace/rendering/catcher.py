"""What a shadow catcher leaves in the picture; see `kernels.integrators.mattes`."""

import numpy as np

from raytrace.kernels.film import BARE, BEHIND, CAUGHT, CAUGHT_COUNT, SUMS
from raytrace.rendering.strata import Floats


def with_shadows(totals: Floats, is_transparent: bool) -> Floats:
    """The sums of colour and coverage, in which a shadow catcher lets through what is behind it.

    It passes the share of its light that the other objects leave it in the channel that they darken most. Its light
    beyond that stays as colour. So over a render of the bare scene, it gives that of the whole one.
    """
    caught, bare = totals[:, CAUGHT], totals[:, BARE]
    with np.errstate(over="ignore"):
        passed = np.divide(caught, bare, out=np.ones_like(bare), where=bare > 0).min(1, keepdims=True).clip(0, 1)
    return totals[:, SUMS] + passed * np.column_stack(
        [totals[:, BEHIND] - bare, -totals[:, CAUGHT_COUNT] * is_transparent]
    )
