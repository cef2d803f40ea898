"""The camera."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from raytrace.scene.keyframes import InOrder, Keyframe
from raytrace.scene.opencv import Extrinsics, Intrinsics
from raytrace.scene.problems import Conflict, KeyProblem, shown
from raytrace.scene.values import (
    SMALLEST,
    AnyCase,
    Direction,
    Flag,
    Integral,
    NonNegative,
    NotTiny,
    Number,
    Pair,
    PixelSize,
    Positive,
    Table,
    Vector,
    Whole,
)

SENSOR_HEIGHT = 0.024
_LENS_KEYS = ("aperture_radius", "f_stop", "focal_length", "focus_distance", "aperture_blades", "aperture_rotation")
_PERSPECTIVE_KEYS = ("fov", "intrinsics", "calibrated_size", "stereo", "eye_distance", "convergence")


class CameraKeyframe(Keyframe):
    position: Vector | None = None
    look_at: Vector | None = None
    up: Direction | None = None


class Camera(Table):
    """A pinhole or thin-lens camera."""

    exclusive = (
        ("aperture_radius", "f_stop"),
        *((key, "intrinsics") for key in ("fov", "fov_axis", "shift")),
        *((key, "extrinsics") for key in ("position", "look_at", "up", "keyframes")),
    )
    needs = {"calibrated_size": "intrinsics", "eye_distance": "stereo", "convergence": "stereo"}
    variant_key = "type"
    only_for = (
        dict.fromkeys(_PERSPECTIVE_KEYS, ("perspective",))
        | {"height": ("orthographic",)}
        | dict.fromkeys((*_LENS_KEYS, "fov_axis", "shift"), ("perspective", "orthographic"))
    )

    type: Annotated[Literal["perspective", "orthographic", "panorama"], AnyCase] = "perspective"
    """A `panorama` sees every direction, laid out as a lat-long probe."""
    position: Vector = (0.0, 0.0, 5.0)
    """The centre of the lens."""
    look_at: Vector = (0.0, 0.0, 0.0)
    """The point at the centre of the picture."""
    up: Direction = (0.0, 1.0, 0.0)
    """A camera that looks along it picks another."""
    fov: Annotated[float, Field(strict=True, gt=0, lt=180), NotTiny] | None = None
    """Field of view. Without it, that of `focal_length` on a sensor 24 mm high, or else 40."""
    height: Positive = 2.0
    """Metres that an orthographic camera sees."""
    fov_axis: Annotated[Literal["vertical", "horizontal", "shorter", "longer", "diagonal"], AnyCase] = "vertical"
    """The side of the picture that `fov` or `height` spans."""
    shift: Pair = (0.0, 0.0)
    """Moves the view right and up without turning it, in widths and heights of the picture."""
    intrinsics: Intrinsics | None = None
    """In place of `fov`: [OpenCV's](cameras.md#opencv) fx, fy, cx and cy in pixels, or its 3 × 3 matrix."""
    calibrated_size: PixelSize | None = None
    """The picture that `intrinsics` were measured on. Without it, the size that they were given with."""
    extrinsics: Extrinsics | None = None
    """In place of `position`, `look_at` and `up`: OpenCV's camera_from_world, or `{ rvec = , tvec = }`."""
    stereo: Annotated[Literal["none", "side_by_side", "anaglyph", "left", "right"], AnyCase] = "none"
    """An [off-axis pair](cameras.md#stereo), or one eye of it."""
    eye_distance: NonNegative = 0.065
    """Metres between the two."""
    convergence: Positive | None = None
    """Metres along the view to the plane where both eyes agree. Without it, the sharp plane."""
    mirrored: Flag = False
    """Swaps left and right, as a left-handed scene needs."""
    near: NonNegative = 0.0
    """Metres along the view within which nothing is seen."""
    aperture_radius: NonNegative | None = None
    """Metres; of a bladed aperture, to its corners."""
    f_stop: Positive | None = None
    """In place of `aperture_radius`: the aperture's diameter is the focal length over this."""
    focal_length: Positive | None = None
    """Millimetres, as lenses are marked; a value below 1 is metres. Without it, it follows from `fov`."""
    focus_distance: Positive | None = None
    """Metres along the view to the sharp plane. Without it, `look_at` is sharp."""
    aperture_blades: Annotated[Whole, Field(ge=0, le=64), Integral] = 0
    """3 or more for a polygon; 0 is round."""
    aperture_rotation: Number = 0.0
    """Degrees anticlockwise. At 0 a corner points up."""
    shutter: Pair = (0.0, 0.0)
    """When it opens and closes, in seconds from the frame's time."""
    keyframes: Annotated[tuple[CameraKeyframe, ...], InOrder] = ()
    """`time` with `position`, `look_at` and `up`."""

    @model_validator(mode="after")
    def _check_lens(self) -> Self:
        if self.aperture_blades in (1, 2):
            cause = f"must be 0 for a round aperture, or 3 or more for a polygon, not {self.aperture_blades}"
            raise KeyProblem(("aperture_blades",), cause)
        if self.intrinsics and self.f_stop and not self.focal_length:
            raise Conflict(("f_stop",), "needs focal_length, since intrinsics are in pixels and not millimetres")
        if self.shutter[1] < self.shutter[0]:
            raise KeyProblem(("shutter",), f"{shown(self.shutter)} closes before it opens")
        return self

    @model_validator(mode="after")
    def _check_view(self) -> Self:
        times = [keyframe.time for keyframe in self.keyframes] or [0.0]
        for index, (position, look_at) in enumerate(
            zip(self._track("position", times), self._track("look_at", times), strict=True)
        ):
            if math.dist(position, look_at) <= SMALLEST * max(1.0, *map(abs, position)):
                cause = f"look_at and position are both {shown(position)}, so the camera has no direction"
                moves = any(keyframe.position or keyframe.look_at for keyframe in self.keyframes)
                raise Conflict(("keyframes", index) if moves else ("look_at",), cause)
        return self

    def _track(self, name: str, times: list[float]) -> list[list[float]]:
        """A point at each time: linear between the keyframes that give it, and held beyond them."""
        given = {keyframe.time: point for keyframe in self.keyframes if (point := getattr(keyframe, name))}
        given = given or {0.0: getattr(self, name)}
        axes = [np.interp(times, list(given), axis) for axis in zip(*given.values(), strict=True)]
        return np.transpose(axes).tolist()

    @property
    def posed(self) -> "Camera":
        """With any `extrinsics` as `position`, `look_at` and `up`."""
        if self.extrinsics is None:
            return self
        axes, offset = np.split(np.array(self.extrinsics), [3], 1)
        position = -np.linalg.solve(axes, offset)[:, 0]
        pose = {"position": position, "look_at": position + axes[2], "up": -axes[1]}
        return self.model_copy(update={key: tuple(each.tolist()) for key, each in pose.items()} | {"extrinsics": None})

    @property
    def tan_half_fov(self) -> float:
        if self.fov is None and self.focal_length is not None:
            return SENSOR_HEIGHT / 2 / self._focal_metres
        return math.tan(math.radians(self.fov or 40.0) / 2)

    @property
    def lens_radius(self) -> float:
        return self._focal_metres / self.f_stop / 2 if self.f_stop else self.aperture_radius or 0.0

    @property
    def _focal_metres(self) -> float:
        if self.focal_length is None:
            return SENSOR_HEIGHT / 2 / self.tan_half_fov
        return self.focal_length if self.focal_length < 1 else self.focal_length / 1000
