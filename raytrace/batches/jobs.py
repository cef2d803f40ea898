"""An order, multiplied out."""

import hashlib
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from raytrace.batches.counted import MOST_JOBS
from raytrace.batches.orders import Order, Row
from raytrace.batches.patterns import Ambiguous, Pattern
from raytrace.batches.settings import Settings, layered, names_a_file, value_of
from raytrace.errors import InputError
from raytrace.formats.assignments import parse_key
from raytrace.formats.paths import unzipped
from raytrace.scene.description import Scene

DEFAULT_FPS = 24.0
_FRAMED_TIMES = 9

Cameras = Callable[[Row, Settings], Sequence[str | None]]
_Step = tuple[Settings, Settings, float | None]
"""Of one job: its parameters, its settings and its angle."""


@dataclass(frozen=True)
class Shot:
    """A job's place in a moving picture."""

    sequence: int
    """The number of the job with the first frame."""
    fps: float
    angle: float | None
    times: tuple[float, ...]
    """Some of the sequence's, from its first to its last, which a bare model is framed for."""


@dataclass(frozen=True, eq=False, slots=True)
class Job:
    """One picture of a batch."""

    index: int
    """Its number, from 0."""
    scene: Path | None
    """None if it was not given as a file."""
    parameters: dict[str, Any]
    """What tells it from the others: its row's keys, swept and drawn ones, `draw`, `camera`, `frame` and `angle`."""
    outputs: tuple[Path, ...]
    """Its patterns, filled in."""
    _row: Row = field(repr=False)
    _settings: Settings = field(repr=False)
    _shot: Shot | None = field(repr=False)


def scene_name(row: Row) -> str:
    path = _file_of(row)
    return unzipped(path).stem if path else "scene"


def _file_of(row: Row) -> Path | None:
    return row.source if isinstance(row.source, Path) else row.source.source if isinstance(row.source, Scene) else None


def _sweeps(order: Order) -> list[Settings]:
    combine = zip if order.zipped and order.sweep else itertools.product
    return [dict(zip(order.sweep, values, strict=True)) for values in combine(*order.sweep.values())]


def _count_of(order: Order) -> int:
    """For one row and one camera. Raises `InputError` if its parts do not fit together."""
    lengths = {key: len(values) for key, values in order.sweep.items()}
    if order.zipped and len(set(lengths.values())) > 1:
        counts = ", ".join(f"{key} has {length}" for key, length in lengths.items())
        raise InputError(None, "sweep", f"to go in step they need equally many values, but {counts}")
    if order.random and not order.draws:
        raise InputError(None, "random", "needs a number of draws")
    for key in order.random.keys() & order.sweep.keys():
        raise InputError(None, key, "is both swept and drawn")
    if order.all_cameras and "camera" in {*order.sweep, *order.random, *order.settings}:
        raise InputError(None, "camera", "cannot be chosen if every camera is asked for")
    if order.shutter is not None and not order.frames:
        raise InputError(None, "shutter", "counts in frames, and there are none; set camera.shutter in seconds")
    sweeps = max(lengths.values(), default=1) if order.zipped else math.prod(lengths.values())
    return sweeps * (order.draws or 1) * len(order.frames or [0]) * (order.orbit or 1)


def _draws(order: Order, row: Row, settings: Settings) -> Iterator[tuple[Settings, Settings]]:
    """Parameters, and settings. A key's values depend on nothing but the seed, the scene's name and the draw."""
    if not order.draws:
        yield {}, {}
    for draw in range(order.draws or 0):
        stream = f"{settings.get('render.seed', 0)} {scene_name(row)} {row.name} {draw}"
        drawn = {key: value_of(key, each.draw(f"{stream} {key}")) for key, each in order.random.items()}
        # A dataset whose pictures shared their noise would teach a network that noise.
        seed = int.from_bytes(hashlib.sha256(stream.encode(errors="replace")).digest()[:4])
        yield {"draw": draw} | drawn, layered({"render.seed": seed}, drawn)


def _steps(order: Order, settings: Settings) -> Iterator[list[_Step]]:
    """The sequences. With frames and an orbit, each angle has all the frames."""
    angles = [360 * step / order.orbit for step in range(order.orbit)] if order.orbit else []
    if not order.frames:
        yield [({"frame": step, "angle": angle}, {}, angle) for step, angle in enumerate(angles)] or [({}, {}, None)]
        return
    fps, start = order.fps or DEFAULT_FPS, settings.get("render.time", 0)
    if isinstance(start, bool) or not isinstance(start, int | float):
        raise InputError(None, "render.time", f"must be a number, not {start!r}")
    common: Settings = {} if order.shutter is None else {"camera.shutter": [0, order.shutter / fps]}
    common |= {} if fps == DEFAULT_FPS or "image.flow_interval" in settings else {"image.flow_interval": 1 / fps}
    for angle in angles or [None]:  # type: ignore[list-item]
        view = {} if angle is None else {"angle": angle}
        yield [
            (view | {"frame": frame}, common | {"render.time": start + frame / fps}, angle) for frame in order.frames
        ]


