"""Gathers the meshes, models, textures, tables and probes that a description names."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from raytrace.errors import InputError, Warn
from raytrace.formats.asset_files import read_asset
from raytrace.formats.asset_store import AssetStore, Wanted
from raytrace.formats.assignments import parse_key
from raytrace.formats.readers import is_imported, read_scene_file
from raytrace.formats.request import Parts, Request
from raytrace.formats.scene_syntax import plain_scene
from raytrace.formats.validation import validate
from raytrace.image.budget import all_are_reserved, reserve
from raytrace.image.compositing import misfits
from raytrace.scene.assets import Assets, Mesh
from raytrace.scene.classic_materials import Measured
from raytrace.scene.description import Description, Origin, Scene, image_textures
from raytrace.scene.frozen import FrozenDict
from raytrace.scene.lights import EnvironmentLight, GoniometricLight
from raytrace.scene.objects import MeshFile
from raytrace.scene.problems import shown, suggestion
from raytrace.scene.settings import Plate


def read_assets(description: Description, store: AssetStore) -> Assets:
    # A missing file, or too many texels, is reported before time goes into reading a large one.
    objects = [each for each in _objects(description, store) if store.has(each[0])]
    pictures = [wanted for wanted in _pictures(description) if store.has(wanted)]
    for wanted in pictures:
        if wanted.kind in ("textures", "probes") and (path := store.unread_path(wanted)):
            reserve(path, is_probe=wanted.kind == "probes")

    meshes, models = {}, {}
    for wanted, placed, request in objects:
        name, mesh = str(wanted.key[1]), None
        if wanted.kind == "meshes":
            mesh = meshes[placed.file] = _plain_asset(wanted, store)
            _check_names(placed, name, mesh.part_names, store)
            if store.is_supplied(wanted) or not _needs_own_materials(placed, mesh):
                continue
        models[name] = store.get(replace(wanted, kind="models"), partial(_read_model, mesh, request, store))
        if mesh is None:
            _check_names(placed, name, models[name].description.materials, store)
    models |= {name: model for name, model in store.origin.supplied.models.items() if name in description.objects}
    if not store.within:
        all_are_reserved()

    tables: dict[str, dict[str, Any]] = {
        "meshes": meshes,
        "models": models,
        "textures": {},
        "probes": {},
        "brdfs": {},
        "photometries": {},
    }
    for wanted in pictures:
        picture = _plain_asset(wanted, store)
        earlier = tables[wanted.kind].setdefault(wanted.name, picture)
        if earlier is not picture and not np.array_equal(earlier, picture):
            raise store.error(wanted.key, f"another light reads {shown(wanted.name)} with another layout")
    for key, cause in misfits(description.image, tables["textures"]):
        raise store.error(("image", key), cause)
    return Assets(**{kind: FrozenDict(table) for kind, table in tables.items()})


def _objects(description: Description, store: AssetStore) -> Iterator[tuple[Wanted, MeshFile, Request]]:
    supplied, requests = store.origin.supplied, {}
    plain = Request(lambda _: None, description.render.time, description.camera.shutter, missing=store.origin.missing)
    for name, placed in description.objects.items():
        if not isinstance(placed, MeshFile) or (name in supplied.models and placed.file not in supplied.meshes):
            continue
        key, choice = ("objects", name, "file"), (placed.file, placed.scene, placed.variant, placed.animation)
        is_mesh = placed.file in supplied.meshes or not is_imported(placed.file)
        if choice not in requests:
            request = replace(plain, parts=Parts(*choice[1:]))
            try:
                request.parts.check(None if is_mesh else Path(placed.file))
            except InputError as error:
                raise store.error((*key[:2], str(error.place)), error.cause) from None
            requests[choice] = request, "" if is_mesh else request.identity(Path(placed.file))
        request, options = requests[choice]
        yield Wanted("meshes" if is_mesh else "models", placed.file, options, key), placed, request


def _pictures(description: Description) -> Iterator[Wanted]:
    for place, texture in image_textures(description):
        yield Wanted("textures", texture.file, "", (*parse_key(place), "file"))
    if description.image.mask:
        yield Wanted("textures", description.image.mask, "", ("image", "mask"))
    if isinstance(plate := description.image.background, Plate):
        yield Wanted("textures", plate.file, "", ("image", "background"))
    for name, material in description.materials.items():
        if isinstance(material, Measured):
            yield Wanted("brdfs", material.file, "", ("materials", name, "file"))
    for name, light in description.lights.items():
        if isinstance(light, EnvironmentLight) and light.file is not None:
            yield Wanted("probes", light.file, light.layout, ("lights", name, "file"))
        elif isinstance(light, GoniometricLight) and light.file is not None:
            yield Wanted("photometries", light.file, "", ("lights", name, "file"))


def _plain_asset(wanted: Wanted, store: AssetStore) -> Any:
    return store.get(wanted, lambda path, warn: read_asset(wanted.kind, path, wanted.options, wanted.key, warn))


def _needs_own_materials(placed: MeshFile, mesh: Mesh) -> bool:
    is_dressed = placed.material is not None or all(part in placed.materials for part in mesh.part_names)
    return not is_dressed and (bool(mesh.libraries) or mesh.colors is not None)


def _check_names(placed: MeshFile, name: str, known: Collection[str], store: AssetStore) -> None:
    for own in placed.materials:
        if own not in known:
            hint = suggestion(own, filter(None, known), "its materials are") if any(known) else "it names none"
            cause = f"{shown(placed.file)} has no material named {shown(own)}; {hint}"
            raise store.error(("objects", name, "materials", own), cause)


def _read_model(mesh: Mesh | None, request: Request, outer: AssetStore, path: Path, warn: Warn) -> Scene:
    if path.resolve() in outer.within:
        raise InputError(path, None, "places itself")
    request = replace(request, warn=warn)
    if mesh is None:
        data, supplied = read_scene_file(path, request)
    else:
        from raytrace.formats.mesh_scene import mesh_scene

        data, supplied = mesh_scene(path, mesh, request)
    written = plain_scene(data, path)
    description = validate(written, path, [], written)
    if description.fog:
        warn(str(InputError(path, None, "a placed model cannot fill the air, so its fog is left out")))
    store = AssetStore(Origin(written, path.absolute().parent, supplied, missing=request.missing), path, [], outer)
    assets = read_assets(description, store)
    for warning in store.warnings:
        warn(warning)
    return Scene(description, assets, path)
