"""The `[image]` and `[render]` tables."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from raytrace.scene.color import Color
from raytrace.scene.problems import Conflict, shown
from raytrace.scene.values import (
    SMALLEST,
    TEXT,
    AnyCase,
    FileName,
    Flag,
    Integral,
    Number,
    PixelSize,
    Positive,
    Table,
    Whole,
    also_takes,
    is_number,
    list_of,
)

MAX_PIXELS = 2**27
_Edge = Annotated[Whole, Field(ge=0), Integral]
Shading = Annotated[Literal["flat", "gouraud", "phong"], AnyCase]
Pass = Annotated[
    Literal[
        "depth", "distance", "position", "normal", "albedo", "uv", "object_id", "material_id", "flow",
        "direct", "indirect", "variance", "samples", "lines",
    ],
    AnyCase,
]  # fmt: skip
DISPLAY_KEYS = (
    "exposure", "auto_exposure", "white_balance", "tonemap", "monochrome", "fxaa", "dither",
    "halftone", "halftone_levels", "false_color", "false_color_range",
)  # fmt: skip
"""The keys of `[image]` that change only a PNG or JPEG."""
FILM_PASSES = frozenset({"direct", "indirect", "variance", "samples"})
"""Those that come from the samples of light."""


def is_stretched(own: tuple[int, int], shown_at: tuple[int, int]) -> bool:
    """Whether a picture changes shape by over 2%, and by more than the rounding of a small one's sides."""
    (own_width, own_height), (width, height) = own, shown_at
    return abs(own_width * height / (own_height * width) - 1) > 0.02 + 0.5 / min(width, height)


def _number_as_kelvin(value: Any) -> Any:
    return {"kelvin": value} if is_number(value) else value


def _not_black(color: tuple[float, ...]) -> tuple[float, ...]:
    if max(color) < SMALLEST:
        raise ValueError("black cannot be made white; give a temperature in kelvin, or the colour of the light")
    return color


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[1] < 1.01 * ends[0]:
        raise ValueError(f"the second number must be at least 1% above the first, not {shown(ends)}")
    return ends


class Plate(Table):
    """A picture to go behind the render."""

    file: FileName
    """It is scaled to the picture, whose proportions it must have."""


@also_takes(TEXT)
def _name_as_plate(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) and not value.startswith("#") else value


def _background_form(value: Any) -> str:
    return "<image>" if isinstance(value, Plate) or (isinstance(value, dict) and "file" in value) else "<constant>"


Background = Annotated[
    Annotated[Color, Tag("<constant>")] | Annotated[Plate, Tag("<image>")],
    Discriminator(_background_form),
    BeforeValidator(_name_as_plate),
]


class ImageSettings(Table):
    """The picture. [Finishing](finishing.md) explains the keys from `denoise` to `false_color_range`."""

    needs = {"halftone_levels": "halftone", "false_color_range": "false_color"}

    size: PixelSize = (640, 480)
    """Width and height in pixels."""
    filter: Annotated[Literal["box", "tent", "gaussian", "blackman_harris"], AnyCase] = "box"
    """The weight of samples around a pixel's centre. Radii in pixels: 0.5, 1, 2 (sigma 0.5) and 1.5."""
    denoise: Flag = False
    """Remove noise with Open Image Denoise, in every output. It needs the `denoise` extra."""
    exposure: Annotated[float, Field(strict=True, ge=-64, le=64)] = 0.0
    """Stops, for PNG and JPEG. EXR and HDR always hold cd/m²."""
    auto_exposure: Flag = False
    """Meter the picture first, so that `exposure` counts from a well-exposed one."""
    white_balance: Annotated[Color, BeforeValidator(_number_as_kelvin), AfterValidator(_not_black)] | None = None
    """The light that PNG and JPEG show as white. A lone number is a temperature in kelvin."""
    tonemap: Annotated[Literal["soft", "clamp", "reinhard", "filmic", "neutral"], AnyCase] = "soft"
    """For PNG and JPEG. `soft` rolls highlights off to white and keeps their hue; `clamp` cuts each channel."""
    monochrome: Flag = False
    """PNG and JPEG show luminance as grey."""
    fxaa: Flag = False
    """Smooth jagged edges in PNG and JPEG."""
    dither: Flag = False
    """Hide banding in PNG and JPEG."""
    halftone: Annotated[Literal["none", "bayer", "dots"], AnyCase] = "none"
    """An ordered screen for PNG and JPEG: dispersed, or clustered as in print."""
    halftone_levels: Annotated[Whole, Field(ge=2, le=256), Integral] = 2
    """The values that each channel of a halftone may take."""
    false_color: Flag = False
    """PNG and JPEG show luminance on a logarithmic scale of colours, above a legend in cd/m²."""
    false_color_range: Annotated[tuple[Positive, Positive], list_of(2), AfterValidator(_rising)] | None = None
    """The legend's ends in cd/m². Without it, powers of ten that fit the picture."""
    transparent: Flag = False
    """Keep the environment's light but leave it out of the background."""
    background: Background | None = None
    """A colour or a picture's file, to show [behind](compositing.md#backgrounds) in place of the environment."""
    crop: Annotated[tuple[_Edge, _Edge, _Edge, _Edge], list_of(4, "whole numbers")] | None = None
    """Render only from the left column and the top row up to, but not including, the right and the bottom one."""
    mask: FileName | None = None
    """A picture of the same size. Only its light pixels are rendered, or its opaque ones if it has clear ones."""
    lines: Annotated[Literal["none", "over", "alone"], AnyCase] = "none"
    """Draw the visible [silhouettes and creases](compositing.md#line-drawings)."""
    line_width: Annotated[float, Field(strict=True, ge=0.1, le=64)] = 1.5
    """Pixels."""
    line_color: Color = (0.0, 0.0, 0.0)
    """Like a background, it is shown as it is."""
    line_angle: Annotated[float, Field(strict=True, ge=1, le=180)] = 30.0
    """Degrees by which a surface must fold to be a crease."""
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

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        (left, top, right, bottom), (width, height) = self.window, self.size
        if right <= left or bottom <= top:
            raise Conflict(("crop",), f"{shown(self.crop)} holds no pixel; it is [left, top, right, bottom]")
        if right > width or bottom > height:
            raise Conflict(("crop",), f"{shown(self.crop)} reaches beyond the picture, which is {width}x{height}")
        if self.lines == "alone" and (needless := sorted(FILM_PASSES.intersection(self.passes))):
            raise Conflict(("passes",), f'{needless[0]} needs light, and none is traced when lines is "alone"')
        return self

    @property
    def window(self) -> tuple[int, int, int, int]:
        return self.crop or (0, 0, *self.size)

    @property
    def hides_environment(self) -> bool:
        return self.transparent or self.background is not None

    @property
    def splits_light(self) -> bool:
        return "direct" in self.passes or "indirect" in self.passes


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
    """Let neighbouring pixels share the indirect light that their paths find. Without it their noise is independent,
    so with `image.denoise` it is off unless it is set."""
    clamp: Positive | None = None
    """Cut each sample's indirect light to so many cd/m². It removes [fireflies](noise.md#fireflies), and some light."""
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