def _base(order: Order, row: Row) -> Settings:
    return layered(order.defaults, row.settings, order.settings)


def _sequences(order: Order, row: Row, cameras: Sequence[str | None]) -> Iterator[list[_Step]]:
    base = _base(order, row)
    own = {key: base[key] for key in row.settings}
    for swept in _sweeps(order):
        for (drawn, noise), camera in itertools.product(_draws(order, row, layered(base, swept)), cameras):
            view = {} if camera is None else {"camera": camera}
            parameters, settings = own | swept | drawn | view, layered(base, swept, noise, view)
            for steps in _steps(order, settings):
                yield [(parameters | more, layered(settings, changes), angle) for more, changes, angle in steps]


def fields_of(row: Row, index: int, parameters: Settings, settings: Settings, keys: Sequence[str] = ()) -> Settings:
    """Of a pattern. Those `keys` are there too, though this job leaves them as the scene has them."""
    values, by_word = (
        dict.fromkeys(keys, "default") | {key: settings[key] for key in keys if key in settings},
        defaultdict(list),
    )
    for key, value in (values | parameters).items():
        is_file = isinstance(value, str) and names_a_file(key)
        values[key] = unzipped(Path(value.replace("\\", "/"))).stem if is_file else value
        by_word[parse_key(key)[-1]].append(key)
    words = {word: values[owners[0]] if len(owners) == 1 else Ambiguous(owners) for word, owners in by_word.items()}
    camera = settings.get("camera")
    built_in = {"scene": scene_name(row), "index": index, "name": row.name or scene_name(row)}
    built_in |= {"frame": parameters.get("frame", 0), "camera": camera if isinstance(camera, str) else "default"}
    return ({"seed": settings["render.seed"]} if "render.seed" in settings else {}) | words | values | built_in


def _counted(orders: Sequence[Order], cameras_of: Cameras) -> dict[tuple[Order, Row], Sequence[str | None]]:
    """Refuses too many jobs before any is made. Gives the cameras of the rows that are seen through all of theirs."""
    if (count := sum(len(order.rows) * _count_of(order) for order in orders)) > MOST_JOBS:
        raise InputError(None, None, f"that is {count:,} jobs, and the most in one batch is {MOST_JOBS:,}")
    cameras = {}
    for order in orders:
        for row in order.rows if order.all_cameras else ():
            cameras[order, row] = cameras_of(row, _base(order, row))
            if (count := count + (len(cameras[order, row]) - 1) * _count_of(order)) > MOST_JOBS:
                raise InputError(None, None, f"with its cameras, the batch has more than {MOST_JOBS:,} jobs")
    return cameras


def jobs_of(orders: Sequence[Order], cameras_of: Cameras, default_output: bool) -> list[Job]:
    """Scenes vary most slowly, then sweeps, draws, cameras and frames."""
    cameras = _counted(orders, cameras_of)
    names = [row.name or scene_name(row) for order in orders for row in order.rows]
    is_plain = len(names) == len(set(names)) and not cameras and all(_count_of(order) == 1 for order in orders)
    default = (Pattern("{name}.png" if is_plain else "{name}_{index:04}.png"),) * default_output
    jobs: list[Job] = []
    for order in orders:
        keys = list({key: None for row in order.rows for key in row.settings})
        for row in order.rows:
            for steps in _sequences(order, row, cameras.get((order, row), [None])):
                times = [settings["render.time"] for _, settings, _ in steps] if order.frames else []
                some, first = tuple(dict.fromkeys([*times[:: 1 + len(times) // _FRAMED_TIMES], *times[-1:]])), len(jobs)
                for parameters, settings, angle in steps:
                    fields = fields_of(row, len(jobs), parameters, settings, keys)
                    outputs = tuple(
                        dict.fromkeys(each.filled(fields) for each in row.output or order.output or default)
                    )
                    shot = Shot(first, order.fps or DEFAULT_FPS, angle, some) if order.frames or order.orbit else None
                    jobs.append(Job(len(jobs), _file_of(row), parameters, outputs, row, settings, shot))
    return jobs
