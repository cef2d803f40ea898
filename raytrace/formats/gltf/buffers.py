"""The bytes behind URIs, buffers and buffer views."""

import base64
import re
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from raytrace.formats.gltf.compression import decode_meshopt
from raytrace.formats.gltf.fields import Document, Fields
from raytrace.formats.paths import find_file
from raytrace.inputs import read_bytes
from raytrace.scene.problems import shown

_REMOTE = re.compile(r"(?!file:)[a-z][a-z0-9+.-]+://", re.IGNORECASE)


class MissingBuffer(Exception):
    """Raised only while missing files are being listed. Whatever needs the buffer is left out."""


def inline_bytes(owner: Fields) -> bytes | None:
    """What a buffer's or image's URI holds, if it is a data URI."""
    uri = owner.text("uri")
    if uri[:5].lower() != "data:":
        return None
    header, _, payload = uri.partition(",")
    try:
        data = unquote_to_bytes(payload)
        if not header.lower().endswith(";base64"):
            return data
        digits = b"".join(data.split()).rstrip(b"=")
        return base64.b64decode(digits + b"=" * (-len(digits) % 4), altchars=b"-_", validate=True)
    except ValueError:
        raise owner.error("uri", "its base64 data is damaged") from None


def linked_file(owner: Fields) -> Path | None:
    """The file that a URI names. Some exporters do not escape it, so it is also tried as written."""
    uri, document = owner.text("uri"), owner.document
    if _REMOTE.match(uri):
        if document.request.missing is not None:
            document.request.missing.append(uri)
        return None
    unescaped = unquote(uri.removeprefix("file://") if uri.startswith("file:///") else uri)
    folder = document.path.absolute().parent
    return find_file(unescaped, folder) or find_file(uri, folder) or document.request.find(unescaped, document.path)


def not_found(owner: Fields) -> str:
    uri = owner.text("uri")
    return f"{shown(uri)} is on the network, and is not fetched" if _REMOTE.match(uri) else f"cannot find {shown(uri)}"


class Buffers:
    """Reads each buffer and decodes each view once, and only when it is needed."""

    def __init__(self, document: Document, binary_chunk: memoryview | None) -> None:
        self._document, self._binary_chunk = document, binary_chunk
        self._buffers: dict[Fields, memoryview | None] = {}
        self._views: dict[Fields, memoryview] = {}

    def view(self, owner: Fields) -> memoryview:
        """The bytes of `owner`'s buffer view."""
        view = owner.follow("bufferView", "bufferViews")
        if view not in self._views:
            packed = view.extension("KHR_meshopt_compression") or view.extension("EXT_meshopt_compression")
            self._views[view] = decode_meshopt(packed, self._slice(packed)) if packed else self._slice(view)
        return self._views[view]

    def _slice(self, view: Fields) -> memoryview:
        buffer = view.follow("buffer", "buffers")
        if buffer not in self._buffers:
            self._buffers[buffer] = self._read(buffer)
        if (data := self._buffers[buffer]) is None:
            raise MissingBuffer
        start = view.whole("byteOffset", 0)
        if (end := start + view.whole("byteLength")) > len(data):
            raise view.error("", f"ends at byte {end:,} of {buffer.place}, which has {len(data):,}")
        return data[start:end]

    def _read(self, buffer: Fields) -> memoryview | None:
        if "uri" not in buffer:
            if buffer.place != "buffers[0]" or self._binary_chunk is None:
                raise buffer.error("", "has no uri, and is not the binary chunk of a GLB file")
            data, source = self._binary_chunk, "the binary chunk"
        elif (inline := inline_bytes(buffer)) is not None:
            data, source = memoryview(inline), "its data"
        elif path := linked_file(buffer):
            data, source = memoryview(read_bytes(path)), shown(path.name)
        elif self._document.request.missing is None:
            raise buffer.error("uri", not_found(buffer))
        else:
            return None
        if len(data) < (length := buffer.whole("byteLength")):
            raise buffer.error("byteLength", f"is {length:,}, but {source} ends after {len(data):,} bytes")
        return data
