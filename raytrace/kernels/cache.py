"""The folder where compiled kernels are kept between runs."""

import contextlib
import functools
import hashlib
import os
import platform
import shutil
import time
from pathlib import Path

import platformdirs

from raytrace.kernels.language import PACKAGE, ti

UNUSED_SECONDS = 30 * 86_400


@functools.cache
def fingerprint() -> str:
    digest = hashlib.sha256(f"{PACKAGE} {ti.__version__} {platform.machine()} {os.cpu_count()}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def cache_root() -> Path | None:
    """None if the user has no home folder."""
    try:
        return Path(os.environ.get("RAYTRACE_CACHE") or platformdirs.user_cache_dir("raytrace"))
    except (OSError, RuntimeError):
        return None


def open_cache(backend: str) -> Path | None:
    """The folder for this version of the kernels, or None if none can be written."""
    if (root := cache_root()) is None:
        return None
    try:
        folder = root / "kernels" / f"{backend}-{fingerprint()}"
        folder.mkdir(parents=True, exist_ok=True)
        folder.touch()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        for other in folder.parent.glob(f"{backend}-{'[0-9a-f]' * 16}"):
            if other.stat().st_mtime < time.time() - UNUSED_SECONDS:
                shutil.rmtree(other)
    return folder if os.access(folder, os.W_OK) else None
