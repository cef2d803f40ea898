"""What every part of the reader shares: where files are, what was warned of, and the scene so far."""

from pathlib import Path

from raytrace.formats.imported_tables import Table
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.once import Names, Warnings
from raytrace.formats.paths import find_file
from raytrace.formats.request import Request
from raytrace.scene.assets import Assets


class Context:
    def __init__(self, path: Path, request: Request) -> None:
        self.request, self.assets = request, Assets()
        self.tables: dict[str, dict[str, Table]] = {"cameras": {}, "materials": {}, "objects": {}, "lights": {}}
        self._home = path.absolute().parent
        self._folders: list[Path] = []
        self._warnings = Warnings(request.warn)
        self._names = {kind: Names() for kind in self.tables}

    def warn(self, element: Element, cause: str) -> None:
        self._warnings.add(element.error(cause))

    def add(self, kind: str, name: str, table: Table) -> str:
        """Under `name`, with a number after it if that is taken."""
        unique = self._names[kind].unique(name)
        self.tables[kind][unique] = table
        return unique

    def add_folder(self, element: Element) -> None:
        name = element.attribute("value").replace("\\", "/")
        if name.startswith(("//", "/??/")):
            self.warn(element, "a <path> on another machine is not searched")
        else:
            self._folders[:0] = [element.file.absolute().parent / name, self._home / name]

    def locate(self, name: str, element: Element) -> Path | None:
        """As `Request.require`, but `<path>` folders and the main file's are searched first."""
        for folder in (*self._folders, self._home):
            if found := find_file(name, folder):
                return found
        return self.request.require(name, element.file, f"line {element.line}")

    def file_of(self, plugin: Element) -> Path | None:
        return self.locate(plugin.text("filename"), plugin.child("filename") or plugin)


def name_of(plugin: Element, otherwise: str = "") -> str:
    return plugin.attributes.get("id") or otherwise or plugin.type
