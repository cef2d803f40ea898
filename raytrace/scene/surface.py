"""What all materials share: the kinds of value that may be a texture, and the keys that each has."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from raytrace.scene.color import Color, Glow, Reflectance
from raytrace.scene.textures import CheckerTexture, ImageTexture, Parameter, TwoValues, textured
from raytrace.scene.values import AnyCase, Flag, Fraction, Number, Table

IOR_RANGE = (0.25, 4.0)
Ior = Annotated[float, Field(strict=True, ge=IOR_RANGE[0], le=IOR_RANGE[1])]


# Named classes, because pickle cannot find one made as `CheckerTexture[Color]`.
class ColorChecker(CheckerTexture):
    checker: Annotated[tuple[Color, Color], TwoValues]


class GlowChecker(CheckerTexture):
    checker: Annotated[tuple[Glow, Glow], TwoValues]


class ReflectanceChecker(CheckerTexture):
    checker: Annotated[tuple[Reflectance, Reflectance], TwoValues]


class FractionChecker(CheckerTexture):
    checker: Annotated[tuple[Fraction, Fraction], TwoValues]


class IorChecker(CheckerTexture):
    checker: Annotated[tuple[Ior, Ior], TwoValues]


if TYPE_CHECKING:
    ColorMap = Parameter
    GlowMap = Parameter
    ReflectanceMap = Parameter
    FractionMap = Parameter
    IorMap = Parameter
else:
    ColorMap = textured(Color, ColorChecker)
    GlowMap = textured(Glow, GlowChecker)
    ReflectanceMap = textured(Reflectance, ReflectanceChecker)
    FractionMap = textured(Fraction, FractionChecker)
    IorMap = textured(Ior, IorChecker)


class Surface(Table):
    """Keys that every material has."""

    needs = {"normal_strength": "normal_map", "bump_height": "bump_map"}

    emission: GlowMap = (0.0, 0.0, 0.0)
    """Luminance in cd/m², from the front."""
    two_sided_emission: Flag = False
    """Emit from the back too."""
    ambient: ReflectanceMap | None = None
    """The share of ambient light that it reflects. Default: its diffuse colour, which metal and glass lack."""
    opacity: FractionMap = 1.0
    """The share of the surface that is there; rays pass straight through the rest."""
    opacity_cutoff: Fraction | None = None
    """Makes `opacity` 1 where it is at least this, and 0 elsewhere."""
    vertex_colors: Flag = False
    """Multiply `color`, `base_color` or `diffuse` by a mesh's colours."""
    vertex_opacity: Flag = False
    """Multiply `opacity` by the alpha of a mesh's colours."""
    back: Annotated[Literal["scatter", "black", "hidden"], AnyCase] = "scatter"
    """The back scatters as the front does, reflects nothing, or is passed through by rays from the camera."""
    normal_map: ImageTexture | None = None
    """Tangent-space normals: red along +U, green along +V."""
    normal_strength: Number = 1.0
    """Multiplies the slopes of `normal_map`."""
    bump_map: FractionMap | None = None
    """Heights, from 0 to 1."""
    bump_height: Number = 0.01
    """Metres that a height of 1 stands for."""
