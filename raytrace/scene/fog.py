"""The `[fog]` table, and the keys of a medium."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from raytrace.scene.color import Color, Glow, Spectral
from raytrace.scene.problems import Conflict, shown
from raytrace.scene.values import AnyCase, NonNegative, Table, Vector, list_of

PhaseAnisotropy = Annotated[float, Field(strict=True, gt=-1, lt=1)]
_MEDIUM_KEYS = ("absorption", "scattering", "phase_anisotropy", "bounds")


class Fog(Table):
    """`linear` and `exponential` blend what the camera sees towards `color`, by its depth along the view axis.

    A `medium` is [physical](media.md): it absorbs and scatters, so lights draw beams in it.
    """

    variant_key = "type"
    only_for = {"start": ("linear",), "end": ("linear",), "density": ("exponential", "medium")}
    only_for |= dict.fromkeys(_MEDIUM_KEYS, ("medium",))
    exclusive = tuple((one, other) for one in ("density", "color") for other in ("absorption", "scattering"))

    type: Annotated[Literal["linear", "exponential", "medium"], AnyCase]
    """The model."""
    color: Glow = (1.0, 1.0, 1.0)
    """Luminance in cd/m². In a `medium`, the share of `density` that scatters."""
    start: NonNegative = 0.0
    """The depth at which it begins."""
    end: NonNegative | None = None
    """The depth at which it hides everything."""
    density: NonNegative | None = None
    """For each metre: exp(-density × depth) of the light gets through."""
    absorption: Color | None = None
    """For each metre, in place of `density` and `color`."""
    scattering: Color | None = None
    """For each metre, likewise."""
    phase_anisotropy: PhaseAnisotropy = 0.0
    """Henyey and Greenstein's g. Above 0, light is scattered forwards."""
    bounds: Annotated[tuple[Vector, Vector], list_of(2, "corners")] | None = None
    """Opposite corners of the box that it fills. Default: all space, unless there is a sky or a sun; then the box round
    the objects, the lamps and the camera."""

    @model_validator(mode="after")
    def _check_amount(self) -> Self:
        if self.type == "linear":
            if self.end is None:
                raise Conflict(("end",), "linear fog needs the depth at which it hides everything")
            if self.end <= self.start:
                raise Conflict(("end",), f"must be beyond start, which is {shown(self.start)}, not {shown(self.end)}")
        elif self.density is None and self.absorption is None and self.scattering is None:
            raise Conflict(("density",), "give a density" + ", or absorption and scattering" * (self.type == "medium"))
        if self.type == "medium" and isinstance(self.color, Spectral):
            raise Conflict(("color",), "cannot be a spectrum in a medium; give spectra as absorption and scattering")
        if self.type == "medium" and max(self.color) > 1:
            raise Conflict(("color",), f"is a share in a medium, so it must be from 0 to 1, not {shown(self.color)}")
        if self.bounds and any(low == high for low, high in zip(*self.bounds, strict=True)):
            raise Conflict(("bounds",), f"{shown(self.bounds)} is flat, so it holds nothing")
        return self
