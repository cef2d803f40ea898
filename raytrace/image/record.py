"""The record of how a picture was made, as each format carries it."""

import json
import re
import struct
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from raytrace.errors import InputError
from raytrace.scene.values import MAX_SIDE

Record = Mapping[str, Any]

RECORD_VERSION = 1
NAME = "raytrace/record"
"""Of the EXR attribute and the PNG text. It also opens each comment of a JPEG or HDR."""
_TAG = NAME.encode() + b" "
_COMMENT, _START_OF_SCAN = 0xFE, 0xDA
_Edge = Annotated[int, Field(ge=0, le=MAX_SIDE)]


class _Run(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True, strict=True)
    seed: int
    crop: Annotated[list[_Edge], Field(min_length=4, max_length=4)]
    spp: Annotated[float, Field(ge=0)]


class _Needed(_Run):
    """What is read back. A merged picture has no one seed."""

    seed: int | None  # type: ignore[assignment]
    scene: str | None
    scene_hash: str
    options: dict[str, str | dict[str, str]]
    overrides: dict[str, Any]
    settings: dict[str, dict[str, Any]]
    size: Annotated[list[_Edge], Field(min_length=2, max_length=2)]
    seconds: float
    denoised: bool
    runs: list[_Run]

    @model_validator(mode="after")
    def _check_crops(self) -> Self:
        for left, top, right, bottom in (self.crop, *(run.crop for run in self.runs)):
            if not (left < right <= self.size[0] and top < bottom <= self.size[1]):
                raise ValueError("a crop lies outside the picture")
        return self


def encode_record(record: Record) -> str:
    """One line of ASCII."""
    return json.dumps(record, default=dict)


def decode_record(text: str | bytes | None, source: Path) -> Record | None:
    if not text:
        return None
    try:
        record = json.loads(text)
        if (version := record["record_version"]) > RECORD_VERSION:
            cause = f"its version, {version}, is newer than this program reads; upgrade raytrace"
            raise InputError(source, NAME, cause)
        if "weights" not in record:
            _Needed.model_validate(record)
    except (ValidationError, ValueError, TypeError, KeyError, RecursionError):
        raise InputError(source, NAME, "the record of how the picture was made is damaged") from None
    return dict(record)


def sidecar_of(path: Path) -> Path:
    """For PFM and NPY, which have no place for text."""
    return path.with_name(f"{path.name}.json")


def _pieces(text: str, length: int) -> Iterator[bytes]:
    return (_TAG + text[start : start + length].encode() for start in range(0, len(text), length))


def hdr_comments(text: str) -> bytes:
    """Short lines, since many readers have 128 bytes for one."""
    return b"".join(b"#" + piece + b"\n" for piece in _pieces(text, 96))


def jpeg_comments(text: str) -> bytes:
    return b"".join(struct.pack(">BBH", 0xFF, _COMMENT, len(piece) + 2) + piece for piece in _pieces(text, 65_000))


def record_text(data: bytes, kind: str, path: Path) -> bytes | None:
    """Of any format but EXR, whose header its library reads."""
    if kind == "HDR":
        return b"".join(re.findall(b"^#" + _TAG + b"(.*)$", data[: data.find(b"\n\n")], re.MULTILINE))
    if kind == "PNG" and (start := data.find(b"tEXt" + NAME.encode() + b"\0")) > 0:
        return data[start + 4 :][len(_TAG) : int.from_bytes(data[start - 4 : start])]
    if kind == "JPEG":
        return b"".join(_comments_of_jpeg(data))
    try:
        return sidecar_of(path).read_bytes() if kind in ("PFM", "NPY") else None
    except OSError:
        return None


def _comments_of_jpeg(data: bytes) -> Iterator[bytes]:
    start = 2
    while start + 4 <= len(data) and data[start + 1] != _START_OF_SCAN:
        end = start + 2 + int.from_bytes(data[start + 2 : start + 4])
        if data[start + 1] == _COMMENT and data.startswith(_TAG, start + 4):
            yield data[start + 4 + len(_TAG) : end]
        start = end
