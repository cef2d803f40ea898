"""From a scene file, or the same structure in Python, to a validated scene with its assets."""

import contextlib
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from raytrace.errors import InputError
from raytrace.formats.asset_store import AssetStore
from raytrace.formats.choices import ENVIRONMENT, NO_CHOICES, Choices
from raytrace.formats.limits import excesses
from raytrace.formats.overrides import Override, apply_overrides, covers, parse_overrides
from raytrace.formats.readers import MODEL_SUFFIXES, NATIVE_SUFFIXES, read_scene_file, scene_suffix
from raytrace.formats.request import Request
from raytrace.formats.scene_assets import read_assets
from raytrace.formats.scene_syntax import plain_scene
from raytrace.formats.scene_warnings import doubts, sizeless_lights
from raytrace.formats.schema_lookup import PLACEMENT_KEYS
from raytrace.formats.staging import framed, staged
from raytrace.formats.validation import validate
from raytrace.image.budget import within_budget
from raytrace.memory import Same, remembered
from raytrace.scene.assets import Assets
from raytrace.scene.description import Description, Origin, Scene
from raytrace.scene.problems import dotted
from raytrace.scene.views import view_of


def load_scene(
    path: Path, overrides: Mapping[str, object] | None = None, choices: Choices = NO_CHOICES, *, lenient: bool = False
) -> Scene:
    """Reads a scene file and every file that it names. `overrides` maps dotted keys to values, applied in order.

    If `lenient`, files that cannot be found are listed in the scene's `origin.missing` and are not an error.
    """
    return within_budget(path, partial(_load, Path(path), overrides, choices, lenient))


def _load(path: Path, overrides: Mapping[str, object] | None, choices: Choices, lenient: bool) -> Scene:
    started = time.perf_counter()
    warnings: list[str] = []
    missing: list[str] | None = [] if lenient else None
    early = _early_settings(overrides, path)
    request = Request(warnings.append, early.render.time, early.camera.shutter, choices.parts, missing, choices.camera)
    data, supplied = read_scene_file(path, request)
    is_plain = path.suffix.lower() in NATIVE_SUFFIXES
    written = data if is_plain else remembered(("plain", Same(data)), lambda: plain_scene(data, path))
    origin = Origin(written, path.absolute().parent, supplied, tuple(warnings), missing=missing)
    if is_model(path):
        placements = _placements(overrides, written, path)
        key = "staged", Same(data), repr((placements, early.render.time, early.camera.shutter, view_of(early).size))
        origin = remembered(key, partial(_staged, origin, path, placements, early))
    return _build(_chosen(origin, choices, overrides, path), path, overrides, started)


def _staged(origin: Origin, path: Path, placements: Mapping[str, object], early: Description) -> Origin:
    model = _build(origin, path, placements, 0.0)
    assert model.origin
    return replace(origin, written=staged(origin.written, model, early), files=model.origin.files)


def scene_from_dict(
    data: Mapping[str, Any], folder: Path, overrides: Mapping[str, object] | None = None, choices: Choices = NO_CHOICES
) -> Scene:
    """As `load_scene`, for tables made in Python. Relative paths start at `folder`, and `data` is left unchanged."""
    started, origin = time.perf_counter(), Origin(plain_scene(data, None), Path(folder).absolute())
    choices.parts.check(None)
    return _build(_chosen(origin, choices, overrides, None), None, overrides, started)


def with_overrides(scene: Scene, overrides: Mapping[str, object] | None) -> Scene:
    """Another scene, validated again. Only files that `scene` has not read are read."""
    started = time.perf_counter()
    origin = scene.origin
    if origin is None or origin.description is not scene.description:  # it was put together from its classes
        folder = origin.folder if origin else scene.source.absolute().parent if scene.source else Path.cwd()
        origin = Origin(plain_scene(scene.description, scene.source), folder, scene.assets, scene.warnings)
    changed = _build(origin, scene.source, overrides, started)
    is_as_staged = origin is scene.origin and is_model(scene.source) and _keeps_its_framing(changed)
    if is_as_staged and changed.origin and changed.description.image.size != scene.description.image.size:
        camera = changed.origin.written.get("camera", {}) | framed(changed, changed.description)
        written = {**changed.origin.written, "camera": camera}
        return _build(replace(changed.origin, written=written), scene.source, None, started)
    return changed


def with_choices(scene: Scene, overrides: Mapping[str, object], choices: Choices) -> Scene:
    """As `with_overrides`, with another camera or environment too."""
    if choices.given:
        choices.parts.check(None)
        scene = with_overrides(scene, None)
        assert scene.origin
        origin = _chosen(scene.origin, choices, None, scene.source)
        scene = _build(replace(origin, chosen={**scene.origin.chosen, **choices.given}), scene.source, None, 0.0)
    return with_overrides(scene, overrides)


