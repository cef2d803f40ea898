"""One picture as several renders with seeds of their own."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from raytrace.image.accumulation import Buffer
from raytrace.image.layered import Layered
from raytrace.rendering.exposure import Exposure, wanted_pixels
from raytrace.rendering.outcome import Outcome
from raytrace.scene.description import Description, Scene
from raytrace.scene.settings import FILM_PASSES


def parts_of(description: Description, count: int) -> list[dict[str, Any]]:
    """The keys of `[render]` for each."""
    render = description.render
    count = 1 if description.image.lines == "alone" else min(count, render.spp)
    parts = []
    for number in range(count):
        digest = hashlib.sha256(f"part {number} of seed {render.seed}".encode()).digest()
        spp = (render.spp + count - 1 - number) // count
        # Noise goes with the root of the samples, so these targets together make the whole one.
        target = render.noise_target and render.noise_target * math.sqrt(render.spp / spp)
        parts.append(
            {"seed": int.from_bytes(digest[:8]) if number else render.seed, "spp": spp, "noise_target": target}
        )
    return parts


def joined(scene: Scene, seeds: Sequence[int], parts: Sequence[tuple[Exposure, Outcome]]) -> tuple[Exposure, Outcome]:
    """The first has the passes that do not come from light."""
    (first, outcome), wanted = parts[0], wanted_pixels(scene)
    buffer, of_light = Buffer(wanted.shape), set(FILM_PASSES.intersection(first.passes)) - {"samples"}
    for each, _ in parts:
        buffer.add(Layered(each.rgb, each.alpha, each.passes), np.s_[:, :], each.samples[..., None] * 1.0, of_light)
    mean, samples = buffer.picture(is_mean=True), np.add.reduce([each.samples for each, _ in parts], dtype=np.int32)
    passes = first.passes | dict(mean.passes) | ({"samples": samples} if "samples" in first.passes else {})
    counts, outcomes = [float(each.samples.mean(where=wanted)) for each, _ in parts], [each for _, each in parts]
    noises, reasons = [each.noise for each in outcomes], {each.stopped_by for each in outcomes}
    noise = math.hypot(*((each or 0) * count for each, count in zip(noises, counts, strict=True))) / sum(counts)
    outcome = replace(
        outcome,
        seconds={stage: max(each.seconds[stage] for each in outcomes) for stage in outcome.seconds},
        stopped_by="interrupt" if "interrupt" in reasons else "time_limit" if "time_limit" in reasons else "spp",
        noise=None if None in noises else noise,
        dropped=sum(each.dropped for each in outcomes),
        warnings=[],
        parts=list(zip(seeds, counts, strict=True)),
    )
    outcome.judge(scene.description.render, mean.rgb[wanted][None], int(sum(counts)))
    return replace(first, rgb=mean.rgb, alpha=mean.coverage, samples=samples, passes=passes), outcome
