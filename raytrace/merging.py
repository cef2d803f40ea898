"""Combines saved pictures."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.developing import Developed, finishing_of
from raytrace.errors import InputError, Warn
from raytrace.formats.digest import difference
from raytrace.image.accumulation import Buffer, Part
from raytrace.image.layered import Layered, read_layered, read_record
from raytrace.image.record import RECORD_VERSION, Record
from raytrace.image.write import DISPLAY_SUFFIXES
from raytrace.scene.problems import shown
from raytrace.scene.settings import MAX_PIXELS, ImageSettings
from raytrace.scene.values import LARGEST
from raytrace.version import VERSION

_Box = Sequence[int]
"""Left, top, right and bottom."""
_BY_WEIGHTS = "give --weights to combine any pictures"


def merge(sources: Sequence[str | PathLike[str]], weights: Sequence[float] | None = None) -> Developed:
    """Renders of one scene by their sample counts, or any pictures times `weights`. Raises `InputError`."""
    if isinstance(sources, str | PathLike) or not sources:
        raise InputError(None, "sources", "must be a list of one or more files")
    paths, warnings = [Path(each) for each in sources], list[str]()
    if weights is None:
        picture, settings = _by_samples(paths, warnings.append)
    else:
        picture, settings = _by_weights(paths, weights, warnings.append)
    return Developed(tuple(dict.fromkeys(warnings)), None, picture.unflattened(), settings)


@dataclass
class _Layers:
    """The passes that all the pictures so far have."""

    shared: set[str] | None = None
    first: Layered | None = None

    def take(self, picture: Layered, path: Path, warn: Warn) -> set[str]:
        own = picture.passes.keys() - {"samples"}
        if self.shared is None:
            self.shared, self.first = own, picture
        assert self.first
        if picture.names != self.first.names:
            own -= {"object_id", "material_id"}
        if lost := sorted(self.shared ^ own) + list(picture.strays):
            warn(f"{path}: what is not alike in every picture is left out: {', '.join(lost)}")
        self.shared = self.shared & own
        return self.shared

    def kept(self, picture: Layered) -> Layered:
        assert self.first and self.shared is not None
        names = self.first.names if self.shared & {"object_id", "material_id"} else {}
        return replace(picture, passes={name: picture.passes[name] for name in self.shared}, names=names)


def _part(box: _Box, canvas: _Box) -> Part:
    return slice(box[1] - canvas[1], box[3] - canvas[1]), slice(box[0] - canvas[0], box[2] - canvas[0])


def _renders(paths: list[Path]) -> list[Record]:
    """Their records, if they can be merged."""
    records: list[Record] = []
    for path in paths:
        if path.suffix.lower() in DISPLAY_SUFFIXES:
            raise InputError(
                path, None, f"is tone-mapped, so its samples cannot be added to; use EXR, or {_BY_WEIGHTS}"
            )
        record = read_record(path)
        if record is None or "weights" in record:
            raise InputError(path, None, f"does not record its samples; {_BY_WEIGHTS}")
        if records and record["size"] != records[0]["size"]:
            sizes = ["{}x{}".format(*each["size"]) for each in (record, records[0])]
            raise InputError(path, None, f"is {sizes[0]}, but {paths[0]} is {sizes[1]}")
        if records and record["scene_hash"] != records[0]["scene_hash"]:
            key = difference(record["settings"], records[0]["settings"])
            cause = f"is not of the same scene as {paths[0]}{f': {key} differs' if key else ''}"
            raise InputError(path, None, f"{cause}; {_BY_WEIGHTS}")
        if any("background" in step for step in record.get("developed", ())):
            raise InputError(path, None, f"was given a background after it was rendered; merge first, or {_BY_WEIGHTS}")
        records.append(record)
    if math.prod(records[0]["size"]) > MAX_PIXELS:
        raise InputError(paths[0], None, f"is part of a picture with more than {MAX_PIXELS:,} pixels")
    return records


def _counts(picture: Layered, record: Record) -> NDArray[np.floating]:
    """A drawing of lines alone has none, and counts as one."""
    even = np.full((*picture.rgb.shape[:2], 1), record["spp"] or 1.0)
    return picture.passes.get("samples", even)


def _by_samples(paths: list[Path], warn: Warn) -> tuple[Layered, ImageSettings]:
    records = _renders(paths)
    corners = np.array([record["crop"] for record in records])
    canvas = [*corners[:, :2].min(0).tolist(), *corners[:, 2:].max(0).tolist()]
    shape = canvas[3] - canvas[1], canvas[2] - canvas[0]
    buffer, layers, has_counts = Buffer(shape), _Layers(), True
    seeds = [run["seed"] for record in records for run in record["runs"]]
    takers = {seed: np.full(shape, -1, np.int32) for seed in set(seeds) if seeds.count(seed) > 1}
    for number, (path, record) in enumerate(zip(paths, records, strict=True)):
        picture = read_layered(path, (), warn).flattened()
        if picture.record is None:
            raise InputError(path, None, f"is not the picture that its record is of; {_BY_WEIGHTS}")
        if record.get("uneven") and "samples" not in picture.passes:
            raise InputError(path, None, "its pixels have unlike numbers of samples, which only an EXR records")
        counts, has_counts = _counts(picture, record), has_counts and "samples" in picture.passes
        if record["denoised"]:
            warn(f"{path}: is denoised, and more samples do not undo that bias; merge first and then denoise")
        for run in (run for run in record["runs"] if run["seed"] in takers):
            taker = takers[run["seed"]][_part(run["crop"], canvas)]
            is_taken = counts[_part(run["crop"], record["crop"])][..., 0] > 0
            if len(twice := taker[is_taken & (taker >= 0) & (taker != number)]):
                cause = f"has the same samples as {paths[twice[0]]} in {len(twice):,} pixels, since both have the seed"
                raise InputError(path, None, f"{cause} {run['seed']}; render with another --seed")
            taker[is_taken] = number
        buffer.add(picture, _part(record["crop"], canvas), counts, layers.take(picture, path, warn))
    picture, counts = layers.kept(buffer.picture(is_mean=True)), buffer.weights
    if gaps := np.count_nonzero(counts == 0):
        warn(f"{gaps:,} pixels have a sample in none of the pictures, and are left clear")
    is_uneven = bool(counts.min() < counts.max())
    passes = dict(picture.passes) | ({"samples": counts.astype(np.float32)} if is_uneven or has_counts else {})
    record = _joint_record(records, canvas, float(counts[counts > 0].mean()) if counts.any() else 0.0) | {
        "uneven": is_uneven
    }
    return replace(picture, passes=passes, record=record), finishing_of(record, paths[0])


def _joint_record(records: list[Record], canvas: _Box, spp: float) -> dict[str, Any]:
    runs, first = [run for record in records for run in record["runs"]], records[0]
    seeds = {run["seed"] for run in runs}
    cameras = []
    for camera in first.get("cameras", ()):
        if intrinsics := camera.get("intrinsics"):
            moved = np.array(intrinsics)
            moved[:2, 2] += np.subtract(first["crop"][:2], canvas[:2])
            camera = camera | {"intrinsics": moved.tolist()}
        cameras.append(camera)
    return {key: value for key, value in first.items() if key not in ("noise", "stopped_by", "developed")} | {
        "seed": seeds.pop() if len(seeds) == 1 else None,
        "crop": canvas,
        "spp": spp,
        "seconds": sum(record["seconds"] for record in records),
        "denoised": any(record["denoised"] for record in records),
        "cameras": cameras,
        "runs": runs,
    }


def _by_weights(paths: list[Path], weights: Sequence[float], warn: Warn) -> tuple[Layered, ImageSettings]:
    if len(weights) != len(paths):
        raise InputError(None, "weights", f"there are {len(weights)} for {len(paths)} pictures")
    if not all(isinstance(each, int | float | np.number) and abs(each) <= LARGEST for each in weights):
        raise InputError(None, "weights", f"must be finite numbers, not {shown(list(weights))}")
    buffer, layers, records = None, _Layers(), []
    # Unlike crops of one picture each go to their own place.
    crops = {str((read_record(path) or {}).get("crop")) for path in paths}
    for path, weight in zip(paths, weights, strict=True):
        picture = read_layered(path, (), warn, only_light=False).flattened()
        size = picture.record.get("size") if picture.record and len(crops) > 1 and "None" not in crops else None
        box = picture.record["crop"] if picture.record and size else (0, 0, *picture.rgb.shape[1::-1])
        shape = (size or box[2:])[1], (size or box[2:])[0]
        buffer = buffer or Buffer(shape)
        if shape != (first := buffer.weights.shape[:2]):
            raise InputError(path, None, f"is {shape[1]}x{shape[0]}, but {paths[0]} is {first[1]}x{first[0]}")
        even = np.full((*picture.rgb.shape[:2], 1), float(weight))
        buffer.add(picture, _part(box, (0, 0)), even, layers.take(picture, path, warn))
        records.append(picture.record or {})
    for (path, one), (later, other) in itertools.combinations(zip(paths, records, strict=True), 2):
        if one.get("runs") and all(one.get(key) == other.get(key) for key in ("scene_hash", "runs")):
            warn(f"{later}: has the same samples as {path}, so the two together are no cleaner")
    assert buffer
    record = {"record_version": RECORD_VERSION, "version": VERSION, "sources": [str(path) for path in paths]}
    picture = replace(layers.kept(buffer.picture(is_mean=False)), record=record | {"weights": [*map(float, weights)]})
    # What has been tone-mapped once must not be so again.
    is_display = all(path.suffix.lower() not in (".exr", ".hdr", ".pfm") for path in paths)
    return picture, ImageSettings(tonemap="clamp") if is_display else ImageSettings()
