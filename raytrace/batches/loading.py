"""The scene of a job."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from raytrace.batches.jobs import Job, Shot
from raytrace.batches.orders import Source
from raytrace.batches.settings import Settings, is_choice, layered, split
from raytrace.errors import NoSuchKeyError
from raytrace.formats.assignments import parse_key
from raytrace.formats.load import is_model, load_scene, scene_from_dict, with_choices
from raytrace.formats.readers import is_imported
from raytrace.formats.staging import framed_steadily, middle_of
from raytrace.memory import Same, remembered
from raytrace.scene.animation import Track
from raytrace.scene.camera import Camera
from raytrace.scene.description import NAMED_TABLES, Scene
from raytrace.scene.instances import instances_of
from raytrace.scene.problems import dotted
from raytrace.scene.transforms import Doubles, facing, rotation, unit

_POSE_KEYS = ("position", "look_at", "up")
_VIEW_KEYS = {f"camera.{key}" for key in ("position", "look_at", "extrinsics", "intrinsics", "keyframes")}


def load(source: Source, settings: Mapping[str, Any]) -> Scene:
    try:
        return _load(source, settings)
    except NoSuchKeyError:
        # The heads of a spreadsheet's columns come in any letter case.
        if (
            respelt := _respelt(settings, _load(source, {k: v for k, v in settings.items() if is_choice(k)}))
        ) == settings:
            raise
        return _load(source, respelt)


def _load(source: Source, settings: Mapping[str, Any]) -> Scene:
    overrides, choices = split(settings)
    if isinstance(source, Scene):
        return with_choices(source, overrides, choices)
    if isinstance(source, Path):
        return load_scene(source, overrides, choices)
    return scene_from_dict(source, Path.cwd(), overrides, choices)


def _respelt(settings: Mapping[str, Any], scene: Scene) -> Settings:
    def key_in_scene(key: str) -> str:
        section, *rest = parse_key(key)
        names = getattr(scene.description, section) if section in (*NAMED_TABLES, "cameras") and rest else ()
        alike = [name for name in names if name.casefold() == rest[0].casefold()]
        return dotted((section, *alike, *rest[1:])) if len(alike) == 1 else key

    return {key_in_scene(key): value for key, value in settings.items()}


def scene_of(job: Job) -> tuple[Scene, bool]:
    """And whether its camera was placed to suit all the frames."""
    source, settings, shot = job._row.source, job._settings, job._shot
    scene, pivot, camera = load(source, settings), None, Settings()
    if shot and is_model(scene.source) and not scene.description.cameras and not _VIEW_KEYS & settings.keys():
        camera, pivot = _steady_view(source, settings, shot)
        kind = scene.description.camera.type
        fitting = {key: value for key, value in camera.items() if kind in Camera.only_for.get(key, (kind,))}
        settings = layered({f"camera.{key}": value for key, value in fitting.items()}, settings)
        scene = load(source, settings)
    if shot and shot.angle is not None:
        scene = load(source, layered(settings, _turned(scene, shot.angle, pivot)))
    return scene, bool(camera)


def _steady_view(source: Source, settings: Settings, shot: Shot) -> tuple[dict[str, Any], Doubles | None]:
    """Framed anew in each picture, a model would seem to stand still, and would jump."""
    decisive = ("objects.", "image.size", "camera.shutter", "camera.stereo", "gltf_scene", "animation")
    own = {key: value for key, value in settings.items() if key.startswith(decisive)}
    times, turns = shot.times or (settings.get("render.time", 0),), shot.angle is not None
    frames = (load(source, settings | {"render.time": time}) for time in times)
    return remembered(("steady", Same(source), repr(own), times, turns), lambda: framed_steadily(frames, turns=turns))


def _turned(scene: Scene, degrees: float, pivot: Doubles | None) -> Settings:
    """The camera, carried anticlockwise about the upright through what it looks at."""
    description, now = scene.description, np.array([scene.description.render.time])
    position, look_at, up = (Track(description.camera.posed, key).at(now)[0] for key in _POSE_KEYS)
    right, top, back = facing(position - look_at, up).T
    # The axis of the world that is level in the picture; a tilted `up` does not say which that is.
    axis = np.eye(3)[np.argmax(np.abs(unit(up)) - 10 * np.abs(right))]
    upright = facing(axis * np.sign(axis @ top or 1))
    if pivot is None:
        pivot = look_at
        has_no_target = description.camera.extrinsics or (scene.source and is_imported(scene.source.name))
        is_aimed = scene.origin and ("camera", "look_at") in scene.origin.overridden
        if has_no_target and not is_aimed and (instances := instances_of(scene, now[0])):
            pivot = position + back * min((middle_of(instances) - position) @ back, 0)
    turn = upright @ rotation((0, 0, degrees)) @ upright.T
    pose = pivot + turn @ (position - pivot), pivot + turn @ (look_at - pivot), turn @ up
    keys = {f"camera.{key}": value.tolist() for key, value in zip(_POSE_KEYS, pose, strict=True)}
    return keys | ({"camera.keyframes": []} if description.camera.keyframes else {})
