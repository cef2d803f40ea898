"""Combines saved pictures."""

import itertools
import math
from collections import Counter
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
from raytrace.image.layered import Layered, read_layered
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
    """Combines saved pictures, without starting Taichi. Raises `InputError`.

    Args:
        sources: Renders of one scene, which weigh as their samples do.
        weights: With these, any pictures are added up, each times its number.
    """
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


class _Crops:
    """A sum for each crop, since the canvas is not known until the last file has been read."""

    def __init__(self, warn: Warn) -> None:
        self._warn, self._layers, self._sums = warn, _Layers(), dict[tuple[int, ...], Buffer]()

    def add(self, path: Path, picture: Layered, box: _Box, weights: NDArray[np.floating]) -> None:
        if tuple(box) not in self._sums:
            self._sums[tuple(box)] = Buffer(_shape(box))
        self._sums[tuple(box)].add(picture, np.s_[:, :], weights, self._layers.take(picture, path, self._warn))

    def joined(self, canvas: _Box, *, is_mean: bool, is_placed: bool = True) -> tuple[Layered, NDArray[np.floating]]:
        """With the sum of the weights, and only once. Unless `is_placed`, each crop fills the canvas."""
        if len(self._sums) == 1:
            whole = self._sums.popitem()[1]
        else:
            whole = Buffer(_shape(canvas))
            for box in [*self._sums]:
                crop, part = self._sums.pop(box), _part(box if is_placed else canvas, canvas)
                whole.add(crop.picture(is_mean=True), part, crop.weights, self._layers.shared or set())
        return self._layers.kept(whole.picture(is_mean=is_mean)), whole.weights


def _shape(box: _Box) -> tuple[int, int]:
    return box[3] - box[1], box[2] - box[0]


def _check_whole_size(path: Path, record: Record) -> None:
    if math.prod(record["size"]) > MAX_PIXELS:
        raise InputError(path, None, f"is part of a picture with more than {MAX_PIXELS:,} pixels")


def _check_same_size(path: Path, size: Sequence[int], first_path: Path, first_size: Sequence[int]) -> None:
    if tuple(size) != tuple(first_size):
        raise InputError(path, None, "is {}x{}, but {} is {}x{}".format(*size, first_path, *first_size))


def _read_render(path: Path, warn: Warn) -> tuple[Layered, Record]:
    """One whose samples can be added to."""
    if path.suffix.lower() in DISPLAY_SUFFIXES:
        raise InputError(path, None, f"is tone-mapped, so its samples cannot be added to; use EXR, or {_BY_WEIGHTS}")
    picture = read_layered(path, (), warn, only_light=False).flattened()
    if (record := picture.record) is None or "weights" in record:
        raise InputError(path, None, f"does not record its samples, or its record is of another size; {_BY_WEIGHTS}")
    _check_whole_size(path, record)
    if any("background" in step for step in record.get("developed", ())):
        raise InputError(path, None, f"was given a background after it was rendered; merge first, or {_BY_WEIGHTS}")
    if record.get("uneven") and "samples" not in picture.passes:
        raise InputError(path, None, "its pixels have unlike numbers of samples, which only an EXR records")
    if record["denoised"]:
        warn(f"{path}: is denoised, and more samples do not undo that bias; merge first and then denoise")
    return picture, record


def _check_same_scene(path: Path, record: Record, first_path: Path, first: Record) -> None:
    _check_same_size(path, record["size"], first_path, first["size"])
    if record["scene_hash"] != first["scene_hash"]:
        key = difference(record["settings"], first["settings"])
        cause = f"is not of the same scene as {first_path}{f': {key} differs' if key else ''}"
        raise InputError(path, None, f"{cause}; {_BY_WEIGHTS}")


