"""What `raytrace inspect` says of a picture."""

import json
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from raytrace.errors import InputError

SUFFIXES = (".exr", ".hdr", ".pfm", ".npy", ".png", ".jpg", ".jpeg")
_SHOWN = ("version", "scene", "scene_hash", "sources", "weights", "size", "crop", "seed", "spp", "noise", "time")
_SHOWN_LAST = ("seconds", "date", "device", "stopped_by", "developed", "command")


def report_on(path: Path) -> dict[str, Any]:
    from raytrace.image.layered import read_record

    record = read_record(path)
    if record is None:
        raise InputError(path, None, "holds no record of how it was made")
    is_one_render = len(record.get("runs", ())) == 1 and record["scene"]
    # Only Python can take a key away again.
    can_be_typed = is_one_render and None not in record["overrides"].values()
    return {**record, "command": _command(record) if can_be_typed else None}


def rows_of(report: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key in (*_SHOWN, *_SHOWN_LAST):
        if (value := report.get(key)) is not None:
            yield (
                key,
                f"{value:.6g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value),
            )


def _command(record: Mapping[str, Any]) -> str:
    words = ["raytrace", "render", f"./{record['scene']}" if record["scene"].startswith("-") else record["scene"]]
    for name, value in record["options"].items():
        pairs = [f"--define={key}={text}" for key, text in value.items()] if isinstance(value, dict) else None
        words += pairs or [f"--{name}={value}"]
    words += (f"--set={key}={_toml(value)}" for key, value in record["overrides"].items())
    return shlex.join(words)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
