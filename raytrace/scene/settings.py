"""The `[image]` and `[render]` tables."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from raytrace.scene.values import AnyCase, Flag, Integral, Number, Positive, Table, Whole, list_of

MAX_SIDE = 65_500
MAX_PIXELS = 2**27
Side = Annotated[Whole, Field(ge=1, le=MAX_SIDE), Integral]
Shading = Annotated[Literal["flat", "gouraud", "phong"], AnyCase]
Pass = Annotated[
    Literal[
        "depth", "distance", "position", "normal", "albedo", "uv", "object_id", "material_id", "flow",
        "direct", "indirect", "variance", "samples",
    ],
    AnyCase,
]  # fmt: skip


class ImageSettings(Table):
    """The picture."""

    size: Annotated[tuple[Side, Side], list_of(2, "whole numbers")] = (640, 480)
    """Width and height in pixels."""
    filter: Annotated[Literal["box", "tent", "gaussian", "blackman_harris"], AnyCase] = "box"
    """The weight of samples around a pixel's centre. Radii in pixels: 0.5, 1, 2 (sigma 0.5) and 1.5."""
    exposure: Annotated[float, Field(strict=True, ge=-64, le=64)] = 0.0
    """Stops, for PNG and JPEG. EXR and HDR always hold cd/m²."""
    auto_exposure: Flag = False
    """Meter the picture first, so that `exposure` counts from a well-exposed one."""
    tonemap: Annotated[Literal["soft", "clamp"], AnyCase] = "soft"
    """For PNG and JPEG. `soft` rolls highlights off to white and keeps their hue; `clamp` cuts each channel."""
    transparent: Flag = False
    """Keep the environment's light but leave it out of the background."""
    passes: tuple[Pass, ...] = ()
    """[What else to find](passes.md) for each pixel."""
    flow_interval: Number = 1 / 24
    """Seconds to the frame that the `flow` pass points to. A negative one looks back."""

    @field_validator("size")
    @classmethod
    def _check_area(cls, size: tuple[int, int]) -> tuple[int, int]:
        width, height = size
        if width * height > MAX_PIXELS:
            raise ValueError(f"{width} x {height} is {width * height:,} pixels, and the most is {MAX_PIXELS:,}")
        return size


class RenderSettings(Table):
    """How light is simulated."""

    integrator: Annotated[Literal["path", "direct", "local", "simple"], AnyCase] = "path"
    """`direct` stops after one bounce of light, but follows mirrors and smooth glass. `local` is the
    [fixed-function model](local-lighting.md). `simple` is a slow check on `path`, with no light samples, guiding or
    reuse; it cannot find lights that have no size."""
    spectral: Flag = False
    """Paths carry [wavelengths](spectral.md) in place of red, green and blue."""
    shading: Shading = "phong"
    """Where `local` finds the light: once a polygon, at the vertices, or at each pixel."""
    shadows: Flag = False
    """Whether `local` casts shadows."""
    two_sided: Flag = True
    """Without it, `local` gives back faces only their ambient light."""
    local_viewer: Flag = True
    """Without it, `local` places highlights as if the eye were infinitely far back."""
    sampler: Annotated[Literal["sobol", "independent"], AnyCase] = "sobol"
    """`independent` draws plain random numbers, which is noisier, as a check on `sobol`."""
    spp: Annotated[Whole, Field(ge=1, le=2**30), Integral] = 256
    """Samples for each pixel."""
    max_bounces: Annotated[Whole, Field(ge=0, le=65_536), Integral] = 12
    """Scattering events: 0 shows emitters alone, and 1 direct light."""
    guiding: Flag = True
    """Learn during the render where light comes from, and which lights, paths and pixels deserve the most work."""
    path_reuse: Flag = True
    """Let neighbouring pixels share the indirect light that their paths find. Without it their noise is independent."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64), Integral] = 0
    """Another seed gives independent noise."""
    time: Number = 0.0
    """The frame's time in seconds, for keyframes."""
    time_limit: Positive | None = None
    """Stop after this many seconds of rendering, even if `spp` is not reached."""
    noise_target: Positive | None = None
    """Sample adaptively, and stop when the noise (the root of the relative MSE) is this low. `spp` caps the mean."""

    def shading_of(self, own: str | None) -> str:
        """For an object that may have its own."""
        return (own or self.shading) if self.integrator == "local" else "phong"
