"""Runs the statements, and keeps each thing with the state that it was written in."""

from collections import ChainMap
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from raytrace.formats.pbrt.colors import COLOR_SPACES
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.state import STILL, TRANSFORMS, State, is_usable
from raytrace.formats.pbrt.syntax import Place, Statement
from raytrace.scene.problems import shown, suggestion
from raytrace.scene.transforms import Doubles
from raytrace.scene.values import LARGEST

_OPTIONS = ("Camera", "Film", "PixelFilter", "Sampler", "Integrator", "SurfaceIntegrator")
_TARGETS = {"Shape": "shape", "LightSource": "light", "AreaLightSource": "light", "Texture": "texture"}
_TARGETS |= {"Material": "material", "MakeNamedMaterial": "material", "MakeNamedMedium": "medium"}
_ACTIVE = {"All": (True, True), "StartTime": (True, False), "EndTime": (False, True)}
_TEXTURE_CLASSES = {"float": "float", "spectrum": "spectrum", "color": "spectrum", "rgb": "spectrum"}
_CHOICES = {"ActiveTransform": [*_ACTIVE], "ColorSpace": [*COLOR_SPACES], "Attribute": sorted({*_TARGETS.values()})}
_DEEPEST = 1000


class Written(NamedTuple):
    entity: Entity
    state: State


