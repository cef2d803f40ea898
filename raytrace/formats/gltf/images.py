"""A file's pictures. Those on disk are left to the loader, and those inside the file are decoded once."""

from functools import partial
from pathlib import Path

from raytrace.errors import Warn
from raytrace.formats.gltf.buffers import Buffers, MissingBuffer, inline_bytes, linked_file, not_found
from raytrace.formats.gltf.fields import Fields
from raytrace.formats.gltf.names import name_of
from raytrace.formats.once import Names
from raytrace.image.checks import IgnoredMetadata
from raytrace.image.read import decode_image, read_image
from raytrace.memory import remembered_with_warnings
from raytrace.scene.assets import Raster


class Images:
    def __init__(self, buffers: Buffers) -> None:
        self.rasters: dict[str, Raster] = {}
        self._buffers, self._names = buffers, Names()
        self._files: dict[Fields, str | None] = {}
        self._by_content: dict[bytes, str] = {}

    def file_of(self, texture: Fields) -> str | None:
        """The `file` of a native texture, or None, with a warning, if there is no picture."""
        owner = webp if "source" in (webp := texture.extension("EXT_texture_webp")) else texture
        if "source" not in owner:
            texture.warn("a texture with no image that can be read is left out")
            return None
        image = owner.follow("source", "images")
        if image not in self._files:
            self._files[image] = self._locate(image)
        return self._files[image]

    def raster(self, file: str, user: Fields) -> Raster:
        return self.rasters.get(file) or read_image(Path(file), _without_metadata(user))

    def add(self, name: str, raster: Raster) -> str:
        file = self._names.unique(f"image:{name}")
        self.rasters[file] = raster
        return file

    def _locate(self, image: Fields) -> str | None:
        try:
            data = bytes(self._buffers.view(image)) if "bufferView" in image else inline_bytes(image)
        except MissingBuffer:
            return None
        if data is None:
            if path := linked_file(image):
                return str(path)
            image.warn(f"{not_found(image)}; its factor alone stands in", "uri")
            return None
        if data not in self._by_content:
            place = f"{image.document.path}: {image.place}"
            decode = partial(decode_image, data, place)
            raster = remembered_with_warnings(("picture", data, place), decode, _without_metadata(image))
            self._by_content[data] = self.add(name_of(image), raster)
        return self._by_content[data]


def _without_metadata(user: Fields) -> Warn:
    return lambda warning: None if isinstance(warning, IgnoredMetadata) else user.document.request.warn(warning)
