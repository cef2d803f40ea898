"""Remembers the files that a scene has read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from raytrace.errors import InputError, Warn
from raytrace.formats.asset_files import is_built_in, not_found
from raytrace.formats.overrides import Override, blame, covers
from raytrace.formats.paths import find_file
from raytrace.formats.request import is_gltf
from raytrace.image.checks import IgnoredMetadata
from raytrace.memory import remembered_with_warnings
from raytrace.scene.description import FileContent, Origin, Scene
from raytrace.scene.frozen import FrozenDict
from raytrace.scene.problems import Key, dotted

Identity = tuple[str, str | Path, str]


@dataclass(frozen=True)
class Wanted:
    """A file as a scene names it. Two that are equal give the same asset."""

    kind: str
    """A table of `Assets`."""
    name: str
    options: str
    """Whatever else decides how it is read."""
    key: Key = field(compare=False)

    @property
    def spelt(self) -> Identity:
        return self.kind, self.name, self.options


def files_of(scene: Scene) -> list[Path]:
    """Those that its keys name."""
    return [place for _, place, _ in (scene.origin.files if scene.origin else ()) if isinstance(place, Path)]


class AssetStore:
    """Reads each file once, however it is spelt, and not at all if `origin` has it already.

    The store of a placed model shares its files with the `outer` one.
    """

    def __init__(
        self, origin: Origin, source: Path | None, overrides: Sequence[Override], outer: "AssetStore | None" = None
    ) -> None:
        self.origin, self._source, self._overrides = origin, source, overrides
        self._spelt = {identity: content for identity, content in origin.files.items() if isinstance(identity[1], str)}
        self._real: dict[Identity, FileContent] = outer._real if outer else dict(origin.files)
        self._places: dict[tuple[str, str], Path | str | None] = {}
        self._in_use: dict[FileContent, bool] = {}
        """Whether each is named by anything but a glTF file."""
        self.within: tuple[Path, ...] = (*outer.within, source.resolve()) if outer and source else ()
        """The models that are being read, the innermost last."""

    @property
    def files(self) -> FrozenDict[Identity, FileContent]:
        known = self._real | self._spelt
        return FrozenDict({identity: content for identity, content in known.items() if content in self._in_use})

    @property
    def warnings(self) -> list[str]:
        return [
            warning
            for content, heeds_metadata in self._in_use.items()
            for warning in content.warnings
            if heeds_metadata or not isinstance(warning, IgnoredMetadata)
        ]

    def has(self, wanted: Wanted) -> bool:
        """A file that cannot be found is an error, unless missing files are being listed."""
        return self.is_supplied(wanted) or wanted.spelt in self._spelt or self._place(wanted) is not None

    def is_supplied(self, wanted: Wanted) -> bool:
        return wanted.kind != "models" and wanted.name in getattr(self.origin.supplied, wanted.kind)

    def unread_path(self, wanted: Wanted) -> Path | None:
        """The file that `get` would open, if any."""
        place = None if self.is_supplied(wanted) or wanted.spelt in self._spelt else self._place(wanted)
        return place if isinstance(place, Path) else None

    def get(self, wanted: Wanted, read: Callable[[Any, Warn], Any]) -> Any:
        """`read` is given the file's path, or the name of a built-in one."""
        if self.is_supplied(wanted):
            return getattr(self.origin.supplied, wanted.kind)[wanted.name]
        if wanted.spelt not in self._spelt:
            place = self._place(wanted)
            assert place
            real = wanted.kind, place.resolve() if isinstance(place, Path) else place, wanted.options
            if real not in self._real:
                warnings: list[str] = []
                try:
                    # A probe's warnings name its key.
                    key = "file", real, place, wanted.key if wanted.kind == "probes" else None
                    asset = remembered_with_warnings(key, partial(read, place), warnings.append)
                except InputError as error:
                    raise self.error(wanted.key, str(error)) from None
                self._real[real] = FileContent(asset, tuple(warnings))
            self._spelt[wanted.spelt] = self._real[real]
        content = self._spelt[wanted.spelt]
        heeds_metadata = not is_gltf(self._source) or self.is_overridden(wanted.key)
        self._in_use[content] = self._in_use.get(content, False) or heeds_metadata
        return content.asset

    def error(self, key: Key, cause: str) -> InputError:
        return InputError(self._source, dotted(key), cause + blame(key, self._overrides))

    def is_overridden(self, key: Key) -> bool:
        return any(covers(overridden, key) for overridden in self.origin.overridden)

    def _place(self, wanted: Wanted) -> Path | str | None:
        if (wanted.kind, wanted.name) not in self._places:
            self._places[wanted.kind, wanted.name] = self._search(wanted)
        return self._places[wanted.kind, wanted.name]

    def _search(self, wanted: Wanted) -> Path | str | None:
        if is_built_in(wanted.kind, wanted.name):
            return wanted.name.lower()
        folders = [self.origin.folder, *([Path.cwd()] if self.is_overridden(wanted.key) else [])]
        for folder in folders:
            if path := find_file(wanted.name, folder):
                return path
        if self.origin.missing is None:
            raise self.error(wanted.key, not_found(wanted.kind, wanted.name, folders))
        self.origin.missing.append(wanted.name)
        return None
