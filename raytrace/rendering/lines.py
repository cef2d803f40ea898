"""Silhouettes and creases, found between neighbouring rays of a grid that is finer than the pixels.

Rays see only what is visible, so no line is hidden afterwards (after Saito and Takahashi 1990).
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels import devices, passes
from raytrace.pack.camera import view_fields
from raytrace.pack.scene import set_settings
from raytrace.rendering.surveyor import Surveyor
from raytrace.scene.description import Description
from raytrace.scene.views import View, view_of

_FINE = 3
_RAYS_A_BAND = 2**19
_LEAST_STEP, _LEAST_SLOPE = 0.5, 0.02
"""Of a jump in depth: over the rays' spacing, and over its own length, which spares surfaces that are seen edge on."""

_Sight = tuple[NDArray[Any], ...]
"""For each ray: the object, the point, its distance, the smooth normal and that of the face."""


def line_cover(description: Description, surveyor: Surveyor) -> NDArray[np.float32]:
    """The share of each pixel of the film that ink covers."""
    from scipy.ndimage import distance_transform_edt

    image, view = description.image, view_of(description)
    radius, cover = image.line_width * _FINE / 2, np.zeros(view.shape, np.float32)
    margin, records = math.ceil(radius) + 1, devices.download(surveyor.packed.arrays.records).copy()
    for eye in view.eyes:
        columns = range(len(eye.columns) * _FINE + 2 * margin)
        fine_eye = replace(eye, columns=columns, left=eye.left * _FINE - margin)
        step = max(_RAYS_A_BAND // (len(columns) * _FINE), margin)
        for start in range(0, len(view.rows), step):
            rows = view.rows[start : start + step]
            fine_rows = range(rows.start * _FINE - margin, rows.stop * _FINE + margin)
            fine = View((fine_eye,), fine_rows, (view.size[0] * _FINE, view.size[1] * _FINE))
            set_settings(records, view_fields(fine))
            if (edges := _edges(_sight(surveyor, fine.shape, records), image.line_angle)).any():
                # The rays on both sides of an edge are marked, and lie half a step from it.
                ink = (radius - distance_transform_edt(~edges)[margin:-margin, margin:-margin]).clip(0, 1)
                shares = ink.reshape(len(rows), _FINE, -1, _FINE).mean((1, 3))
                cover[start : start + step, eye.columns.start : eye.columns.stop] = shares
    return cover


def _sight(surveyor: Surveyor, shape: tuple[int, int], records: NDArray[np.int32]) -> _Sight:
    owners, centres, normals = surveyor.survey(np.ones(shape, bool), range(passes.SHAPE, passes.SHAPE + 1), records)
    identities, centres, normals = (
        surveyor.packed.identities(),
        *(each.T.reshape(8, *shape) for each in (centres, normals)),
    )
    objects = (identities.objects * ~identities.is_matte)[identities.rows(owners)].reshape(shape)
    return (
        objects,
        centres[passes.POSITION],
        centres[passes.DISTANCE],
        normals[passes.NORMAL],
        normals[passes.FACE_NORMAL],
    )


def _edges(sight: _Sight, angle: float) -> NDArray[np.bool_]:
    edges = np.zeros(sight[0].shape, bool)
    for first, second in (np.s_[..., :-1], np.s_[..., 1:]), (np.s_[..., :-1, :], np.s_[..., 1:, :]):
        is_break = _breaks(tuple(each[first] for each in sight), tuple(each[second] for each in sight), angle)
        edges[first] |= is_break
        edges[second] |= is_break
    return edges


def _breaks(one: _Sight, other: _Sight, angle: float) -> NDArray[np.bool_]:
    def dot(a: NDArray[np.float32], b: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.einsum("cij,cij->ij", a, b)

    (owner, point, distance, normal, face), (other_owner, other_point, other_distance, other_normal, other_face) = (
        one,
        other,
    )
    chord = other_point - point
    length = dot(chord, chord)
    spacing = length - (other_distance - distance) ** 2
    # Along one surface, however it folds, the chord leaves one end's plane upwards and meets the other's from above.
    rises = dot(chord, face), dot(chord, other_face)
    least = np.maximum(_LEAST_STEP**2 * spacing, _LEAST_SLOPE**2 * length)
    is_jump = (rises[0] * rises[1] > 0) & (np.minimum(rises[0] ** 2, rises[1] ** 2) > least)
    is_crease = dot(normal, other_normal) < math.cos(math.radians(angle))
    return (owner != other_owner) | ((owner > 0) & (is_jump | is_crease))
