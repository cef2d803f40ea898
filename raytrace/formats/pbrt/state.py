"""What attribute blocks save and restore, and the statements that change its transform."""

from dataclasses import dataclass, field, replace

import numpy as np

from raytrace.formats.matrices import turn_about
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.syntax import Parameter, Statement
from raytrace.scene.transforms import Doubles, facing
from raytrace.scene.values import LARGEST, is_flat

TRANSFORMS = ("Identity", "Translate", "Scale", "Rotate", "LookAt", "Transform", "ConcatTransform")
STILL = np.stack([np.eye(4)] * 2)


@dataclass(frozen=True, eq=False)
class State:
    material: Entity
    matrices: Doubles = field(default_factory=lambda: STILL)
    """(2, 4, 4): at the start and at the end of the motion."""
    active: tuple[bool, bool] = (True, True)
    is_reversed: bool = False
    area_light: Entity | None = None
    media: tuple[str, str] = ("", "")
    """Inside and outside."""
    color_space: str = "srgb"
    defaults: dict[str, dict[str, Parameter]] = field(default_factory=dict)
    """From `Attribute` statements, by their target."""

    def transformed(self, statement: Statement) -> "State":
        matrices = (STILL if statement.keyword in ("Identity", "Transform") else self.matrices) @ _matrix(statement)
        if not all(self.active):
            matrices = np.where(np.reshape(self.active, (2, 1, 1)), matrices, self.matrices)
        return replace(self, matrices=matrices)


def is_usable(matrix: Doubles) -> bool:
    return bool(np.abs(matrix).max() <= LARGEST) and not is_flat(matrix.tolist())


def _matrix(statement: Statement) -> Doubles:
    keyword, numbers, matrix = statement.keyword, np.array(statement.numbers), np.eye(4)
    if keyword == "Translate":
        matrix[:3, 3] = numbers
    elif keyword == "Scale":
        matrix[:3, :3] = np.diag(numbers)
    elif keyword == "Rotate" and numbers[0]:
        if not numbers[1:].any():
            raise statement.place.error("Rotate has no axis")
        matrix[:3, :3] = turn_about(numbers[1:], numbers[0])
    elif keyword == "LookAt":
        eye, target, up = numbers.reshape(3, 3)
        if (eye == target).all():
            raise statement.place.error("LookAt looks at its own position, so it has no direction")
        matrix[:3, :3] = facing(target - eye, up).T
        matrix[:3, 3] = -matrix[:3, :3] @ eye
    elif keyword in ("Transform", "ConcatTransform"):
        columns = numbers.reshape(4, 4)
        if np.abs(columns[:3, 3]).max() >= 1e-5 * abs(columns[3, 3]):
            raise statement.place.error(f"{keyword} is not affine; it is listed by column, with the translation last")
        matrix[:3] = columns.T[:3] / columns[3, 3]
    return matrix