def with_given(scene: Scene, options: Mapping[str, object]) -> Scene:
    """As `with_overrides`, for a function's options, which are None unless given."""
    overrides = {key: value for key, value in options.items() if value is not None}
    return with_overrides(scene, overrides) if overrides else scene


def is_model(source: Path | None) -> bool:
    return source is not None and scene_suffix(source) in MODEL_SUFFIXES


def _keeps_its_framing(scene: Scene) -> bool:
    overridden = scene.origin.overridden if scene.origin else ()
    return all(key[0] != "camera" or covers(("camera", "shutter"), key) for key in overridden)


def _placements(overrides: Mapping[str, object] | None, written: Mapping[str, Any], source: Path) -> dict[str, object]:
    """The overrides that move a file's own objects, which the framing follows."""
    return {
        dotted(each.key): each.value
        for each in parse_overrides(overrides, source)
        if len(each.key) > 2 and each.key[0] == "objects" and each.key[2] in PLACEMENT_KEYS
        if each.key[1] in written.get("objects", {})
    }


def _early_settings(overrides: Mapping[str, object] | None, source: Path) -> Description:
    """The overrides that a reader or the framing must know, by themselves."""
    wanted = ("render", "time"), ("camera", "shutter"), ("camera", "stereo"), ("image", "size")
    early = [each for each in parse_overrides(overrides, source) if any(covers(each.key[:2], key) for key in wanted)]
    if early:
        with contextlib.suppress(InputError):  # A fault is reported later, beside the scene's own keys.
            return validate(apply_overrides({}, early, source, lambda _: None), source, early, {})
    # The first validation builds the whole schema, which a file that its reader refuses need not wait for.
    return Description.model_construct()


def _chosen(origin: Origin, choices: Choices, changes: Mapping[str, object] | None, source: Path | None) -> Origin:
    # The view is a copy of a named camera, so those are changed and checked before it is taken.
    early = [each for each in parse_overrides(changes, source) if each.key[0] == "cameras"]
    warnings, before = list(origin.warnings), {"cameras": origin.written.get("cameras", {})}
    after = apply_overrides(before, early, source, warnings.append)
    validate(after, source, early, before)
    written = choices.applied({**origin.written, **(after if early else {})}, source)
    overridden = origin.overridden + ((("lights", ENVIRONMENT),) if choices.env else ())
    return replace(origin, written=written, warnings=tuple(warnings), overridden=overridden, chosen=choices.given)


def _keep_calibration(before: Mapping[str, Any], after: dict[str, Any], overrides: list[Override]) -> None:
    """Intrinsics belong to the size that they were written with, so another size shows the same view."""
    image, camera = before.get("image"), after.get("camera")
    if not (isinstance(image, dict) and isinstance(camera, dict) and "intrinsics" in camera):
        return
    are_new = any(covers(each.key, ("camera", "intrinsics")) for each in overrides)
    is_resized = any(
        covers(each.key[:2], key) for each in overrides for key in (("image", "size"), ("camera", "stereo"))
    )
    if is_resized and not are_new and "calibrated_size" not in camera:
        with contextlib.suppress(InputError, KeyError):
            width, height = validate({"image": {"size": image["size"]}}, None, [], {}).image.size
            eyes = 1 + (str(before.get("camera", {}).get("stereo")).lower() == "side_by_side")
            after["camera"] = camera | {"calibrated_size": [width // eyes, height]}


def _build(origin: Origin, source: Path | None, changes: Mapping[str, object] | None, started: float) -> Scene:
    overrides = parse_overrides(changes, source)
    warnings = list(origin.warnings)
    written = apply_overrides(origin.written, overrides, source, warnings.append)
    _keep_calibration(origin.written, written, overrides)
    description = validate(written, source, overrides, origin.written)
    overridden = tuple(dict.fromkeys([*origin.overridden, *(override.key for override in overrides)]))
    origin = replace(origin, written=written, warnings=tuple(warnings), overridden=overridden, description=description)
    latest = {dotted(each.key): each.value for each in overrides}
    origin = replace(origin, changes={key: old for key, old in origin.changes.items() if key not in latest} | latest)

    def read() -> tuple[AssetStore, Assets]:
        store = AssetStore(origin, source, overrides)
        return store, read_assets(description, store)

    store, assets = within_budget(source, read)
    for key, cause in excesses(description, assets):
        raise InputError(source, key, cause)
    if description.render.integrator == "simple" and (place := next(sizeless_lights(description, assets), None)):
        raise InputError(source, place, "the simple integrator cannot find a light that has no size; use path")
    warnings += store.warnings
    warnings += [str(InputError(source, place, cause)) for place, cause in doubts(description, assets, source)]
    unique = tuple(dict.fromkeys(warnings))
    return Scene(description, assets, source, unique, time.perf_counter() - started, replace(origin, files=store.files))
