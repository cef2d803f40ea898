"""The passes of a finished render."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels import passes
from raytrace.rendering.exposure import Exposure, wanted_pixels
from raytrace.rendering.film import Film
from raytrace.rendering.flow import flow_of
from raytrace.rendering.lines import line_cover
from raytrace.rendering.surveyor import Survey, Surveyor
from raytrace.scene.description import Scene
from raytrace.scene.settings import FILM_PASSES
from raytrace.scene.views import view_of

_BLENDED = frozenset({"normal", "albedo"})
_LEAST_SAMPLES, _MOST_SAMPLES, _SHARE = 4, 64, 8
"""Blended passes take one sample for so many of the picture's."""

Passes = dict[str, NDArray[Any]]


def passes_of_light(names: Collection[str], film: Film, rgb: NDArray[np.float32], samples: NDArray[np.int32]) -> Passes:
    """Each has the film's rows and columns, and a last axis if it has several values. Some may not be in `names`."""
    found: Passes = {"samples": samples}
    if "variance" in names:
        found["variance"] = film.variances().reshape(rgb.shape)
    if {"direct", "indirect"} & set(names):
        found["direct"] = np.minimum(film.direct().reshape(rgb.shape), rgb)
        found["indirect"] = rgb - found["direct"]
    return found


def surveyed(exposure: Exposure, scene: Scene, surveyor: Surveyor, names: Collection[str]) -> Exposure:
    """With the passes that do not come from light."""
    found, wanted = dict(exposure.passes), wanted_pixels(scene)
    if set(names) - FILM_PASSES - {"lines"}:
        found |= _passes_of_things(names, scene, surveyor, wanted, float(exposure.samples.mean(where=wanted)))
    if "lines" in names:
        found["lines"] = line_cover(scene.description, surveyor) * wanted
    kinds = [f"{kind}s" for kind in ("object", "material") if f"{kind}_id" in names]
    tables = {kind: surveyor.packed.identities().names[kind] for kind in kinds}
    return replace(exposure, passes={name: found[name] for name in names}, names=tables)


def _passes_of_things(
    names: Collection[str], scene: Scene, surveyor: Surveyor, wanted: NDArray[np.bool_], spp: float
) -> Passes:
    blended = int(np.clip(spp // _SHARE, _LEAST_SAMPLES, _MOST_SAMPLES)) if _BLENDED & set(names) else 0
    survey = surveyor.survey(wanted, range(passes.CENTRE, blended))
    means = survey.sums / np.float32(max(blended, 1))
    found = {"normal": means[:, passes.NORMAL], "albedo": means[:, passes.ALBEDO]}
    found |= _from_centres(scene, surveyor, survey, "flow" in names)
    return {name: values.reshape(*wanted.shape, *values.shape[1:]) for name, values in found.items()}


def _from_centres(scene: Scene, surveyor: Surveyor, survey: Survey, needs_flow: bool) -> Passes:
    identities, centres, view = surveyor.packed.identities(), survey.centres, view_of(scene.description)
    rows = identities.rows(survey.owners)
    is_hit, points = rows > 0, centres[:, passes.POSITION] + surveyor.packed.origin
    flow = np.zeros((len(rows), 2), np.float32)
    for eye in view.eyes * needs_flow:
        if (seen := is_hit & np.tile(np.isin(np.arange(view.shape[1]), eye.columns), view.shape[0])).any():
            flow[seen] = flow_of(scene, eye, points[seen], identities.placements[rows[seen]])
    return {
        "depth": np.where(is_hit, centres[:, passes.DEPTH], np.float32(np.inf)),
        "distance": np.where(is_hit, centres[:, passes.DISTANCE], np.float32(np.inf)),
        "position": (points * is_hit[:, None]).astype(np.float32),
        "uv": centres[:, passes.UV],
        "object_id": identities.objects[rows],
        "material_id": identities.materials[rows],
        "flow": flow,
    }
