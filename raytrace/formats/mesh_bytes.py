"""The content of a mesh or a pbrt file, which may be gzipped."""

import gzip
import io
import zlib
from pathlib import Path

from raytrace.errors import InputError
from raytrace.formats.paths import unzipped
from raytrace.inputs import read_bytes

# Meshes shrink to a tenth or so; a small file that swells a thousandfold is only a way to exhaust memory.
_ALWAYS_ALLOWED = 4 << 20
_ALWAYS_ALLOWED_FOR_PBRT = 64 << 20
"""Its grids of density can be nearly all zeros."""
_MOST_GROWTH = 100
_NEVER_ALLOWED = 4 << 30
_BLOCK = 1 << 20


def mesh_suffix(path: Path) -> str:
    """In lower case, and from before a final `.gz`."""
    return unzipped(path).suffix.lower()


def mesh_bytes(path: Path) -> bytes:
    data = read_bytes(path)
    # Browsers expand a download and keep its name.
    if path.suffix.lower() != ".gz" or not data.startswith(b"\x1f\x8b"):
        return data
    always_allowed = _ALWAYS_ALLOWED if mesh_suffix(path) in (".obj", ".ply", ".stl") else _ALWAYS_ALLOWED_FOR_PBRT
    compressed, expanded = io.BytesIO(data), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=compressed) as stream:
            while block := stream.read(_BLOCK):
                limit = min(max(always_allowed, _MOST_GROWTH * compressed.tell()), _NEVER_ALLOWED)
                if expanded.tell() + len(block) > limit:
                    cause = f"it expands to more than {limit >> 20} MiB; if that is right, expand it with gunzip"
                    raise InputError(path, None, cause)
                expanded.write(block)
    except EOFError:
        raise InputError(path, f"byte {len(data)}", "the file ends inside its compressed data") from None
    except (OSError, zlib.error) as error:
        raise InputError(path, None, f"the compressed data is damaged: {error}") from None
    return expanded.getvalue()
