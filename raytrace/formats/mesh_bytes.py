"""The content of a mesh file, which may be gzipped."""

import gzip
import io
import zlib
from pathlib import Path

from raytrace.errors import InputError
from raytrace.formats.paths import unzipped
from raytrace.inputs import read_bytes

# Meshes shrink to a tenth or so; a small file that swells a thousandfold is only a way to exhaust memory.
_ALWAYS_ALLOWED = 64 << 20
_MOST_GROWTH = 100
_NEVER_ALLOWED = 4 << 30
_BLOCK = 4 << 20


def mesh_suffix(path: Path) -> str:
    """In lower case, and from before a final `.gz`."""
    return unzipped(path).suffix.lower()


def mesh_bytes(path: Path) -> bytes:
    data = read_bytes(path)
    # Browsers expand a download and keep its name.
    if path.suffix.lower() != ".gz" or not data.startswith(b"\x1f\x8b"):
        return data
    limit = min(max(_ALWAYS_ALLOWED, _MOST_GROWTH * len(data)), _NEVER_ALLOWED)
    expanded = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while block := stream.read(_BLOCK):
                if expanded.tell() + len(block) > limit:
                    cause = f"it expands to more than {limit >> 20} MiB; if that is right, expand it with gunzip"
                    raise InputError(path, None, cause)
                expanded.write(block)
    except EOFError:
        raise InputError(path, f"byte {len(data)}", "the file ends inside its compressed data") from None
    except (OSError, zlib.error) as error:
        raise InputError(path, None, f"the compressed data is damaged: {error}") from None
    return expanded.getvalue()
