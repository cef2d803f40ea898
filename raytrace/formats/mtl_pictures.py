"""Finds the pictures that a mesh's materials name, and tells what they hold."""

import itertools
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from raytrace.formats.code_pages import other_readings
from raytrace.formats.mtl import Notes
from raytrace.formats.paths import find_file
from raytrace.formats.request import Request

_UNREADABLE = ".dds .psd .gif .ktx .ktx2 .rgb .sgi .iff .pic .pct .rla .tx .ppm .pgm .svg .mpc .mps .mpb .cxc .cxs .cxb"


class Pictures:
    def __init__(self, mesh_file: Path, has_uvs: bool, request: Request, notes: Notes) -> None:
        self._mesh_file, self._has_uvs, self._request, self._notes = mesh_file, has_uvs, request, notes
        self._found: dict[tuple[str, Path], str | None] = {}
        self._samples: dict[str, np.ndarray] = {}

    def find(self, name: str, beside: Path) -> str | None:
        """The absolute path of a picture that the file `beside` names, or None with a warning."""
        if (name, beside) not in self._found:
            found = self._search(name, beside)
            if found is None:
                self._notes.add(beside, "textures that cannot be found are left out", name)
            elif found.suffix.lower() in _UNREADABLE.split():
                self._notes.add(beside, "textures of a type that cannot be read are left out", name)
                found = None
            elif not self._has_uvs:
                self._notes.add(self._mesh_file, "the mesh has no UVs, so its textures are left out", name)
                found = None
            self._found[name, beside] = str(found) if found else None
        return self._found[name, beside]

    def is_normal_map(self, file: str) -> bool:
        """Heights are grey or of any hue; normals gather round (0.5, 0.5, 1)."""
        texels = self._sample(file)
        if texels.shape[1] < 3:
            return False
        red, green, blue = np.median(texels[:, :3], axis=0)
        is_near_up = (np.abs(texels[:, :2] - 0.5).max(axis=1) < 0.2) & (texels[:, 2] > 0.85)
        # The unused part of an atlas may be black.
        return bool(blue - max(red, green) > 0.2 and abs(red - green) < 0.15 or is_near_up.mean() > 0.1)

    def has_empty_alpha(self, file: str) -> bool:
        """Whether a mask is in the grey of a picture that also has an alpha channel."""
        texels = self._sample(file)
        is_grey = texels.shape[1] == 2 or texels.shape[1] == 4 and np.ptp(texels[:, :3], axis=1).max() < 0.02
        return bool(is_grey and texels[:, -1].min() == 1)

    def _sample(self, file: str) -> np.ndarray:
        from raytrace.image.read import read_image

        if file not in self._samples:
            # The loader reads it again, and gives the warnings.
            pixels: np.ndarray = read_image(Path(file), lambda _: None).pixels
            some = pixels[:: 1 + pixels.shape[0] // 256, :: 1 + pixels.shape[1] // 256].reshape(-1, pixels.shape[2])
            self._samples[file] = some / np.float32(1 if some.dtype.kind == "f" else np.iinfo(some.dtype).max)
        return self._samples[file]

    def _search(self, name: str, beside: Path) -> Path | None:
        folders = dict.fromkeys([beside.absolute().parent, self._mesh_file.absolute().parent])
        for folder in folders:
            for spelling in dict.fromkeys([name, unquote(name)]):
                if found := find_file(spelling, folder):
                    return found
        # Archives of models often lose or rename the folder of their textures.
        bare_names = dict.fromkeys(each.replace("\\", "/").rpartition("/")[2] for each in (name, *other_readings(name)))
        for bare, folder in itertools.product(bare_names, folders):
            for guess in (bare, f"textures/{bare}", f"../textures/{bare}"):
                if found := find_file(guess, folder):
                    self._notes.add(beside, "textures that are not where it says are taken from near it", guess)
                    return found
        return self._request.find(name, beside)
