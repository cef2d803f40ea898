"""The media of shapes and sensors, each as a homogeneous one."""

from functools import partial

from raytrace.formats.media.medium import CLEAR, Border, Medium, homogeneous
from raytrace.formats.mitsuba.coefficients import coefficients
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.volumes import UnknownVolumeError

_SAMPLING = (
    *("sample_emitters", "has_spectral_extinction", "strategy", "channel", "sampling_density"),
    *("medium_sampling_weight", "method", "step_size"),
)


class Media:
    def __init__(self, context: Context, are_simulated: bool) -> None:
        """`are_simulated` is whether the file's integrator takes notice of media."""
        self._context, self._are_simulated = context, are_simulated
        self._known: dict[Element, Medium] = {}

    def around(self, shape: Element) -> Border | None:
        """None if it names no medium that is rendered."""
        named = [shape.child(side, "medium", "null") for side in ("interior", "exterior")]
        inside, outside = map(self._medium, named)
        is_named = any(named) and self._are_simulated
        return Border(inside, outside, partial(self._context.warn, shape)) if is_named else None

    def at_camera(self, scene: Element, sensors: list[Element]) -> Border:
        """That of the first sensor."""
        first, *others = [self._of_sensor(sensor) for sensor in sensors] or [CLEAR]
        for sensor, medium in zip(sensors[1:], others, strict=True):
            if medium != first:
                self._context.warn(sensor, "sensors cannot be in different media; that of the first stands in")
        return Border(first, first, partial(self._context.warn, sensors[0] if sensors else scene))

    def _of_sensor(self, sensor: Element) -> Medium:
        medium = self._medium(named := sensor.only("medium"))
        if named and medium != CLEAR and named.type != "homogeneous":
            self._context.warn(sensor, "the sensor's medium is heterogeneous, and is left out unless a shape bounds it")
            return CLEAR
        return medium

    def _medium(self, medium: Element | None) -> Medium:
        if medium is None or medium.tag == "null":
            return CLEAR
        if medium not in self._known:
            self._known[medium] = self._read(medium)
        return self._known[medium]

    def _read(self, medium: Element) -> Medium:
        context = self._context
        medium.ignore(*_SAMPLING)
        if not self._are_simulated:
            context.warn(medium, "media are left out, as they are by the file's own integrator")
        elif medium.type not in ("homogeneous", "heterogeneous"):
            context.warn(medium, f"{medium.label} is not supported, and is left out")
        else:
            try:
                return homogeneous(*coefficients(medium, context), self._anisotropy(medium))
            except UnknownVolumeError as volume:
                context.warn(medium, f"a medium that varies by {volume} is not supported, and is left out")
        medium.ignore()
        return CLEAR

    def _anisotropy(self, medium: Element) -> float:
        if phase := medium.only("phase"):
            if phase.type == "hg":
                return phase.number("g", 0.8, -1.0, 1.0)
            if phase.type != "isotropic":
                self._context.warn(phase, f"{phase.label} is not supported; an isotropic one stands in")
                phase.ignore()
        return 0.0
