"""The film, the sampler and the integrator, as `[image]` and `[render]`."""

from typing import NamedTuple

from raytrace.formats.imported_tables import Table, without_defaults
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.element import Element
from raytrace.scene.settings import MAX_PIXELS
from raytrace.scene.values import MAX_SIDE

_UNLIMITED = 65_536
_FILTERS = ("box", "tent", "gaussian")
_WITHOUT_MEDIA = ("path", "direct", "prb", "direct_projective", "prb_projective", "prb_basic", "vpl", "ppm", "sppm")
_WITH_MEDIA = (
    *("volpath", "volpathmis", "volpath_simple", "prbvolpath"),
    *("bdpt", "ptracer", "pssmlt", "mlt", "erpt", "photonmapper"),
)


class Window(NamedTuple):
    size: list[int]
    """Of the whole film."""
    crop: list[int]
    shift: list[float]
    """Of the crop's centre, right and up, in its own widths and heights."""


def _part(plugin: Element | None, tag: str, scene: Element) -> Element:
    """An absent plugin has its defaults."""
    return (plugin and plugin.only(tag)) or Element(tag, {}, scene.file, scene.line)


def window_of(sensor: Element) -> Window:
    film = _part(sensor, "film", sensor)
    size, crop, shift = [], [], []
    for side, axis, default, sign in (("width", "x", 768, 1), ("height", "y", 576, -1)):
        size.append(film.integer(side, default, 1, MAX_SIDE))
        offset = film.integer(f"crop_offset_{axis}", 0, 0, size[-1] - 1)
        crop.append(film.integer(f"crop_{side}", size[-1] - offset, 1, size[-1] - offset))
        shift.append(sign * (offset + (crop[-1] - size[-1]) / 2) / crop[-1] + 0.0)
    if crop[0] * crop[1] > MAX_PIXELS:
        raise film.error(f"{crop[0]} x {crop[1]} is more than {MAX_PIXELS:,} pixels")
    return Window(size, crop, shift)


def integrator_of(scene: Element) -> Element:
    """The innermost, since those round it only add passes or choose where to sample."""
    integrator = _part(scene, "integrator", scene)
    while inner := integrator.nested("integrator"):
        integrator.ignore()
        integrator = next((each for each in inner if each.type in _WITH_MEDIA + _WITHOUT_MEDIA), inner[0])
    return integrator


def simulates_media(integrator: Element) -> bool:
    return bool(integrator.type) and integrator.type not in _WITHOUT_MEDIA


def settings(scene: Element, sensor: Element | None, integrator: Element, context: Context) -> Table:
    """The film and sampler are those of `sensor`."""
    image, render = _image(sensor, context) if sensor else {}, {}
    sampler = _part(sensor, "sampler", scene)
    if sampler.child("sample_count"):
        render["spp"] = sampler.integer("sample_count", 4, 1, 2**30)
    render["seed"] = sampler.integer("seed", 0, 0, 2**53)
    is_direct = integrator.type.startswith("direct") or (not integrator.type and scene.is_legacy)
    depth = 2 if is_direct else integrator.integer("max_depth", -1, -1)
    render["max_bounces"] = _UNLIMITED if depth < 0 else min(max(depth - 1, 0), _UNLIMITED)
    if integrator.type not in ("", *_WITH_MEDIA, *_WITHOUT_MEDIA):
        context.warn(integrator, f"{integrator.label} is not supported; path tracing stands in")
    if integrator.flag("hide_emitters"):
        image["transparent"] = True
        if any("emission" in material for material in context.tables["materials"].values()):
            context.warn(integrator, "hide_emitters hides only the environment; area lights stay in view")
    integrator.ignore()
    return {"image": image, "render": without_defaults(render, seed=0)}


def _image(sensor: Element, context: Context) -> Table:
    film = _part(sensor, "film", sensor)
    rfilter = _part(film, "rfilter", sensor)
    image: Table = {"size": window_of(sensor).crop, "filter": rfilter.type or "gaussian"}
    if image["filter"] not in _FILTERS:
        context.warn(rfilter, f"{rfilter.label} is not supported; blackman_harris stands in")
        image["filter"] = "blackman_harris"
    elif rfilter.number("stddev", 0.5) != 0.5 or (rfilter.type == "tent" and rfilter.number("radius", 1.0) != 1):
        context.warn(rfilter, "the width of a filter cannot be set; its default stands in")
    if film.type == "ldrfilm":
        image["exposure"] = film.number("exposure", 0.0, -64.0, 64.0)
        is_metered = film.choice("tonemap_method", "gamma", ("gamma", "reinhard")) == "reinhard"
        image |= {"auto_exposure": True} if is_metered else {"tonemap": "clamp"}
    return without_defaults(image, filter="box", exposure=0)
