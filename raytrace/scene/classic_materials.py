"""The models of a lighting course. n is the normal, l and v point to the light and the viewer, and h is halfway."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from raytrace.scene.color import Color
from raytrace.scene.problems import Conflict
from raytrace.scene.surface import FractionMap, ReflectanceMap, Surface
from raytrace.scene.textures import CheckerTexture, ImageTexture, Parameter, TwoValues, textured
from raytrace.scene.values import NUMBERS, AnyCase, FileName, Flag, Table, Vector, also_takes, is_number, list_of

MOST_SHININESS, MOST_SIGMA, MOST_LOBES = 100_000, 90, 64
Exponent = Annotated[float, Field(strict=True, ge=0, le=MOST_SHININESS)]
Sigma = Annotated[float, Field(strict=True, ge=0, le=MOST_SIGMA)]


class ExponentChecker(CheckerTexture):
    checker: Annotated[tuple[Exponent, Exponent], TwoValues]


class SigmaChecker(CheckerTexture):
    checker: Annotated[tuple[Sigma, Sigma], TwoValues]


if TYPE_CHECKING:
    ExponentMap = Parameter
    SigmaMap = Parameter
else:
    ExponentMap = textured(Exponent, ExponentChecker)
    SigmaMap = textured(Sigma, SigmaChecker)


@also_takes(NUMBERS)
def _from_diagonal(rows: Any) -> Any:
    if isinstance(rows, list | tuple) and len(rows) == 3 and all(map(is_number, rows)):
        return [[value if column == row else 0 for column in range(3)] for row, value in enumerate(rows)]
    return rows


LobeMatrix = Annotated[tuple[Vector, Vector, Vector], list_of(3, "rows or numbers"), BeforeValidator(_from_diagonal)]


class OrenNayar(Surface):
    """A rough matte surface such as clay, by the A + B form of Oren and Nayar 1994."""

    type: Literal["oren_nayar"] = "oren_nayar"
    color: ReflectanceMap = (0.8, 0.8, 0.8)
    """The share of light that each facet reflects."""
    sigma: SigmaMap = 20.0
    """The standard deviation of the facets' slope, in degrees. At 0 it is Lambert's."""


class Highlighted(Surface):
    """Keys of the materials that are a diffuse colour and one highlight."""

    diffuse: ReflectanceMap = (0.5, 0.5, 0.5)
    """The colour of the matte part."""
    specular: ReflectanceMap = (0.2, 0.2, 0.2)
    """The colour of the highlight."""


class Phong(Highlighted):
    """`phong` is diffuse/π + specular (s + 2)/2π (r·v)^s, where r is the mirror image of l.

    `blinn_phong` is diffuse/π + specular (s + 8)/8π (n·h)^s.
    """

    type: Literal["phong", "blinn_phong"]
    shininess: ExponentMap = 32.0
    """The exponent s."""
    normalized: Flag = True
    """Without it the factor before the power is 1, as in 1975. A wide highlight then makes light."""


class Ward(Highlighted):
    """The elliptical Gaussian highlight of Ward 1992."""

    type: Literal["ward"] = "ward"
    roughness: FractionMap = 0.4
    """The paper's alpha is roughness², and at least 0.001."""
    roughness_v: FractionMap | None = None
    """The roughness along V, if it differs from that along U."""


class AshikhminShirley(Highlighted):
    """The anisotropic model of Ashikhmin and Shirley 2000, whose highlight takes its light from the matte part."""

    type: Literal["ashikhmin_shirley"] = "ashikhmin_shirley"
    shininess: ExponentMap = 100.0
    """The exponent."""
    shininess_v: ExponentMap | None = None
    """The exponent along V, if it differs from that along U."""


class Lobe(Table):
    """color (v·C l)^p, with v and l in the frame of U, V and n."""

    color: Color
    """It may exceed 1."""
    matrix: LobeMatrix = ((-1.0, 0.0, 0.0), (0.0, -1.0, 0.0), (0.0, 0.0, 1.0))
    """C, or its diagonal. The default is Phong's lobe. It is reciprocal only if C is symmetric."""
    exponent: Exponent
    """p."""

    @property
    def is_isotropic(self) -> bool:
        (xx, xy, xz), (yx, yy, yz), (zx, zy, _) = self.matrix
        return xx == yy and not any((xy, xz, yx, yz, zx, zy))


class Lafortune(Surface):
    """diffuse/π and a sum of the cosine lobes of Lafortune and others 1997."""

    type: Literal["lafortune"] = "lafortune"
    diffuse: ReflectanceMap = (0.0, 0.0, 0.0)
    """The colour of the matte part."""
    lobes: Annotated[tuple[Lobe, ...], Field(max_length=MOST_LOBES)] = ()
    """Up to 64. They take no textures."""


class Microfacet(Surface):
    """The textbook model: (1 - metallic) base_color/π + F D G / (4 n·l n·v), with Schlick's F from 4% or the colour."""

    exclusive = (("roughness", "glossiness"),)

    type: Literal["microfacet"] = "microfacet"
    base_color: ReflectanceMap = (0.8, 0.8, 0.8)
    """The colour of the matte part and of the metal."""
    metallic: FractionMap = 0.0
    """From dielectric to metal."""
    roughness: FractionMap = 0.5
    """Alpha = roughness²."""
    glossiness: FractionMap | None = None
    """1 - roughness."""
    distribution: Annotated[Literal["ggx", "beckmann"], AnyCase] = "ggx"
    """Of the facets' normals."""
    masking: Annotated[Literal["smith", "schlick"], AnyCase] = "smith"
    """Smith's separable G, or Schlick's stand-in with k = ((roughness + 1)/2)². Some engines halve that k."""

    @model_validator(mode="after")
    def _check_glossiness(self) -> Self:
        if isinstance(self.glossiness, ImageTexture) and self.glossiness.exponent != 1:
            raise Conflict(("glossiness", "exponent"), "cannot be used here; give the texture as roughness")
        return self


class Measured(Surface):
    """A measured isotropic BRDF."""

    type: Literal["measured"] = "measured"
    file: FileName
    """A table in the format of the MERL database."""

    @model_validator(mode="after")
    def _check_tint(self) -> Self:
        if self.vertex_colors:
            raise Conflict(("vertex_colors",), "a measured material has no colour to multiply")
        return self


Classic = OrenNayar | Phong | Ward | AshikhminShirley | Lafortune | Microfacet | Measured
