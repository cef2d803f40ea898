"""A Mitsuba scene as native tables."""

from pathlib import Path

from raytrace.formats.imported_tables import Table
from raytrace.formats.media.filling import fill_media
from raytrace.formats.mitsuba.context import Context
from raytrace.formats.mitsuba.document import PLUGINS, read_document
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.mitsuba.emitters import add_emitter
from raytrace.formats.mitsuba.framing import add_default_camera
from raytrace.formats.mitsuba.materials import Materials
from raytrace.formats.mitsuba.media import Media
from raytrace.formats.mitsuba.sensors import add_sensor
from raytrace.formats.mitsuba.settings import integrator_of, settings, simulates_media
from raytrace.formats.mitsuba.shapes import Shapes
from raytrace.formats.request import Request
from raytrace.scene.assets import Assets

# What is left of these chooses an algorithm or a file format, and not the picture.
_UNCHECKED = ("film", "sampler", "integrator")


def read_mitsuba(path: Path, request: Request) -> tuple[Table, Assets]:
    context = Context(path, request)
    scene = read_document(path, context)
    integrator, sensors = integrator_of(scene), scene.nested("sensor")
    media = Media(context, simulates_media(integrator))
    for sensor in sensors:
        add_sensor(sensor, context)
    for emitter in scene.nested("emitter"):
        add_emitter(emitter, context)
    shapes = Shapes(context, Materials(context), media)
    shapes.add(scene.nested("shape"))
    if not sensors:
        add_default_camera(scene, context.assets.meshes | shapes.left_to_loader, context)
    tables = {"version": 1} | settings(scene, sensors[0] if sensors else None, integrator, context) | context.tables
    camera = media.at_camera(scene, sensors)
    tables |= fill_media(tables, shapes.borders, camera, lambda name: context.add("materials", name, {}))
    _warn_of_unread(scene, context, set())
    return {name: table for name, table in tables.items() if table}, context.assets


def _warn_of_unread(plugin: Element, context: Context, seen: set[Element]) -> None:
    seen.add(plugin)
    for child in plugin.children:
        inner = child.resolved
        # An emitter's medium matters only to paths that start there.
        if inner.tag in ("null", *_UNCHECKED) or (plugin.tag, inner.tag) == ("emitter", "medium"):
            continue
        if not (child.is_read or child.is_ignored) and plugin.tag != "scene":
            what = child.attributes.get("name") or inner.label
            context.warn(child, f"{what} in {plugin.label} is not supported, and is ignored")
        elif child.is_read and inner.tag in PLUGINS and inner not in seen and _is_used(inner):
            _warn_of_unread(inner, context, seen)


def _is_used(plugin: Element) -> bool:
    """These two are only read once a shape refers to them."""
    return plugin.type not in ("shapegroup", "area") or any(child.is_read for child in plugin.children)
