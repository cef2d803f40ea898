"""How often `converge` fails a right picture, and how often it catches a wrong one.

Each seed is rendered once, as the command would, and then judged against every kind of reference.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from twin_scenes import for_mitsuba, for_raytrace, import_mitsuba, write_cornell

import raytrace
from raytrace.verify import TOLERANCE
from raytrace.verify.agreement import FALSE_ALARMS, agreement
from raytrace.verify.emphasis import Emphasis
from raytrace.verify.evidence import Batches, Floats, mean_of
from raytrace.verify.ladder import sample_counts
from raytrace.verify.lone_image import LoneImage
from raytrace.verify.request import Setup
from raytrace.verify.trials import Goal, Trials, Workload

SEEDS, SIDE, TOP, PEER_SPP = 100, 32, 32, 1024
"""The top is an eighth of the default, which is quicker and can only make a bias harder to catch."""
FIREFLIES = {
    "camera": {"type": "orthographic", "height": 2, "position": [0, 0, 0.5], "look_at": [0, 0, 0]},
    "image": {"size": [SIDE, SIDE]},
    "render": {"max_bounces": 1},
    "materials": {"spark": {"type": "unlit", "color": 150}},
    "objects": {
        "floor": {"shape": "rectangle", "size": 100},
        "spark": {"shape": "sphere", "radius": 0.02, "translate": [0, 0, 2], "material": "spark"},
    },
    "lights": {"lamp": {"type": "area", "size": 2, "position": [2, 0, 2], "direction": [-1, 0, -1], "luminance": 8}},
}
"""No light sample finds the spark. One path in 14,000 does, and is 200 times as bright as its pixel: 1.3% in all."""

Trial = tuple[Batches, Emphasis, bool]


def trial(tables: dict[str, Any], seed: int) -> Trial:
    """With whether the slope would fail it."""
    setup = Setup("", raytrace.load(tables, {"render.seed": seed}), "cpu", None)
    trials = Trials(setup, Workload(lambda _: None, None, 1), 0)
    ladder, batches, emphasis = trials.climb(sample_counts(TOP))
    slope = ladder.slope()
    return trials.refine_at(batches, TOP, Goal(emphasis, TOLERANCE, FALSE_ALARMS))[0], emphasis, slope.has_stalled


def failures(trials: list[Trial], references: list[Batches] | list[Floats], scale: float) -> int:
    count = 0
    for (batches, emphasis, has_stalled), other in zip(trials, references, strict=True):
        ours = Batches([each * scale for each in batches.images])
        evidence = other if isinstance(other, Batches) else LoneImage(other, 0.0, ours, emphasis)
        count += has_stalled or not agreement(ours, evidence, emphasis, TOLERANCE).passed
    return count


def judged(name: str, trials: list[Trial], more: dict[str, list[Floats]]) -> Iterator[str]:
    others = [each[0] for each in trials[1:] + trials[:1]]
    total = mean_of(each.mean for each in others) * len(trials)
    references = {
        "independent renders": others,
        "one clean image": [(total - each[0].mean) / (len(trials) - 1) for each in trials],
        "one image with as many samples": [each.mean for each in others],
        "one image with a sixteenth of them": [each.images[0] for each in others],
    }
    for kind, images in (references | more).items():
        right, brighter, darker = (failures(trials, images, scale) for scale in (1, 1.01, 0.99))
        yield f"{name}, against {kind}: of {len(trials)}, {right} false alarms; +1% caught {brighter}, -1% {darker}"


def measure(folder: Path) -> Iterator[str]:
    mitsuba, files = import_mitsuba(), write_cornell(folder, 0)
    peer = mitsuba.load_dict(for_mitsuba(files, SIDE))
    theirs = [np.array(mitsuba.render(peer, spp=PEER_SPP, seed=seed))[..., :3] for seed in range(SEEDS)]
    for name, tables, more in (
        ("Cornell box", for_raytrace(files, SIDE), {f"Mitsuba at {PEER_SPP:,} samples": theirs}),
        ("Fireflies", FIREFLIES, {}),
    ):
        yield from judged(name, [trial(tables, seed) for seed in range(SEEDS)], more)