def _check_seeds(paths: list[Path], records: list[Record], sampled: list[NDArray[np.bool_]], canvas: _Box) -> None:
    """No pixel may have one seed's samples twice. `sampled` are the pixels of each that have any."""
    seeds = Counter(run["seed"] for record in records for run in record["runs"])
    takers = {seed: np.full(_shape(canvas), -1, np.int32) for seed, count in seeds.items() if count > 1}
    for number, (path, record) in enumerate(zip(paths, records, strict=True)):
        for run in (run for run in record["runs"] if run["seed"] in takers):
            taker = takers[run["seed"]][_part(run["crop"], canvas)]
            is_taken = sampled[number][_part(run["crop"], record["crop"])]
            if len(twice := taker[is_taken & (taker >= 0) & (taker != number)]):
                cause = f"has the same samples as {paths[twice[0]]} in {len(twice):,} pixels, since both have the seed"
                raise InputError(path, None, f"{cause} {run['seed']}; render with another --seed")
            taker[is_taken] = number


def _counts(picture: Layered, record: Record) -> NDArray[np.floating]:
    """A drawing of lines alone has none, and counts as one."""
    even = np.full((*picture.rgb.shape[:2], 1), record["spp"] or 1.0)
    return picture.passes.get("samples", even)


def _by_samples(paths: list[Path], warn: Warn) -> tuple[Layered, ImageSettings]:
    crops, records, sampled, has_counts = _Crops(warn), list[Record](), [], True
    for path in paths:
        picture, record = _read_render(path, warn)
        records.append(record)
        _check_same_scene(path, record, paths[0], records[0])
        counts, has_counts = _counts(picture, record), has_counts and "samples" in picture.passes
        # Most have no gap, and then this takes no memory.
        sampled.append(np.broadcast_to(True, counts.shape[:2]) if counts.min() > 0 else counts[..., 0] > 0)
        crops.add(path, picture, record["crop"], counts)
    corners = np.array([record["crop"] for record in records])
    canvas = [*corners[:, :2].min(0).tolist(), *corners[:, 2:].max(0).tolist()]
    _check_seeds(paths, records, sampled, canvas)
    picture, counts = crops.joined(canvas, is_mean=True)
    if gaps := np.count_nonzero(counts == 0):
        warn(f"{gaps:,} pixels have a sample in none of the pictures, and are left clear")
    is_uneven = bool(counts.min() < counts.max())
    passes = dict(picture.passes) | ({"samples": counts.astype(np.float32)} if is_uneven or has_counts else {})
    spp = float(counts[counts > 0].mean()) if counts.any() else 0.0
    record = _joint_record(records, canvas, spp) | {"uneven": is_uneven}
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
    crops, records, boxes = _Crops(warn), list[Record](), list[_Box]()
    for path, weight in zip(paths, weights, strict=True):
        picture = read_layered(path, (), warn, only_light=False).flattened()
        records.append(picture.record or {})
        boxes.append(records[-1].get("crop", [0, 0, *picture.rgb.shape[1::-1]]))
        crops.add(path, picture, boxes[-1], np.full((*picture.rgb.shape[:2], 1), float(weight)))
    # Unlike crops of one picture each go to their own place.
    is_placed = all("crop" in record for record in records) and any(box != boxes[0] for box in boxes)
    sizes = [record["size"] for record in records] if is_placed else [_shape(box)[::-1] for box in boxes]
    for path, size in zip(paths, sizes, strict=True):
        _check_same_size(path, size, paths[0], sizes[0])
    if is_placed:
        _check_whole_size(paths[0], records[0])
    for (path, one), (later, other) in itertools.combinations(zip(paths, records, strict=True), 2):
        if one.get("runs") and all(one.get(key) == other.get(key) for key in ("scene_hash", "runs")):
            warn(f"{later}: has the same samples as {path}, so the two together are no cleaner")
    picture, _ = crops.joined([0, 0, *sizes[0]], is_mean=False, is_placed=is_placed)
    record = {"record_version": RECORD_VERSION, "version": VERSION, "sources": [str(path) for path in paths]}
    picture = replace(picture, record=record | {"weights": [*map(float, weights)]})
    # What has been tone-mapped once must not be so again.
    is_display = all(path.suffix.lower() not in (".exr", ".hdr", ".pfm") for path in paths)
    return picture, ImageSettings(tonemap="clamp") if is_display else ImageSettings()
