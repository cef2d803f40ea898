"""The parts of native tables that every importer writes alike."""

from typing import Any

import numpy as np

from raytrace.scene.materials import MATERIAL_KINDS
from raytrace.scene.transforms import Doubles, unit

Table = dict[str, Any]
SPECULAR_UNIT = 0.08
"""The head-on reflectance of a Disney `specular` of 1."""


def without_defaults(table: Table, **defaults: object) -> Table:
    return {key: value for key, value in table.items() if key not in defaults or value != defaults[key]}


def without_material_defaults(material: Table) -> Table:
    """A colour may be a list or one number."""
    fields = MATERIAL_KINDS.by_name[material["type"]].model_fields

    def is_default(key: str, value: Any) -> bool:
        return fields[key].default in (value, tuple(value) if isinstance(value, list) else (value,) * 3)

    return {key: value for key, value in material.items() if key == "type" or not is_default(key, value)}


def specular_of(ior: float) -> tuple[float, float]:
    """Disney's `specular` for a dielectric, which ends at 1, and the factor that is left for its `specular_color`."""
    head_on = round(((ior - 1) / (ior + 1)) ** 2 / SPECULAR_UNIT, 9)
    return min(head_on, 1.0), max(head_on, 1.0)


def view_keys(position: Doubles, ahead: Doubles, up: Doubles) -> Table:
    # Far from the origin, a target one metre away would be lost to rounding.
    target = position + unit(ahead) * max(1.0, 1e-3 * np.abs(position).max())
    return {"position": position.tolist(), "look_at": target.tolist(), "up": unit(up).tolist()}
