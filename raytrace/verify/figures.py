"""A matplotlib figure as the bytes of a file."""

import io
import warnings
from typing import Any

from matplotlib.figure import Figure


def encode_figure(figure: Figure, file_type: str, **options: Any) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # The font may lack a name's letters.
        figure.savefig(stream, format=file_type, dpi=100, **options)
    return stream.getvalue()
