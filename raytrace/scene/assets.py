"""The bulk data that a description refers to by file name."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from raytrace.scene.photometry import Photometry

if TYPE_CHECKING:
    from raytrace.scene.description import Scene

TABLE_SHAPE = 90, 90, 180


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles as a file gives them. Every value is finite and every index is in range.

    Each attribute has its own indices, as in OBJ, so that a UV seam does not split the surface for smoothing.
    """

    positions: NDArray[np.floating]
    """(vertices, 3). float64 wherever the file holds more than float32, so that far meshes can be recentred."""
    triangles: NDArray[np.int32]
    """(triangles, 3) into `positions`, anticlockwise seen from the front."""
    normals: NDArray[np.float32] | None = None
    """(n, 3), of unit length, or zero where the file gives none."""
    normal_indices: NDArray[np.int32] | None = None
    """(triangles, 3) into `normals`; None means the same as `triangles`."""
    uvs: NDArray[np.float32] | None = None
    """(n, 2), with (0, 0) at the bottom left of an image."""
    uv_indices: NDArray[np.int32] | None = None
    """(triangles, 3) into `uvs`; None means the same as `triangles`."""
    smoothing_groups: NDArray[np.int32] | None = None
    """(triangles,). Faces are smoothed only within a group, and group 0 is flat."""
    second_uvs: NDArray[np.float32] | None = None
    """(vertices, 2), indexed as `positions`; so are the next two."""
    colors: NDArray[np.float32] | None = None
    """(vertices, 4): linear RGB and straight alpha, from 0 to 1."""
    tangents: NDArray[np.float32] | None = None
    """(vertices, 4): along +U, and a sign. The sign times normal x tangent runs along +V."""
    parts: NDArray[np.int32] | None = None
    """(triangles,) into `part_names`; None puts every triangle in the first."""
    part_names: tuple[str, ...] = ("",)
    """The names of the materials that the file gives its faces. Each is used; "" is for faces that have none."""
    libraries: tuple[str, ...] = ()
    """The files that define those materials, as the mesh file spells them."""
    polygons: NDArray[np.int32] | None = None
    """(triangles,): the number of the polygon that each was cut from. None if the file has only triangles."""
    poses: tuple[tuple[float, "Mesh"], ...] = ()
    """If it deforms while the shutter is open: rising seconds from its opening to its closing, and its shape at each.

    They have these triangles, and vertices go straight from one to the next.
    """


@dataclass(frozen=True, eq=False)
class Raster:
    """A picture in the precision of its file, top row first."""

    pixels: NDArray[np.uint8] | NDArray[np.uint16] | NDArray[np.float32]
    """(height, width, channels): 1 is grey, 2 grey and alpha, 3 RGB, 4 RGB and straight alpha.

    Integers are as encoded in the file. Floats are linear, finite and not negative.
    """


@dataclass(frozen=True)
class Assets:
    """Each table is keyed by the `file` exactly as the description spells it."""

    meshes: dict[str, Mesh] = field(default_factory=dict)
    textures: dict[str, Raster] = field(default_factory=dict)
    probes: dict[str, NDArray[np.float32]] = field(default_factory=dict)
    """(height, width, 3) linear lat-long maps: +Y in the top row, -Z at the centre, +X three quarters across."""
    brdfs: dict[str, NDArray[np.float32]] = field(default_factory=dict)
    """(*TABLE_SHAPE, 3) by half angle, difference angle and its azimuth. A negative value was not measured."""
    photometries: dict[str, Photometry] = field(default_factory=dict)
    models: dict[str, "Scene"] = field(default_factory=dict)
    """By the name of the object, for each whose file brings materials or objects of its own."""
