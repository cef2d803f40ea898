"""Reads a glTF 2.0 or GLB file as native tables."""

from pathlib import Path

import numpy as np

from raytrace.errors import InputError
from raytrace.formats.choices import ENVIRONMENT, named_camera
from raytrace.formats.gltf.accessors import Accessors
from raytrace.formats.gltf.buffers import Buffers
from raytrace.formats.gltf.cameras import camera_table, image_table
from raytrace.formats.gltf.container import open_document
from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.images import Images
from raytrace.formats.gltf.lights import light_table
from raytrace.formats.gltf.materials import Materials
from raytrace.formats.gltf.names import name_of
from raytrace.formats.gltf.nodes import Hierarchy
from raytrace.formats.gltf.objects import Objects
from raytrace.formats.imported_tables import Table
from raytrace.formats.once import Names
from raytrace.formats.request import Request
from raytrace.scene.assets import Assets


@np.errstate(all="ignore")  # Whatever overflows is refused afterwards, with its place.
def read_gltf(path: Path, request: Request) -> tuple[Table, Assets]:
    document, binary_chunk = open_document(path, request)
    root, buffers = document.root, Buffers(document, binary_chunk)
    accessors, images = Accessors(buffers), Images(buffers)
    hierarchy, materials = Hierarchy(root, accessors), Materials(root, images)
    nodes = dict(hierarchy.scene_nodes())
    visible = [node for node, is_visible in nodes.items() if is_visible]

    objects = Objects(hierarchy, materials, accessors)
    objects.add([node for node in visible if "mesh" in node])
    if not objects.has_surfaces:
        if objects.has_points_or_lines:
            raise InputError(path, None, "has only points or lines, which have no surface to render")
        document.warn("the scene shows no mesh")

    cameras = _camera_nodes(list(nodes))
    tables = {
        "cameras": {name: camera_table(node, hierarchy.world(node), hierarchy.times) for name, node in cameras.items()},
        "image": image_table(named_camera(cameras, request.camera, path)) if cameras else {},
        "materials": materials.tables,
        "objects": objects.tables,
        "lights": _lights(root, visible, hierarchy),
    }
    written = {"version": 1} | {key: table for key, table in tables.items() if table}
    return written, Assets(meshes=objects.meshes, textures=images.rasters)


def _camera_nodes(nodes: list[Fields]) -> dict[str, Fields]:
    names, found = Names(), sorted((node for node in nodes if "camera" in node), key=lambda node: node.whole("camera"))
    return {names.unique(name_of(node.follow("camera", "cameras"), node)): node for node in found}


def _lights(root: Fields, nodes: list[Fields], hierarchy: Hierarchy) -> Table:
    names, tables = Names(), {}
    names.unique(ENVIRONMENT)  # kept for the probe
    for node in nodes:
        if extension := node.extension("KHR_lights_punctual"):
            light = extension.follow("light", "lights", root.extension("KHR_lights_punctual"))
            tables[names.unique(name_of(light, node))] = light_table(light, hierarchy.world(node), hierarchy.times)
    return tables
