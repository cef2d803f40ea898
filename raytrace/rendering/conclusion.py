"""From an exposure to a result with its record."""

import json
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from raytrace.formats.digest import content_hash, settings_of
from raytrace.image.layered import Layered
from raytrace.image.record import RECORD_VERSION, encode_record
from raytrace.rendering.exposure import Exposure, denoises, folded, wanted_pixels
from raytrace.rendering.outcome import Outcome
from raytrace.rendering.result import Result, is_uneven
from raytrace.scene.description import Scene
from raytrace.scene.views import opencv_cameras
from raytrace.version import VERSION

_NOT_DENOISED = "the render was interrupted, so it was not denoised; `raytrace develop --denoise` can do that"


def denoised_if_asked(scene: Scene, exposure: Exposure, outcome: Outcome, threads: int | None) -> Exposure:
    if not denoises(scene.description):
        return exposure
    if outcome.stopped_by == "interrupt":
        # Denoising can take many seconds, and Ctrl-C is waiting.
        outcome.warnings.append(_NOT_DENOISED)
        return exposure
    with outcome.timing("denoise"):
        return exposure.denoised(scene.description, threads)


def concluded(scene: Scene, exposure: Exposure, outcome: Outcome) -> Result:
    result = bare_result(scene, exposure, outcome, exposure.picture(scene, scene.description.image.passes))
    return replace(result, record=_record(scene, result, outcome))


def bare_result(scene: Scene, exposure: Exposure, outcome: Outcome, picture: Layered) -> Result:
    """Without a record."""
    return Result(
        rgb=picture.composed[0],
        alpha=picture.coverage,
        samples=folded(scene.description, exposure.samples),
        noise=outcome.noise,
        device=outcome.device,
        triangles=outcome.triangles,
        dropped_samples=outcome.dropped,
        interrupted=outcome.stopped_by == "interrupt",
        warnings=(*scene.warnings, *outcome.warnings),
        seconds=outcome.seconds,
        _settings=scene.description.image,
        _picture=picture,
        _pixels=int(np.count_nonzero(folded(scene.description, wanted_pixels(scene)))),
        stopped_by=outcome.stopped_by,
        passes=dict(picture.passes),
        names=exposure.names,
        resumed_spp=outcome.resumed_spp,
    )


def _record(scene: Scene, result: Result, outcome: Outcome) -> dict[str, Any]:
    description, origin = scene.description, scene.origin
    run = {"seed": description.render.seed, "crop": description.image.window, "spp": result.spp}
    record = {
        "record_version": RECORD_VERSION,
        "version": VERSION,
        "scene": scene.source and str(scene.source),
        "scene_hash": content_hash(scene),
        "options": origin.chosen if origin else {},
        "overrides": origin.changes if origin else {},
        "settings": settings_of(description),
        "size": description.image.size,
        **run,
        "time": description.render.time,
        "seconds": outcome.earlier_seconds + result.seconds["render"],
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "device": result.device,
        "noise": result.noise,
        "stopped_by": result.stopped_by,
        "denoised": "denoise" in result.seconds,
        "shadow_catcher": description.has_catcher,
        "uneven": is_uneven(result.samples),
        "cameras": opencv_cameras(description),
        "runs": [run | {"seed": seed, "spp": spp} for seed, spp in outcome.parts] or [run],
    }
    return dict(json.loads(encode_record(record)))
