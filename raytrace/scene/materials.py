"""Materials. Every number and colour in them may be a texture."""

from typing import Annotated, Literal, Self

from pydantic import field_validator, model_validator

from raytrace.scene.classic_materials import Classic
from raytrace.scene.fog import PhaseAnisotropy
from raytrace.scene.kinds import Kinds
from raytrace.scene.metals import METALS
from raytrace.scene.problems import Conflict, shown, suggestion
from raytrace.scene.surface import ColorMap, FractionMap, GlowMap, IorMap, ReflectanceMap, Surface
from raytrace.scene.values import AnyCase, Flag, Positive, list_of


class Lambert(Surface):
    """An ideal matte surface."""

    type: Literal["lambert"] = "lambert"
    color: ReflectanceMap = (0.8, 0.8, 0.8)
    """The share of light reflected."""
    transmittance: ReflectanceMap = (0.0, 0.0, 0.0)
    """The share that is scattered out of the other side, as by paper or a leaf."""


class Unlit(Surface):
    """Shows `color` on both sides whatever the light. It glows, but is never sampled as a light."""

    type: Literal["unlit"] = "unlit"
    color: GlowMap = (0.8, 0.8, 0.8)
    """Luminance in cd/m²."""

    @model_validator(mode="after")
    def _check_emission(self) -> Self:
        if self.emission != (0.0, 0.0, 0.0) or self.ambient is not None:
            raise Conflict(
                ("emission" if self.ambient is None else "ambient",), "an unlit material shows its color alone"
            )
        return self


class Faceted(Surface):
    """Keys of the materials that are made of microfacets."""

    roughness: FractionMap = 0.0
    """Alpha = roughness²."""
    roughness_v: FractionMap | None = None
    """The roughness along V, if it differs from that along U."""
    distribution: Annotated[Literal["ggx", "beckmann"], AnyCase] = "ggx"
    """Of the facets' normals."""


class Conductor(Faceted):
    """With `eta` and `k`, or a named `metal`, the exact Fresnel reflectance of a conductor, tinted by `color`.

    With `color` alone, a `mirror` reflects that share at every angle, and a `metal` reflects it head on and
    whitens towards its edge.
    """

    exclusive = (("metal", "eta"), ("metal", "k"))
    needs = Surface.needs | {"eta": "k", "k": "eta"}

    type: Literal["mirror", "metal"]
    color: ReflectanceMap = (1.0, 1.0, 1.0)
    """The share of light reflected."""
    eta: ColorMap | None = None
    """Real part of the refractive index."""
    k: ColorMap | None = None
    """Imaginary part of the refractive index."""
    metal: Annotated[str, AnyCase] | None = None
    """The name of a metal, in place of `eta` and `k`."""

    @field_validator("metal")
    @classmethod
    def _check_metal(cls, name: str | None) -> str | None:
        if name is not None and name not in METALS:
            raise ValueError(f"unknown metal {shown(name)}; {suggestion(name, METALS, 'the metals are')}")
        return name


class Glass(Faceted):
    """A dielectric. Unless it is `thin`, the side that faces away from the normal is its inside."""

    type: Literal["glass"] = "glass"
    ior: IorMap = 1.5
    """Refractive index, relative to what lies outside."""
    thin: Flag = False
    """One surface stands for both faces of a pane, and does not bend light."""
    color: ReflectanceMap = (1.0, 1.0, 1.0)
    """Tints light each time it crosses the surface."""
    absorption: ColorMap = (0.0, 0.0, 0.0)
    """For each metre inside."""
    scattering: ColorMap = (0.0, 0.0, 0.0)
    """For each metre inside. With an `ior` of 1 the surface only bounds that [medium](media.md), as of smoke."""
    phase_anisotropy: PhaseAnisotropy = 0.0
    """Henyey and Greenstein's g. Above 0, light is scattered forwards."""
    abbe: Positive | None = None
    """The Abbe number of its dispersion, which needs `render.spectral`. `ior` holds at 587.6 nm."""

    @model_validator(mode="after")
    def _check_inside(self) -> Self:
        if self.thin and self.absorption != (0.0, 0.0, 0.0):
            raise Conflict(("absorption",), "thin glass has no inside to absorb in; tint it with color")
        if self.thin and self.scattering != (0.0, 0.0, 0.0):
            raise Conflict(("scattering",), "thin glass has no inside to scatter in; give it roughness")
        return self


