"""From a pbrt file to native tables."""

from pathlib import Path

import numpy as np

from raytrace.errors import InputError
from raytrace.formats.imported_tables import Table
from raytrace.formats.media.filling import fill_media
from raytrace.formats.pbrt.camera import camera_table, shutter_of
from raytrace.formats.pbrt.context import Context
from raytrace.formats.pbrt.film import pixel_filter, read_film
from raytrace.formats.pbrt.lights import light_tables
from raytrace.formats.pbrt.media import Media
from raytrace.formats.pbrt.objects import Objects
from raytrace.formats.pbrt.settings import render_settings
from raytrace.formats.pbrt.source import Source
from raytrace.formats.pbrt.versions import version_of
from raytrace.formats.pbrt.world import World
from raytrace.formats.request import Request
from raytrace.scene.assets import Assets


def read_pbrt(path: Path, request: Request) -> tuple[Table, Assets]:
    statements = Source(path, request).statements
    if not any(statement.keyword in ("WorldBegin", "Shape") for statement in statements):
        raise InputError(path, f"line {statements[-1].place.line if statements else 1}", "it ends before WorldBegin")
    context = Context(path, request, version_of(statements))
    # Extreme numbers may overflow on the way. What is kept is checked or clamped.
    with np.errstate(all="ignore"):
        return _tables(context, World(context, statements)), context.assets


def _tables(context: Context, world: World) -> Table:
    film = read_film(context, world.option("Film", "rgb").entity)
    view = world.option("Camera", "perspective")
    shutter = shutter_of(view.entity)
    context.gain = film.gain * (shutter[1] - shutter[0] if context.version == 4 else 1)
    if context.gain <= 0:
        raise view.entity.place.error("the film's scale, its ISO or the shutter's length is not above 0")
    camera = camera_table(context, world, view, film)
    media = Media(context, world)
    objects = Objects(context, world, media)
    if objects.have_motion or "keyframes" in camera:
        camera["shutter"] = shutter
    blur = pixel_filter(context, world.option("PixelFilter", "box" if context.version == 3 else "gaussian").entity)
    sampler, integrator = (world.option(keyword, "").entity for keyword in ("Sampler", "Integrator"))
    tables = {
        "version": 1,
        "cameras": {"camera": camera},
        "image": {"size": film.size} | blur,
        "render": render_settings(context, sampler, integrator),
        "materials": objects.materials.tables,
        "objects": objects.tables,
        "lights": light_tables(objects.materials.textures, world.lights),
    }
    return tables | fill_media(tables, objects.borders, media.at_camera(), objects.materials.new_name)
