"""The arrays that kernels take, and the switches that they are compiled with."""

from typing import Any, NamedTuple

from raytrace.kernels.language import Expr, macro
from raytrace.kernels.layout import Settings


class Arrays(NamedTuple):
    """A whole scene, in the order in which kernels take it."""

    nodes: Any
    """NODE_ROWS rows of 8 lanes for each BVH node: low x, high x, low y, ..., then the children's links."""
    leaves: Any
    """LEAF_ROWS rows of 8 lanes for each leaf: x, y and z of three corners. A triangle's slot is 8 leaf + lane."""
    triangles: Any
    """A `Triangle` for each slot."""
    vertices: Any
    """`Vertex` records."""
    records: Any
    """`Settings` and everything that it leads to."""
    texels: Any
    albedos: Any
    """Rows of four floats; see `bsdf.albedo`."""
    guide: Any
    lessons: Any
    """See `guiding`."""
    trades: Any
    """See `reuse`."""


class Features(NamedTuple):
    """What a scene needs. Code for the rest is left out, so each combination is a kernel of its own."""

    general: bool
    """Anything beyond single meshes of opaque Lambertian colours, which are a fifth faster without the rest."""
    motion: bool
    simple: bool = False
    """The simple integrator in place of the path tracer."""
    classic: bool = False
    """The lobes of `bsdf.classic`, goniometric and ambient lights, lights linked to objects, and depth fog."""
    independent: bool = False
    """That sampler. As a branch at run time it would make every path a third slower."""
    media: bool = False
    """Any that scatters, fills the air, or has a surface that bends no light."""
    spectral: bool = False
    local: bool = False
    """That integrator in place of the path tracer."""
    split: bool = False
    """Direct light is kept apart, for its pass or to spare it from the clamp."""
    mattes: bool = False
    """Holdouts and shadow catchers."""
    deforms: bool = False
    """Meshes that change their shape while the shutter is open."""

    @property
    def sheets(self) -> int:
        """Of the film; see `film`."""
        return 1 + self.split + 2 * self.mattes

    @property
    def name(self) -> str:
        return "_".join(["path", *(name for name, is_needed in self._asdict().items() if is_needed)])


class SceneView:
    """The fields of `Features` and `Arrays` inside a kernel, passed to functions as one argument."""

    _data_oriented = True

    def __init__(self, features: Features, arrays: Arrays) -> None:
        vars(self).update(features._asdict() | arrays._asdict())
        self.has_extras = features.classic or features.media or features.spectral
        self.settings = Settings(arrays.records, 0)


@macro
def view(features: Features, *arrays: Expr) -> SceneView:
    return SceneView(features, Arrays(*arrays))
