"""Lights, in photometric units: a pixel value of 1 is 1 cd/m²."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from raytrace.scene.color import Color, Glow
from raytrace.scene.keyframes import InOrder, Keyframe
from raytrace.scene.kinds import Kinds
from raytrace.scene.layout_names import Layout
from raytrace.scene.photometry import Photometry
from raytrace.scene.problems import Conflict, shown
from raytrace.scene.transforms import Doubles, unit
from raytrace.scene.values import (
    NUMBER,
    NUMBERS,
    AnyCase,
    Direction,
    FileName,
    NonNegative,
    Number,
    Positive,
    Size2,
    Table,
    Vector,
    also_takes,
    is_number,
    list_of,
)


@also_takes(NUMBER)
def _about_y(turn: Any) -> Any:
    return (0, turn, 0) if is_number(turn) else turn


@also_takes(NUMBERS)
def _as_rows(values: Any) -> Any:
    return [values] if isinstance(values, list | tuple) and values and is_number(values[0]) else values


def _not_all_zero(terms: tuple[float, ...]) -> tuple[float, ...]:
    if not any(terms):
        raise ValueError("cannot be all 0, which would make the light infinite")
    return terms


Attenuation = Annotated[tuple[NonNegative, NonNegative, NonNegative], list_of(3), AfterValidator(_not_all_zero)]
HalfAngle = Annotated[float, Field(strict=True, ge=0, le=180)]
Turn = Annotated[Vector, BeforeValidator(_about_y)]


class PositionKeyframe(Keyframe):
    position: Vector | None = None


class DirectionKeyframe(Keyframe):
    direction: Direction | None = None


class AimKeyframe(PositionKeyframe, DirectionKeyframe):
    pass


class TurnKeyframe(Keyframe):
    rotate: Turn | None = None


class Emitter(Table):
    """Keys that every light has."""

    color: Glow = (1.0, 1.0, 1.0)
    """Multiplies the light."""
    attach: Annotated[Literal["world", "camera"], AnyCase] = "world"
    """With `camera` the light moves with it, in a space where +X is right, +Y is up and -Z is ahead. Its `direction`
    is then ahead unless given. A headlight is a light that is attached and has no `position`."""

    @model_validator(mode="before")
    @classmethod
    def _aim_ahead(cls, written: Any) -> Any:
        is_attached = isinstance(written, dict) and str(written.get("attach")).lower() == "camera"
        return {"direction": (0, 0, -1)} | written if is_attached and "direction" in cls.model_fields else written


class Split(Emitter):
    ambient: Color = (0.0, 0.0, 0.0)
    """For `local`: multiplies the light that materials reflect by their `ambient` colour."""
    diffuse: Color = (1.0, 1.0, 1.0)
    """For `local`: multiplies the light that they reflect by their diffuse colour."""
    specular: Color = (1.0, 1.0, 1.0)
    """For `local`: multiplies their highlights."""


class Attenuated(Split):
    attenuation: Attenuation = (0.0, 0.0, 1.0)
    """For `local`: [kc, kl, kq]. The light is divided by kc + kl d + kq d², at a distance d."""


class Bulb(Attenuated):
    exclusive = (("intensity", "flux"),)

    position: Vector = (0.0, 0.0, 0.0)
    """Its centre."""
    intensity: NonNegative | None = None
    """Candela; 1 if neither this nor `flux` is given."""
    flux: NonNegative | None = None
    """Lumens that leave the light, in place of `intensity`."""


class PointLight(Bulb):
    """Shines equally in all directions."""

    type: Literal["point"] = "point"
    keyframes: Annotated[tuple[PositionKeyframe, ...], InOrder] = ()
    """`time` with `position`."""


class SpotLight(Bulb):
    """A point light in a cone, fading from `inner_angle` to `angle`."""

    type: Literal["spot"] = "spot"
    direction: Direction = (0.0, -1.0, 0.0)
    """The axis of the cone."""
    angle: Annotated[float, Field(strict=True, gt=0, le=180)] = 45.0
    """Half angle at which the light ends."""
    inner_angle: HalfAngle = 0.0
    """Half angle at which it begins to fade."""
    falloff: Annotated[Literal["smooth", "linear", "squared", "quartic"], AnyCase] = "smooth"
    """The fade: a smoothstep of the cosine; linear in the angle; or a ramp in the cosine, to the power of 2 or 4."""
    exponent: NonNegative = 0.0
    """The light is also multiplied by the cosine to this power."""
    keyframes: Annotated[tuple[AimKeyframe, ...], InOrder] = ()
    """`time` with `position` and `direction`."""

    @model_validator(mode="after")
    def _check_cone(self) -> Self:
        if self.inner_angle > self.angle:
            cause = f"must be at most angle, which is {shown(self.angle)}, not {shown(self.inner_angle)}"
            raise Conflict(("inner_angle",), cause)
        return self


class GoniometricLight(Attenuated):
    """A point light whose intensity is a table, from an [IES file](ies.md) or from the three keys after `file`."""

    exclusive = (("file", "candela"), ("file", "vertical"), ("file", "horizontal"))
    needs = {"candela": "vertical"}

    type: Literal["goniometric"] = "goniometric"
    file: FileName | None = None
    """An IES file."""
    vertical: tuple[Number, ...] | None = None
    """Rising degrees from the nadir. There is no light outside them."""
    horizontal: tuple[Number, ...] = (0.0,)
    """Rising degrees, anticlockwise when looking along the nadir. 0 to 90, 0 to 180 and 90 to 270 are mirrored."""
    candela: Annotated[tuple[tuple[NonNegative, ...], ...], BeforeValidator(_as_rows)] | None = None
    """A row for each horizontal angle, with a value for each vertical one; or one row alone."""
    flux: NonNegative | None = None
    """Scales the table to so many lumens."""
    position: Vector = (0.0, 0.0, 0.0)
    """Its centre."""
    direction: Direction = (0.0, -1.0, 0.0)
    """The nadir."""
    tangent: Direction | None = None
    """The horizontal angle 0. Default: +X, or +Z if that is the nadir. It turns with any keyframes."""
    keyframes: Annotated[tuple[AimKeyframe, ...], InOrder] = ()
    """`time` with `position` and `direction`."""

    def inline_table(self) -> Photometry:
        assert self.vertical is not None and self.candela is not None
        if len(set(map(len, self.candela))) > 1:
            raise ValueError("its rows must be equally long")
        first, last = min(self.horizontal, default=0), max(self.horizontal, default=0)
        if 0 < last - first < 180 and (first, last) != (0, 90):
            raise ValueError("the horizontal angles must be one, or go round, or fill a half or the first quarter")
        return Photometry.from_table(self.vertical, self.horizontal, self.candela)

    @property
    def first_direction(self) -> Doubles:
        return unit(next((frame.direction for frame in self.keyframes if frame.direction), self.direction))

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if self.file is None and self.candela is None:
            raise Conflict(("file",), "give an IES file, or a table as vertical and candela")
        try:
            self.file or self.inline_table()
        except ValueError as error:
            raise Conflict(("candela",), str(error)) from None
        if self.tangent and abs(unit(self.tangent) @ self.first_direction) > 1 - 1e-9:
            raise Conflict(("tangent",), "must not lie along the direction")
        return self


class DirectionalLight(Split):
    """A distant light, such as the sun."""

    type: Literal["directional"] = "directional"
    direction: Direction = (0.0, -1.0, 0.0)
    """The way the light travels."""
    illuminance: NonNegative = 1.0
    """Lux on a surface that faces it."""
    angular_diameter: HalfAngle = 0.0
    """Degrees; the sun's is 0.53. Above 0, shadows are soft and the disk can be seen."""
    keyframes: Annotated[tuple[DirectionKeyframe, ...], InOrder] = ()
    """`time` with `direction`."""

    @property
    def has_size(self) -> bool:
        # A disk narrower than float32 can tell from a point is a point.
        return self.angular_diameter > 0.01


