"""The files that saving one output may write."""

from collections.abc import Collection
from pathlib import Path

from raytrace.image.passes import beside
from raytrace.image.record import sidecar_of


def files_with(output: Path, passes: Collection[str]) -> list[Path]:
    """Itself, and then those beside it."""
    suffix, files = output.suffix.lower(), [output]
    if suffix in (".png", ".npy"):
        files += [beside(output, name) for name in passes]
        files += [beside(output, "names", ".json")] * any(name in passes for name in ("object_id", "material_id"))
    return files + [sidecar_of(output)] * (suffix in (".pfm", ".npy"))
