"""Things in the scene, and where they stand."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from raytrace.scene.frozen import FrozenDict
from raytrace.scene.keyframes import InOrder, Keyframe
from raytrace.scene.kinds import Kinds
from raytrace.scene.problems import Conflict, shown
from raytrace.scene.settings import Shading
from raytrace.scene.values import FileName, Flag, Integral, Matrix, Positive, Scale, Size2, Size3, Table, Vector, Whole

MOST_SEGMENTS = 1024


class ObjectKeyframe(Keyframe):
    """A placement at one time. A key that it leaves out follows the keyframes that have it, or else the object."""

    translate: Vector | None = None
    rotate: Vector | None = None
    scale: Scale | None = None
    matrix: Matrix | None = None


class Placed(Table):
    """Keys that every object has. It is moved by `matrix`, then scaled, then rotated, then translated."""

    material: str | None = None
    """The name of a material. Without one the object is matte grey, unless its file brings materials."""
    flip_normals: Flag = False
    """Makes its back its front: the side that emits, and the outside of glass."""
    lights: tuple[str, ...] | None = None
    """The names of the only lights that shine on it. A glowing object, or a model with lights, counts by its name."""
    shading: Shading | None = None
    """In place of `render.shading`."""
    holdout: Flag = False
    """The camera sees a [hole](compositing.md#holdouts) in its place."""
    shadow_catcher: Flag = False
    """The camera sees only the [shadows and light](compositing.md#shadow-catchers) that other objects cast on it."""
    matrix: Matrix | None = None
    """An affine transform, by rows, with the translation in the last column."""
    scale: Scale = (1.0, 1.0, 1.0)
    """One number, or one for each axis. A negative one mirrors the object and keeps its outside out."""
    rotate: Vector = (0.0, 0.0, 0.0)
    """Degrees about X, then Y, then Z."""
    translate: Vector = (0.0, 0.0, 0.0)
    """Metres."""
    keyframes: Annotated[tuple[ObjectKeyframe, ...], InOrder] = ()
    """Placements over time, in rising order of `time`."""

    @model_validator(mode="after")
    def _check_matte(self) -> Self:
        if self.holdout and self.shadow_catcher:
            raise Conflict(("shadow_catcher",), "an object cannot be both this and a holdout")
        return self

    @model_validator(mode="after")
    def _check_scale_keeps_its_sign(self) -> Self:
        scales = [(index, keyframe.scale) for index, keyframe in enumerate(self.keyframes) if keyframe.scale]
        for (_, before), (index, scale) in pairwise(scales):
            if any(old * new < 0 for old, new in zip(before, scale, strict=True)):
                cause = f"changes sign from {shown(before)} to {shown(scale)}, so the object would collapse on the way"
                raise Conflict(("keyframes", index, "scale"), cause)
        matrices = [(index, keyframe.matrix) for index, keyframe in enumerate(self.keyframes) if keyframe.matrix]
        for (_, earlier), (index, matrix) in pairwise(matrices):
            if np.linalg.det(np.array(earlier)[:, :3]) * np.linalg.det(np.array(matrix)[:, :3]) < 0:
                cause = "mirrors the matrix before it, so the object would collapse on the way"
                raise Conflict(("keyframes", index, "matrix"), cause)
        return self


class Round(Placed):
    segments: Annotated[Whole, Field(ge=3, le=MOST_SEGMENTS), Integral] | None = None
    """Makes it a mesh with so many sides. Flat and Gouraud shading need one, and take 32."""

    def segments_for(self, shading: str) -> int | None:
        return self.segments or (None if shading == "phong" else 32)


class Straight(Placed):
    segments: Annotated[Whole, Field(ge=1, le=MOST_SEGMENTS), Integral] = 1
    """Cuts each edge into so many, for flat and Gouraud shading."""


class Sphere(Round):
    """An exact sphere. U runs round +Y, and V from the bottom pole to the top."""

    shape: Literal["sphere"] = "sphere"
    radius: Positive = 1.0
    """Metres."""


class Rectangle(Straight):
    """Lies in XY and faces +Z."""

    shape: Literal["rectangle"] = "rectangle"
    size: Size2 = (1.0, 1.0)
    """Full width and height."""


class Disk(Round):
    """An exact disk that lies in XY and faces +Z. UV spans the square around it."""

    shape: Literal["disk"] = "disk"
    radius: Positive = 1.0
    """Metres."""


class Box(Straight):
    """UV spans each face."""

    shape: Literal["box"] = "box"
    size: Size3 = (1.0, 1.0, 1.0)
    """Full lengths of the sides."""


class Cylinder(Round):
    """An exact cylinder that stands along Y. U runs round it and V up it."""

    shape: Literal["cylinder"] = "cylinder"
    radius: Positive = 1.0
    """Metres."""
    height: Positive = 1.0
    """From end to end."""
    capped: Flag = True
    """Close both ends."""


class MeshFile(Placed):
    """A mesh, or a whole model with its materials and lights. Objects that name the same file share its memory."""

    file: FileName
    """OBJ, PLY, STL, glTF, GLB, pbrt or Mitsuba XML."""
    materials: Annotated[dict[str, str], AfterValidator(lambda names: FrozenDict(names))] = FrozenDict()
    """Replaces some of the file's materials: from its names to this scene's. `material` replaces the rest."""
    scene: str | None = None
    """Of a glTF file: the name or number of the scene. Without it, the file's default."""
    variant: str | None = None
    """Of a glTF file: the name or number of a material variant."""
    animation: str | None = None
    """Of a glTF file: the name or number of the animation to play."""
    crease_angle: Annotated[float, Field(strict=True, ge=0, le=180)] | None = None
    """Faces that meet at more degrees than this keep a sharp edge. Setting it replaces the file's own normals."""


SceneObject = Sphere | Rectangle | Disk | Box | Cylinder | MeshFile
OBJECT_KINDS = Kinds("object", "shape", SceneObject)


def tessellated_triangles(thing: SceneObject) -> int:
    """Round shapes without `segments` are exact, and have none."""
    segments = getattr(thing, "segments", None) or 0
    match thing:
        case Sphere():
            return 2 * segments * (max(segments // 2, 2) - 1)
        case Cylinder(capped=capped):
            return (4 if capped else 2) * segments
        case Disk():
            return segments
    return (12 if isinstance(thing, Box) else 2) * segments**2