class Plastic(Faceted):
    """A matte base under a clear coat, with the light that bounces between them."""

    type: Literal["plastic"] = "plastic"
    color: ReflectanceMap = (0.5, 0.5, 0.5)
    """Of the base."""
    ior: IorMap = 1.5
    """Refractive index of the coat; below 1 it counts as 1."""
    specular_color: ReflectanceMap = (1.0, 1.0, 1.0)
    """Tints the coat's reflection."""
    nonlinear: Flag = False
    """Tint the light at every bounce inside the coat, which deepens the colour as varnish does."""


class Subsurface(Faceted):
    """Wax, skin or marble: light enters a clear coat, [wanders inside](media.md#subsurface), and leaves elsewhere."""

    type: Literal["subsurface"] = "subsurface"
    color: ReflectanceMap = (0.8, 0.8, 0.8)
    """The share of the light that comes out again, where the object is thick."""
    radius: ColorMap = (0.01, 0.01, 0.01)
    """Metres that light travels on average before it is scattered, for each colour."""
    ior: IorMap = 1.4
    """Refractive index of the coat; at 1 there is no highlight."""
    roughness: FractionMap = 0.3
    """Of the coat. Alpha = roughness²."""


class Mix(Surface):
    """A linear blend. Its own emission, opacity, maps and `back`, where set, replace those of both materials."""

    type: Literal["mix"] = "mix"
    materials: Annotated[tuple[str, str], list_of(2, "names")]
    """The names of two other materials."""
    amount: FractionMap = 0.5
    """The share of the second."""


class Disney(Surface):
    """Burley's principled model of 2012, with the transmission of 2015."""

    exclusive = (("clearcoat_gloss", "clearcoat_roughness"),)

    type: Literal["disney"] = "disney"
    base_color: ReflectanceMap = (0.8, 0.8, 0.8)
    """The colour of the diffuse body, the metal and the glass."""
    subsurface: FractionMap = 0.0
    """Flattens the diffuse lobe, as shallow scattering does."""
    metallic: FractionMap = 0.0
    """From dielectric to metal."""
    specular: FractionMap = 0.5
    """Head-on reflectance of the dielectric, in units of 8%."""
    specular_tint: FractionMap = 0.0
    """Tints that reflectance towards the base colour."""
    specular_color: ColorMap = (1.0, 1.0, 1.0)
    """Multiplies that reflectance, and may exceed 1."""
    specular_weight: FractionMap = 1.0
    """Multiplies the dielectric's whole highlight, at grazing angles too."""
    roughness: FractionMap = 0.5
    """GGX, with alpha = roughness²."""
    anisotropic: FractionMap = 0.0
    """Stretches highlights along U."""
    anisotropic_rotation: FractionMap = 0.0
    """Turns that stretch from U towards V, in whole turns."""
    sheen: FractionMap = 0.0
    """A grazing glow, for cloth."""
    sheen_tint: FractionMap = 0.5
    """Tints the sheen towards the base colour."""
    sheen_color: ReflectanceMap = (1.0, 1.0, 1.0)
    """Multiplies the sheen."""
    sheen_roughness: FractionMap | None = None
    """With it, the sheen is the stronger one of Estevez and Kulla 2017, as in glTF."""
    clearcoat: FractionMap = 0.0
    """A second, colourless highlight."""
    clearcoat_gloss: FractionMap = 1.0
    """From satin to gloss."""
    clearcoat_roughness: FractionMap | None = None
    """In place of the gloss: the coat is then GGX at four times Burley's strength, as in glTF."""
    transmission: FractionMap = 0.0
    """From an opaque dielectric to glass."""
    ior: IorMap = 1.5
    """Refractive index of that glass."""
    thin: Flag = False
    """That glass is a sheet with no inside, and does not bend light."""
    absorption: ColorMap = (0.0, 0.0, 0.0)
    """For each metre inside that glass."""
    abbe: Positive | None = None
    """The Abbe number of its dispersion, which needs `render.spectral`."""
    energy: Annotated[Literal["conserve", "burley"], AnyCase] = "conserve"
    """`burley` is the published model; `conserve` neither loses nor makes light."""


Material = Lambert | Conductor | Glass | Plastic | Subsurface | Disney | Mix | Unlit | Classic
MATERIAL_KINDS = Kinds("material", "type", Material)
