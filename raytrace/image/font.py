"""The font of labels that are drawn into pictures."""

import importlib.util
from pathlib import Path
from typing import Any


def label_font(size: int) -> Any:
    """Matplotlib's, which has many more letters than Pillow's own. It is found without that slow import."""
    from PIL import ImageFont

    spec = importlib.util.find_spec("matplotlib")
    path = Path(spec and spec.origin or "").parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    return ImageFont.truetype(path, size) if path.is_file() else ImageFont.load_default(size)
