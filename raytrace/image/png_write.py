"""Writes PNG directly, since Pillow cannot write 16-bit colour."""

import struct
import zlib
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPE_BY_CHANNELS = {1: 0, 3: 2, 4: 6}
_FILTER_UP = 2
_CHUNK_BYTES = 2**20


def encode_png(
    pixels: NDArray[np.unsignedinteger], is_srgb: bool = True, notes: Mapping[str, str] | None = None
) -> bytes:
    """8 or 16-bit grey or colour, the latter with or without straight alpha."""
    height, width, channels = pixels.shape
    header = struct.pack(">IIBBBBB", width, height, 8 * pixels.itemsize, _COLOUR_TYPE_BY_CHANNELS[channels], 0, 0, 0)
    chunks = [_chunk(b"IHDR", header)]
    if is_srgb:
        chunks += [_chunk(b"sRGB", b"\0"), _chunk(b"gAMA", struct.pack(">I", 45455))]
    chunks += [_chunk(b"tEXt", f"{key}\0{text}".encode("latin-1")) for key, text in (notes or {}).items()]
    stream = _compress(pixels)
    chunks += [_chunk(b"IDAT", stream[at : at + _CHUNK_BYTES]) for at in range(0, len(stream), _CHUNK_BYTES)]
    return b"".join([SIGNATURE, *chunks, _chunk(b"IEND", b"")])


def _compress(pixels: NDArray[np.unsignedinteger]) -> bytes:
    rows = pixels.astype(pixels.dtype.newbyteorder(">")).reshape(len(pixels), -1).view(np.uint8)
    filtered = np.empty((len(rows), 1 + rows.shape[1]), np.uint8)
    filtered[:, 0] = _FILTER_UP
    filtered[:, 1:] = rows
    filtered[1:, 1:] -= rows[:-1]
    # A noisy render has no repeats worth a search: runs alone are both faster and smaller.
    deflate = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return deflate.compress(filtered.data) + deflate.flush()


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(body, zlib.crc32(kind)))