class AreaLight(Emitter):
    """A glowing shape that reflects nothing. A rectangle or disk shines from its front alone."""

    exclusive = (("luminance", "flux"),)
    variant_key = "shape"
    only_for = {"size": ("rectangle",), "radius": ("disk", "sphere")}

    type: Literal["area"] = "area"
    shape: Annotated[Literal["rectangle", "disk", "sphere"], AnyCase] = "rectangle"
    """The surface that glows."""
    size: Size2 = (1.0, 1.0)
    """Of a rectangle. Its width is level, and lies along X when it faces straight up or down."""
    radius: Positive = 1.0
    """Of a disk or sphere."""
    position: Vector = (0.0, 0.0, 0.0)
    """Its centre."""
    direction: Direction = (0.0, -1.0, 0.0)
    """The way it faces."""
    luminance: NonNegative | None = None
    """cd/m²; 1 if neither this nor `flux` is given."""
    flux: NonNegative | None = None
    """Lumens, in place of `luminance`."""
    keyframes: Annotated[tuple[AimKeyframe, ...], InOrder] = ()
    """`time` with `position` and `direction`."""


class EnvironmentLight(Emitter):
    """Light from infinitely far away in every direction."""

    needs = {"layout": "file"}

    type: Literal["environment"] = "environment"
    file: FileName | None = None
    """A light probe (.hdr, .exr, .pfm), or `sky` or `studio` for a built-in one. Without it the sky is uniform."""
    layout: Annotated[Layout, AnyCase] = "auto"
    """How the file maps directions. `auto` tells it from the picture where that is sure."""
    rotate: Turn = (0.0, 0.0, 0.0)
    """Degrees about X, then Y, then Z; one number turns about Y."""
    luminance: NonNegative = 1.0
    """Multiplies the probe."""
    keyframes: Annotated[tuple[TurnKeyframe, ...], InOrder] = ()
    """`time` with `rotate`."""


class AmbientLight(Emitter):
    """Reaches every surface alike, with no shadows, and is reflected by each material's `ambient` colour."""

    type: Literal["ambient"] = "ambient"
    luminance: NonNegative = 1.0
    """cd/m² of a white surface."""


Light = PointLight | SpotLight | GoniometricLight | DirectionalLight | AreaLight | EnvironmentLight | AmbientLight
LIGHT_KINDS = Kinds("light", "type", Light)
