"""Opens a .gltf or .glb file, and checks that its version and extensions can be read."""

import json
import struct
from pathlib import Path
from typing import Any

from raytrace.errors import InputError
from raytrace.formats.gltf.fields import Document, Fields
from raytrace.formats.once import Warnings
from raytrace.formats.request import Request
from raytrace.formats.scene_syntax import MAX_DEPTH
from raytrace.formats.text import decode_text
from raytrace.inputs import read_bytes
from raytrace.scene.problems import shown

_MATERIAL_EXTENSIONS = (
    *("anisotropy", "clearcoat", "diffuse_transmission", "dispersion", "emissive_strength", "ior"),
    *("pbrSpecularGlossiness", "sheen", "specular", "transmission", "unlit", "variants", "volume"),
)
EXTENSIONS = (
    *("EXT_mesh_gpu_instancing", "EXT_meshopt_compression", "EXT_texture_webp", "KHR_draco_mesh_compression"),
    *("KHR_lights_punctual", "KHR_mesh_quantization", "KHR_meshopt_compression", "KHR_node_visibility"),
    "KHR_texture_transform",
    *(f"KHR_materials_{name}" for name in _MATERIAL_EXTENSIONS),
)
_HEADER = struct.Struct("<4sII")
_CHUNK_HEADER = struct.Struct("<I4s")


def open_document(path: Path, request: Request) -> tuple[Document, memoryview | None]:
    """The JSON, and a GLB's binary chunk. The content tells the two forms apart, and not the suffix."""
    data, binary = read_bytes(path), None
    if data.startswith(b"glTF"):
        data, binary = _split_glb(path, memoryview(data))
    elif data.startswith(b"version https://git-lfs"):
        raise InputError(path, None, "this is a Git LFS pointer and not the model; run `git lfs pull`")
    document = Document(path, request, _parse(path, decode_text(data).rstrip("\0")), Warnings(request.warn))
    _check_version(document.root.table("asset"))
    _check_extensions(document)
    return document, binary


def _split_glb(path: Path, data: memoryview) -> tuple[bytes, memoryview | None]:
    if len(data) < _HEADER.size:
        raise InputError(path, f"byte {len(data)}", "the file ends inside its header")
    _, version, length = _HEADER.unpack_from(data)
    if version != 2:
        raise InputError(path, "byte 4", f"this is GLB version {version}, and only version 2 can be read")
    if length > len(data):
        raise InputError(path, f"byte {len(data)}", f"the file ends too early: its header promises {length:,} bytes")
    chunks: dict[bytes, memoryview] = {}
    offset = _HEADER.size
    while len(chunks) < 2 and offset + _CHUNK_HEADER.size <= length:
        size, kind = _CHUNK_HEADER.unpack_from(data, offset)
        start = offset + _CHUNK_HEADER.size
        if start + size > length:
            raise InputError(path, f"byte {offset}", f"a chunk of {size:,} bytes runs past the end of the file")
        chunks.setdefault(kind, data[start : start + size])
        offset = start + size
    if b"JSON" not in chunks:
        raise InputError(path, f"byte {_HEADER.size}", "the JSON chunk is missing")
    return bytes(chunks[b"JSON"]), chunks.get(b"BIN\0")


def _parse(path: Path, text: str) -> dict[str, Any]:
    if not text.lstrip().startswith("{"):
        raise InputError(path, None, "is not glTF: it starts with neither { nor glTF" if text.strip() else "is empty")
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        is_cut = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the JSON ends too early" if is_cut else f"invalid JSON at {shown(text[error.pos :][:20])}"
        raise InputError(path, f"line {error.lineno}, column {error.colno}", cause) from None
    except (RecursionError, ValueError):
        raise InputError(path, None, "its JSON is nested too deeply, or has a number with too many digits") from None


def _check_version(asset: Fields) -> None:
    if (version := asset.text("version")).partition(".")[0] != "2":
        raise asset.error("version", f"is {shown(version)}, and only glTF 2 can be read")
    if (least := asset.text("minVersion", "2.0")) != "2.0":
        raise asset.error("minVersion", f"is {shown(least)}, and only glTF 2.0 can be read")


def _check_extensions(document: Document) -> None:
    root = document.root
    if lacking := [name for name in root.texts("extensionsRequired") if name not in EXTENSIONS]:
        raise root.error("extensionsRequired", f"the file cannot be read without {', '.join(lacking)}: not supported")
    for name in [*root.texts("extensionsUsed"), *_extensions_within(document)]:
        if name not in EXTENSIONS:
            document.warn(f"the extension {name} is not supported; the model is shown without it")


def _extensions_within(document: Document) -> list[str]:
    """Exporters do not always declare what they use."""
    names: list[str] = []
    level: list[Any] = [document.json]
    for _ in range(MAX_DEPTH):
        tables = [each for each in level if isinstance(each, dict)]
        names += [name for table in tables if isinstance(table.get("extensions"), dict) for name in table["extensions"]]
        level = [item for each in level if isinstance(each, list) for item in each]
        level += [item for table in tables for key, item in table.items() if key != "extras"]
    if level:
        raise InputError(document.path, None, f"is nested more than {MAX_DEPTH} levels deep")
    return names
