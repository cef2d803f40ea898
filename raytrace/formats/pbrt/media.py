"""Named media, each as a homogeneous one."""

import math
from functools import partial

import numpy as np

from raytrace.formats.media.measured import MEASURED
from raytrace.formats.media.medium import CLEAR, Border, Medium, homogeneous
from raytrace.formats.pbrt.colors import color
from raytrace.formats.pbrt.context import Context, aside
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.world import World
from raytrace.scene.problems import shown
from raytrace.scene.transforms import Doubles

COEFFICIENTS = ("sigma_a", "sigma_s")
_WITH_MEDIA = ("volpath", "simplevolpath", "bdpt", "mlt")
_GRIDS = ("heterogeneous", "uniformgrid", "rgbgrid")
_GLOW = ("Le", "Lescale", "LeScale", "temperature", "temperaturescale", "temperatureoffset", "temperaturecutoff")


class Media:
    def __init__(self, context: Context, world: World) -> None:
        self._context, self._world = context, world
        self._integrator = world.option("Integrator", "volpath" if context.version == 4 else "path").entity.kind
        self._known: dict[Entity, Medium] = {}

    def around(self, shape: Entity, names: tuple[str, str]) -> Border | None:
        """None if it names no medium that is rendered."""
        inside, outside = (self._medium(self._named(shape, name)) for name in names)
        is_named = any(names) and self._integrator in _WITH_MEDIA
        return Border(inside, outside, partial(self._context.warn, shape.place)) if is_named else None

    def at_camera(self) -> Border:
        context, (camera, state) = self._context, self._world.option("Camera", "perspective")
        # Version 3 makes its camera at WorldEnd.
        named = self._named(camera, (self._world.last_state if context.version == 3 else state).media[1])
        if named and named.kind in _GRIDS:
            context.warn(camera.place, "the camera's medium is a grid, which is left out unless a shape bounds it")
            named = None
        medium = self._medium(named)
        return Border(medium, medium, partial(context.warn, camera.place))

    def _named(self, user: Entity, name: str) -> Entity | None:
        return self._context.named(user, name, "medium") if name else None

    def _medium(self, medium: Entity | None) -> Medium:
        if medium and medium not in self._known:
            with self._context.reading(medium):
                self._known[medium] = self._read(medium)
        return self._known[medium] if medium else CLEAR

    def _read(self, medium: Entity) -> Medium:
        context, label = self._context, f"the {shown(medium.kind)} medium {shown(medium.name)}"
        if self._integrator not in _WITH_MEDIA:
            context.warn(medium.place, f"media are left out, as they are by the integrator {shown(self._integrator)}")
        elif medium.kind not in ("homogeneous", *_GRIDS):
            context.warn(medium.place, f"{label} is not supported and is left out")
        else:
            if _glows(context, medium):
                context.warn(medium.place, f"{label} glows, which is not supported; it only absorbs and scatters")
            if medium.kind in _GRIDS:
                context.warn(medium.place, f"{label} cannot vary; its mean density fills the shapes that hold it")
            absorption, scattering = medium.number("scale", 1) * np.array(_coefficients(context, medium))
            return homogeneous(absorption, scattering, anisotropy(medium))
        medium.unread.clear()
        return CLEAR


def anisotropy(entity: Entity) -> float:
    if abs(g := entity.number("g", 0)) > 1:
        raise entity.error("g", f"must be from -1 to 1, not {g:g}")
    return g


def preset(context: Context, entity: Entity, parameter: str) -> Doubles | None:
    """(2, 3): the absorption and scattering that the parameter names."""
    if (name := entity.text(parameter, "")) in MEASURED:
        return np.array(MEASURED[name])
    if name:
        hint = aside(name, MEASURED)
        context.warn(entity.place, f"no measured medium is named {shown(name)}{hint}; the name is ignored")
    return None


def _coefficients(context: Context, medium: Entity) -> list[Doubles]:
    if medium.kind == "rgbgrid":
        return [_grid_mean(medium, name, 3) if name in medium else np.ones(3) for name in COEFFICIENTS]
    density = _grid_mean(medium, "density", 1) if medium.kind in _GRIDS else 1.0
    measured = preset(context, medium, "preset") if context.version == 3 or medium.kind == "homogeneous" else None
    if measured is not None and context.version == 4:  # Version 3 lets coefficients replace the preset's.
        return list(measured)
    if measured is None:
        measured = np.array(MEASURED["Wholemilk"]) if context.version == 3 else np.ones((2, 3))
    return [
        density * (color(context, medium, name, 1) if name in medium else default)
        for name, default in zip(COEFFICIENTS, measured, strict=True)
    ]


def _grid_mean(medium: Entity, name: str, width: int) -> Doubles:
    medium.ignore("p0", "p1")
    cells = math.prod(medium.whole(axis, 1, 1, 2**31) for axis in ("nx", "ny", "nz"))
    values = medium.rows(name, width, ("rgb",) if width == 3 else ("float",))
    if len(values) != cells:
        raise medium.error(name, f"has {len(values):,} values, but the grid has {cells:,} cells")
    return np.asarray(values.clip(0).mean(0))


def _glows(context: Context, medium: Entity) -> bool:
    medium.ignore(*_GLOW)
    if medium.kind == "rgbgrid":
        return "Le" in medium
    return "temperature" in medium or bool(color(context, medium, "Le", 0, "emission").any())
