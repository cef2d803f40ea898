"""What saving a picture gives."""

from pathlib import Path
from typing import NamedTuple


class Saved(NamedTuple):
    """What `save` returns."""

    files: tuple[Path, ...]
    """The one that was named, and then those beside it."""
    warnings: tuple[str, ...]
    """Of what the format could not hold."""
