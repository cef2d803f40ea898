"""What a scene reader is asked for, and how it reports back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from raytrace.errors import InputError, Warn
from raytrace.formats.paths import find_file
from raytrace.scene.problems import shown


def is_gltf(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in (".gltf", ".glb")


@dataclass(frozen=True)
class Parts:
    """Choices within one file. Each of the first three is a name, or a number from 0."""

    scene: str | None = None
    variant: str | None = None
    animation: str | None = None
    defines: Mapping[str, str] = field(default_factory=dict)

    def check(self, path: Path | None) -> None:
        """Refuses a choice that the file's type does not offer."""
        for name in ("scene", "variant", "animation"):
            if getattr(self, name) is not None and not is_gltf(path):
                raise InputError(path, name, "can be chosen only in a glTF file")
        if self.defines and not (path and path.suffix.lower() == ".xml"):
            raise InputError(path, "define", "only a Mitsuba file has variables")


@dataclass(frozen=True)
class Request:
    warn: Warn
    time: float = 0.0
    """The frame's time, for a reader that must pose an animation itself."""
    shutter: tuple[float, float] = (0.0, 0.0)
    """In seconds from `time`."""
    parts: Parts = field(default_factory=Parts)
    missing: list[str] | None = None
    """If a list, no missing file is an error, and each is put in it."""
    camera: str | None = None
    """The name or number of the view, for a reader whose cameras each have a picture's shape."""

    def identity(self, path: Path) -> str:
        """Requests that agree in this read that file alike."""
        moves = is_gltf(path) or path.suffix.lower() == ".xml"
        return repr((self.time * moves, is_gltf(path) and (self.shutter, self.camera), self.parts))

    def find(self, name: str, beside: Path) -> Path | None:
        """The absolute path of a file that the file `beside` names, and can do without. The caller warns of None."""
        found = find_file(name, beside.absolute().parent)
        if found is None and self.missing is not None:
            self.missing.append(name)
        return found

    def require(self, name: str, beside: Path, place: str | None) -> Path | None:
        """As `find`, but its absence is an error at `place`. It is None only while missing files are being listed."""
        found = self.find(name, beside)
        if found is None and self.missing is None:
            raise InputError(beside, place, f"cannot find the file {shown(name)}")
        return found
