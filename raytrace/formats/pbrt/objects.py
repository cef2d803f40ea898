"""Gives each shape its material, and places it once or for each instance."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from raytrace.formats.imported_tables import Table
from raytrace.formats.limits import MOST_INSTANCES
from raytrace.formats.media.medium import Border
from raytrace.formats.once import Names
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.curves import CURVE_PARAMETERS
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.lights import glow
from raytrace.formats.pbrt.maps import grey, is_black
from raytrace.formats.pbrt.materials import INTERFACES, Materials
from raytrace.formats.pbrt.media import Media
from raytrace.formats.pbrt.meshes import check_subdivision
from raytrace.formats.pbrt.shapes import Geometry, Shapes, area_of_each_light
from raytrace.formats.pbrt.state import STILL, State, is_usable
from raytrace.formats.pbrt.world import World, Written
from raytrace.scene.problems import shown
from raytrace.scene.transforms import Doubles

_IDENTITY = np.eye(4)[:3].tolist()


class Objects:
    def __init__(self, context: Context, world: World, media: Media) -> None:
        self._context, self._world, self._names = context, world, Names("-")
        self._shapes, self.materials = Shapes(context), Materials(context)
        self._media = media
        self._prototypes: dict[str, list[Geometry]] = {}
        self.tables: dict[str, Table] = {}
        self.borders: dict[str, Border] = {}
        """Of the objects that name media."""
        self.have_motion = False
        placed = dict.fromkeys(entity.kind for entity, _ in world.shapes if entity.keyword == "ObjectInstance")
        groups = [world.shapes, *(world.prototypes.get(name, []) for name in placed)]
        check_subdivision(entity for group in groups for entity, _ in group)
        count = 0
        for entity, _ in world.shapes:
            if entity.keyword == "ObjectInstance":
                count += len(self._prototype(entity))
                if count > MOST_INSTANCES:
                    raise entity.place.error(f"the instances make more than {MOST_INSTANCES:,} objects")
        for entities, state in _runs(world.shapes):
            first = entities[0]
            if first.keyword == "ObjectInstance":
                for part in self._prototype(first):
                    if part.is_projected and (state.matrices != STILL).any():
                        context.warn(first.place, "a planar texture moves with an instance, where pbrt would leave it")
                    self._place(first, first.kind or part.name, part, state.matrices @ part.matrix)
            elif geometry := self._dressed(entities, state):
                self._place(first, geometry.name, geometry, geometry.matrix)

    def _prototype(self, instance: Entity) -> list[Geometry]:
        name = instance.kind
        if name not in self._prototypes:
            if name not in self._world.prototypes:
                self._context.dangling(instance.place, f"no object is named {shown(name)}", "it is left out")
            runs = _runs(self._world.prototypes.get(name, []))
            self._prototypes[name] = [part for run in runs if (part := self._dressed(*run))]
        return self._prototypes[name]

    def _dressed(self, shapes: list[Entity], state: State) -> Geometry | None:
        """With a matrix for the start of its motion, and one for the end."""
        context, shape, materials = self._context, shapes[0], self.materials
        if (surface := self._shapes.surface(shapes)) is None:
            return None
        with context.reading(shape):
            extras = materials.cut_out(shape)
            material = materials.resolved(state.material, shape)
        materials.values(material)
        border = self._media.around(shape, state.media)
        is_cut_away = is_black(extras.get("opacity", grey(1)))
        is_unseen = material.kind in INTERFACES or is_cut_away
        if state.area_light:
            extras |= glow(materials.textures, state.area_light, lambda: area_of_each_light(shape, surface))
        if is_unseen and state.area_light:
            context.warn(shape.place, "an area light cannot be invisible; one that reflects nothing stands in")
            material = Entity("Material", "diffuse", {}, shape.place, "light")
            extras = {key: extras[key] for key in ("emission", "two_sided_emission")}
            extras |= {"color": grey(0), "back": "hidden"}
        elif is_cut_away or (is_unseen and (not border or border.inside == border.outside)):
            return None
        if material.kind in INTERFACES and "opacity" in extras:
            context.warn(shape.place, 'the "alpha" of a shape that only bounds a medium is ignored')
        finish = materials.boundary(material) if material.kind in INTERFACES else materials.finish(material, extras)
        geometry = self._shapes.geometry(shape, surface, finish)
        keys = geometry.keys | {"material": finish.name} | ({"flip_normals": True} if state.is_reversed else {})
        matrices = state.matrices @ geometry.matrix
        return replace(geometry, keys=keys, matrix=matrices, border=border, is_projected=finish.plane is not None)

    def _place(self, entity: Entity, name: str, geometry: Geometry, matrices: Doubles) -> None:
        if not is_usable(matrices[0]):
            self._context.warn(entity.place, "shapes whose transform is flat or too large are left out")
            return
        start, end = matrices[:, :3].tolist()
        placement: Table = {"matrix": start} if start != _IDENTITY else {}
        if self._world.moves(entity, matrices):
            self.have_motion = True
            frames = zip(self._world.times, (start, end), strict=True)
            placement = {"keyframes": [{"time": time, "matrix": matrix} for time, matrix in frames]}
        name = self._names.unique(name)
        self.tables[name] = geometry.keys | placement
        if geometry.border:
            self.borders[name] = geometry.border


def _runs(shapes: list[Written]) -> Iterator[tuple[list[Entity], State]]:
    """Each by itself, except that curves in a row that look alike, of which fur has millions, go together."""

    def run_of(each: Written) -> object:
        shape, state = each
        if (shape.keyword, shape.kind) != ("Shape", "curve"):
            return shape
        return state, {name: given[:2] for name, given in shape.parameters.items() if name not in CURVE_PARAMETERS}

    for _, group in groupby(shapes, run_of):
        run = list(group)
        yield [each.entity for each in run], run[0].state
