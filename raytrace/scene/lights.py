"""Lights, in photometric units: a pixel value of 1 is 1 cd/m²."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from raytrace.scene.color import Color
from raytrace.scene.keyframes import InOrder, Keyframe
from raytrace.scene.kinds import Kinds
from raytrace.scene.layout_names import Layout
from raytrace.scene.problems import Conflict, shown
from raytrace.scene.values import AnyCase, Direction, FileName, NonNegative, Positive, Size2, Table, Vector, is_number


def _about_y(turn: Any) -> Any:
    return (0, turn, 0) if is_number(turn) else turn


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

    color: Color = (1.0, 1.0, 1.0)
    """Multiplies the light."""


class Bulb(Emitter):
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


class DirectionalLight(Emitter):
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


Light = PointLight | SpotLight | DirectionalLight | AreaLight | EnvironmentLight
LIGHT_KINDS = Kinds("light", "type", Light)