class World:
    def __init__(self, context: Context, statements: list[Statement]) -> None:
        self._context = context
        self._state = State(Entity("Material", "diffuse", {}, Place(context.path, 1)))
        self._blocks: list[tuple[Statement, State]] = []
        self._transforms: list[State] = []
        self._scoped: ChainMap[tuple[str, str], Entity] = ChainMap()
        self._systems = {"world": STILL}
        self._options: dict[str, Written] = {}
        self.lights: list[Entity] = []
        self.shapes: list[Written] = []
        """With the instances among them."""
        self.prototypes: dict[str, list[Written]] = {}
        self._open = self.shapes
        self.times = [0.0, 1.0]
        for following, statement in enumerate(statements, 1):
            if statement.keyword == "WorldEnd":
                if following < len(statements):
                    context.warn(statements[following].place, "only the first world is read, and this follows its end")
                return
            self._run(statement)
        if self._blocks:
            opener = self._blocks[-1][0]
            raise opener.place.error(f"the file ends before this {opener.keyword} is closed")
        if context.version == 3 and self._options:
            context.warn(
                statements[-1].place, "there is no WorldEnd, so the file may be cut short; it is read as it is"
            )

    @property
    def last_state(self) -> State:
        return self._state

    def option(self, keyword: str, default: str) -> Written:
        unwritten = Entity(keyword, default, {}, Place(self._context.path, 1))
        return self._options.get(keyword, Written(unwritten, State(unwritten)))

    def moves(self, entity: Entity, matrices: Doubles) -> bool:
        """Whether the two ends of a motion differ, and can be blended."""
        if (matrices[0] == matrices[1]).all():
            return False
        if self.times[0] < self.times[1] and is_usable(matrices[1]) and np.linalg.det(matrices).prod() > 0:
            return True
        self._context.warn(entity.place, "a motion that takes no time, flattens or mirrors is held at its start")
        return False

    def _run(self, statement: Statement) -> None:
        keyword, state = statement.keyword, self._state
        if keyword in TRANSFORMS:
            self._state = state.transformed(statement)
        elif keyword == "Shape":
            self._open.append(Written(self._entity(statement), state))
        elif keyword == "ObjectInstance":
            if self._open is not self.shapes:
                raise statement.place.error("ObjectInstance cannot be used inside ObjectBegin")
            self.shapes.append(Written(self._entity(statement), state))
        elif keyword == "LightSource":
            self.lights.append(self._entity(statement))
        elif keyword in _OPTIONS:
            self._options[keyword.removeprefix("Surface")] = Written(self._entity(statement), state)
            if keyword == "Camera":
                if not all(map(is_usable, state.matrices)):
                    raise statement.place.error("the camera's transform has no inverse, so it has no direction")
                self._systems["camera"] = np.linalg.inv(state.matrices).astype(float)
        elif keyword in ("Texture", "MakeNamedMaterial", "MakeNamedMedium"):
            self._define(statement)
        elif keyword == "WorldBegin":
            self._state = replace(state, matrices=STILL, active=(True, True))
        elif keyword.endswith(("Begin", "End")):
            self._nest(statement)
        elif keyword == "CoordinateSystem":
            self._systems[statement.names[0]] = state.matrices
        elif keyword == "TransformTimes":
            self.times = np.clip(statement.numbers, -LARGEST, LARGEST).tolist()
        elif keyword == "Volume":
            self._context.warn(statement.place, "Volume is from version 2 and is left out")
        else:
            self._state = self._changed(statement, state)

    def _changed(self, statement: Statement, state: State) -> State:
        keyword, name = statement.keyword, (statement.names or [""])[0]
        if keyword in _CHOICES and name not in _CHOICES[keyword]:
            hint = suggestion(name, _CHOICES[keyword], "it takes")
            raise statement.place.error(f"{keyword} {shown(name)} is unknown; {hint}")
        match keyword:
            case "Material":
                return replace(state, material=self._entity(statement))
            case "NamedMaterial":
                later = Entity(keyword, name, {}, statement.place)
                return replace(state, material=self._scoped.get(("material", name), later))
            case "AreaLightSource":
                return replace(state, area_light=self._entity(statement) if name else None)
            case "ReverseOrientation":
                return replace(state, is_reversed=not state.is_reversed)
            case "MediumInterface":
                return replace(state, media=(name, statement.names[-1]))
            case "ActiveTransform":
                return replace(state, active=_ACTIVE[name])
            case "ColorSpace":
                return replace(state, color_space=name)
            case "Attribute":
                return replace(
                    state, defaults=state.defaults | {name: state.defaults.get(name, {}) | statement.parameters}
                )
            case "CoordSysTransform" if name in self._systems:
                return replace(state, matrices=self._systems[name])
            case "CoordSysTransform":
                self._context.warn(statement.place, f"no coordinate system is named {shown(name)}; it is ignored")
        return state

    def _nest(self, statement: Statement) -> None:
        keyword, place = statement.keyword, statement.place
        # In version 4, a transform block is an attribute block.
        is_transform = keyword.startswith("Transform") and self._context.version == 3
        if keyword.endswith("Begin") and is_transform:
            self._transforms.append(self._state)
        elif keyword.endswith("Begin"):
            if len(self._blocks) == _DEEPEST:
                raise place.error(f"blocks are nested more than {_DEEPEST} deep")
            self._blocks.append((statement, self._state))
            self._scoped.maps.insert(0, {})
            if keyword == "ObjectBegin":
                if self._open is not self.shapes:
                    raise place.error("ObjectBegin cannot be used inside another")
                self._open = self.prototypes[statement.names[0]] = []
        elif not (self._transforms if is_transform else self._blocks):
            self._context.warn(place, f"{keyword} closes nothing and is ignored")
        elif is_transform:
            saved = self._transforms.pop()
            self._state = replace(self._state, matrices=saved.matrices, active=saved.active)
        else:
            opener, self._state = self._blocks.pop()
            del self._scoped.maps[0]
            if (opener.keyword == "ObjectBegin") != (keyword == "ObjectEnd"):
                raise place.error(f"{keyword} cannot close the {opener.keyword} of line {opener.place.line}")
            if keyword == "ObjectEnd":
                self._open = self.shapes

    def _define(self, statement: Statement) -> None:
        entity = self._entity(statement)
        entity.name = statement.names[0]
        if statement.keyword == "Texture":
            if statement.names[1] not in _TEXTURE_CLASSES:
                raise statement.place.error(f"a texture is float or spectrum, not {shown(statement.names[1])}")
            namespace = _TEXTURE_CLASSES[statement.names[1]]
            entity.is_float = namespace == "float"
        else:
            namespace, entity.kind = _TARGETS[statement.keyword], entity.texts("type", 1)[0]
        self._scoped[namespace, entity.name] = self._context.definitions[namespace, entity.name] = entity

    def _entity(self, statement: Statement) -> Entity:
        keyword, names, _, own, place = statement
        state = self._state
        parameters = state.defaults.get(_TARGETS.get(keyword, ""), {}) | own
        entity = Entity(keyword, names[-1], parameters, place, "", state.color_space, state.matrices[0], {}, set(own))
        for kind, value, _ in parameters.values():
            spaces = ("float", "spectrum") if kind == "texture" else ("material",) if kind == "string" else ()
            for key in ((space, name) for space in spaces for name in value if isinstance(name, str)):
                if key in self._scoped:
                    entity.links[key] = self._scoped[key]
        return entity
