"""`<transform>` elements as 4 x 4 matrices."""

import numpy as np

from raytrace.formats.matrices import matrix_of, turn_about
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.scene.transforms import Doubles, facing, unit
from raytrace.scene.values import LARGEST


def transform_of(plugin: Element, context: Context, name: str = "to_world") -> Doubles:
    transform, matrix = plugin.child(name, "transform", "animation"), np.eye(4)
    if transform is None:
        return matrix
    if transform.tag == "animation":
        if not (poses := transform.nested("transform")):
            raise transform.error("<animation> needs a <transform>")
        context.warn(transform, "<animation> is not played; the pose nearest the frame's time stands in")
        transform = min(poses, key=lambda pose: abs(pose.scalar("time") - context.request.time))
    for step in transform.children:
        matrix = bounded(_step(step) @ matrix, step)
    return matrix


def bounded(matrix: Doubles, element: Element) -> Doubles:
    if np.abs(matrix).max() > LARGEST / 4:
        raise element.error(f"a position or scale is too large: the most is {LARGEST / 4:g}")
    return matrix


def _step(step: Element) -> Doubles:
    match step.tag:
        case "translate":
            return matrix_of(np.eye(3), step.xyz())
        case "scale":
            return matrix_of(np.diag(step.xyz(1.0)))
        case "rotate":
            return matrix_of(_turn(step))
        case "lookat" | "lookAt":
            return _look_at(step)
        case "matrix":
            numbers = np.array(step.parse(step.attribute("value"), 16, 9))
            matrix = numbers.reshape(4, 4) if len(numbers) == 16 else matrix_of(numbers.reshape(3, 3))
            if np.abs(matrix[3] - [0, 0, 0, 1]).max() > 1e-4:
                raise step.error("a matrix is listed by rows, and its last must be 0 0 0 1")
            return matrix_of(matrix[:3, :3], matrix[:3, 3])
    raise step.error(f"<{step.tag}> cannot be part of a transform")


def _turn(step: Element) -> Doubles:
    axis, angle = step.xyz(), step.scalar("angle") % 360
    if angle and not any(axis):
        raise step.error("<rotate> needs an axis")
    return turn_about(axis, angle)


def _look_at(step: Element) -> Doubles:
    origin, target = (np.array(step.parse(step.attribute(name), 3)) for name in ("origin", "target"))
    if (origin == target).all():
        raise step.error("origin and target are the same point, so there is no direction")
    up = step.parse(step.attributes.get("up", "0 0 0"), 3)
    return matrix_of(facing(target - origin, up) if any(up) else frame_about(target - origin, True), origin)


def frame_about(direction: Doubles, first_is_up: bool = False) -> Doubles:
    """The axes that Mitsuba puts round a direction, which are those of Duff and others (2017)."""
    x, y, z = axis = unit(direction)
    sign = np.copysign(1.0, z)
    first = np.array([1, 0, 0]) - x * np.array([x, y, sign + z]) / (1 + abs(z))
    return facing(axis, first) if first_is_up else np.column_stack([first, np.cross(axis, first), axis])
