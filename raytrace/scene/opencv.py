"""A camera's matrices as OpenCV writes them."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from raytrace.scene.problems import shown
from raytrace.scene.values import ROWS, Matrix, Number, also_takes, is_number

_LEEWAY = 2e-3
"""A rotation that was printed with three decimals is this far from one."""


def _numbers(value: Any, count: int) -> list[float] | None:
    """OpenCV's vectors are columns, so each number may stand in a list of its own."""
    if not isinstance(value, list | tuple) or len(value) != count:
        return None
    items = [item[0] if isinstance(item, list | tuple) and len(item) == 1 else item for item in value]
    return items if all(map(is_number, items)) else None


@also_takes(ROWS)
def _from_matrix(value: Any) -> Any:
    if _numbers(value, 4):
        return _numbers(value, 4)
    rows = [_numbers(row, 3) for row in value] if isinstance(value, list | tuple) else []
    if len(rows) != 3 or not (rows[0] and rows[1]) or rows[1][0] != 0 or rows[2] != [0, 0, 1]:
        raise ValueError(f"must be [fx, fy, cx, cy] or [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], not {shown(value)}")
    if rows[0][1] != 0:
        raise ValueError(f"has a skew of {shown(rows[0][1])}, and only 0 can be rendered")
    return rows[0][0], rows[1][1], rows[0][2], rows[1][2]


def _in_focus(values: tuple[float, ...]) -> tuple[float, ...]:
    if min(values[:2]) < 1e-3:
        raise ValueError(f"fx and fy are in pixels and must be above 0, not {shown(values[:2])}")
    return values


@also_takes({"type": "object", "properties": {"rvec": {"type": "array"}, "tvec": {"type": "array"}}})
def _from_vectors(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    turn, move = _numbers(value.get("rvec"), 3), _numbers(value.get("tvec"), 3)
    if not (turn and move) or len(value) != 2 or not np.abs(turn).max() < 1e6:
        raise ValueError(f"must be a matrix, or {{ rvec = [x, y, z], tvec = [x, y, z] }}, not {shown(value)}")
    from scipy.spatial.transform import Rotation

    return np.column_stack([Rotation.from_rotvec(turn).as_matrix(), move]).tolist()


def _rigid(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    turn = np.array(rows)[:, :3]
    if np.abs(turn @ turn.T - np.eye(3)).max() > _LEEWAY:
        raise ValueError("its first three columns must be a rotation, and these scale or shear")
    if np.linalg.det(turn) < 0:
        raise ValueError("its first three columns mirror; OpenCV's camera has X right, Y down and Z forward")
    return rows


Intrinsics = Annotated[tuple[Number, Number, Number, Number], BeforeValidator(_from_matrix), AfterValidator(_in_focus)]
Extrinsics = Annotated[Matrix, BeforeValidator(_from_vectors), AfterValidator(_rigid)]
