"""Writes each mesh, texture, table and probe that a scene uses, once."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.merl import encode_merl
from raytrace.formats.native.folder import Folder
from raytrace.formats.native.mesh_ply import encode_ply
from raytrace.formats.native.photometry_ies import encode_ies
from raytrace.formats.native.pictures import encode_picture, original
from raytrace.formats.probes import BUILT_IN_PROBES, built_in_probe, read_probe
from raytrace.image.read import read_image
from raytrace.inputs import read_bytes
from raytrace.scene.description import Scene


class Files:
    """Each method takes a `file` of `scene`, which may be a placed model, and gives the one to write for it."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._encoded: dict[int, str] = {}
        self._pictures: dict[int, tuple[str, bool]] = {}
        self._copies: dict[Path, str] = {}

    def mesh(self, scene: Scene, name: str) -> str:
        return self._once(name, ".ply", scene.assets.meshes[name], encode_ply)

    def texture(self, scene: Scene, name: str) -> str:
        pixels = scene.assets.textures[name].pixels
        return self._picture(scene, name, pixels, lambda path: read_image(path, _ignore).pixels)[0]

    def brdf(self, scene: Scene, name: str) -> str:
        return self._once(name, ".binary", scene.assets.brdfs[name], encode_merl)

    def photometry(self, scene: Scene, name: str) -> str:
        return self._once(name, ".ies", scene.assets.photometries[name], encode_ies)

    def _once(self, name: str, suffix: str, asset: Any, encode: Callable[[Any], bytes]) -> str:
        if id(asset) not in self._encoded:
            self._encoded[id(asset)] = self._folder.add(name, suffix, encode(asset))
        return self._encoded[id(asset)]

    def probe(self, scene: Scene, name: str, layout: str, is_mirrored: bool) -> dict[str, Any]:
        """The keys that replace the light's own."""
        pixels = scene.assets.probes[name]
        if is_mirrored:
            return {"file": self._folder.add(name, *encode_picture(pixels[:, ::-1])), "layout": "latlong"}
        if name.lower() in BUILT_IN_PROBES and np.array_equal(pixels, built_in_probe(name.lower())):
            return {}
        file, is_copy = self._picture(scene, name, pixels, lambda path: read_probe(path, layout, _ignore))
        return {"file": file} if is_copy else {"file": file, "layout": "latlong"}

    def _picture(self, scene: Scene, name: str, pixels: NDArray, read: Callable[[Path], NDArray]) -> tuple[str, bool]:
        if id(pixels) not in self._pictures:
            home = scene.origin.folder if scene.origin else scene.source.parent if scene.source else Path.cwd()
            if path := original(name, [home, Path.cwd()], pixels, read):
                if (real := path.resolve()) not in self._copies:
                    self._copies[real] = self._folder.add(path.name, path.suffix, read_bytes(path))
                self._pictures[id(pixels)] = self._copies[real], True
            else:
                self._pictures[id(pixels)] = self._folder.add(name, *encode_picture(pixels)), False
        return self._pictures[id(pixels)]


def _ignore(warning: str) -> None:
    """Loading the scene has already given it."""
