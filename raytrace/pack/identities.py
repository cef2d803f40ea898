"""The numbers by which passes tell objects and materials apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.bsdf.layout import CATCHER, HOLDOUT
from raytrace.pack.placements import Placement
from raytrace.scene.description import Description


@dataclass(frozen=True, eq=False)
class Identities:
    """A row for each part of each placement, after one for the background."""

    owners: NDArray[np.int32]
    """Rising; see `kernels.geometry.surface.owner_of`."""
    placements: NDArray[np.int32]
    objects: NDArray[np.int32]
    materials: NDArray[np.int32]
    is_matte: NDArray[np.bool_]
    names: dict[str, dict[int, str]]
    """Of the objects and of the materials, by their ids."""

    def rows(self, owners: NDArray[np.integer]) -> NDArray[np.intp]:
        return np.searchsorted(self.owners, owners)


def identities_of(description: Description, placements: list[Placement], first_owners: list[int]) -> Identities:
    """A scene's own things are numbered in its order, so that their ids hold from frame to frame."""
    worn = {name: None for name in description.materials}
    worn |= {finish.label: None for each in placements for finish in each.materials}
    placed = {each.label: None for each in placements}
    in_order = {name: None for name in description.objects if name in placed} | placed
    objects, materials = ({name: number for number, name in enumerate(each, 1)} for each in (in_order, worn))
    rows = sorted(
        (
            first + part,
            index,
            objects[placement.label],
            materials[finish.label],
            bool(finish.role & (CATCHER | HOLDOUT)),
        )
        for index, (placement, first) in enumerate(zip(placements, first_owners, strict=True))
        for part, finish in enumerate(placement.materials)
    )
    owners, indices, object_ids, material_ids, mattes = np.array([(0, 0, 0, 0, 0), *rows], np.int32).T
    names = {"objects": dict(enumerate(objects, 1)), "materials": dict(enumerate(materials, 1))}
    return Identities(owners, indices, object_ids, material_ids, mattes > 0, names)
