"""The record that goes into every picture."""

import json
from datetime import UTC, datetime
from typing import Any

from raytrace.formats.digest import content_hash, settings_of
from raytrace.image.record import RECORD_VERSION, encode_record
from raytrace.rendering.result import Result
from raytrace.scene.description import Scene
from raytrace.scene.views import opencv_cameras
from raytrace.version import VERSION


def record_of(scene: Scene, result: Result) -> dict[str, Any]:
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
        "seconds": result.seconds["render"],
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "device": result.device,
        "noise": result.noise,
        "stopped_by": result.stopped_by,
        "denoised": "denoise" in result.seconds,
        "cameras": opencv_cameras(description),
        "runs": [run],
    }
    return dict(json.loads(encode_record(record)))
