"""Numbers as colours."""

import numpy as np
from numpy.typing import NDArray


def false_colour(values: NDArray[np.floating], scheme: str) -> NDArray[np.uint8]:
    """sRGB for values from 0 to 1, by one of Matplotlib's colour maps."""
    from matplotlib import colormaps

    return np.ascontiguousarray(colormaps[scheme](values.clip(0, 1), bytes=True)[..., :3])
