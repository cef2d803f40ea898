"""The statements of a file and of all that it includes."""

from pathlib import Path

from raytrace.formats.mesh_bytes import mesh_bytes
from raytrace.formats.paths import find_file
from raytrace.formats.pbrt.syntax import Place, Statement, parse
from raytrace.formats.request import Request
from raytrace.formats.text import as_utf8
from raytrace.inputs import stamp_of
from raytrace.scene.problems import shown

_DEEPEST = 64
_ALWAYS_ALLOWED = 200_000
_MOST_GROWTH = 1000
_MOST_REPEATED = 2_000_000
"""Statements, beyond ten for each that is written: a long file cannot buy the whole growth."""
_MOST_PER_GZIPPED_BYTE = 2


def named_file(name: str, place: Place, scene: Path, request: Request, *, needed: bool) -> Path | None:
    """pbrt looks from the folder of the scene. That of the included file which names it is tried next."""
    if found := find_file(name, scene.absolute().parent):
        return found
    return request.require(name, place.file, f"line {place.line}") if needed else request.find(name, place.file)


class Source:
    def __init__(self, scene: Path, request: Request) -> None:
        self._scene, self._request = scene, request
        self._read: dict[Path, list[Statement]] = {}
        self._written = 0
        self.statements = self._expanded(scene, (scene.resolve(),))

    def _expanded(self, path: Path, within: tuple[Path, ...]) -> list[Statement]:
        statements: list[Statement] = []
        text = as_utf8(mesh_bytes(path))
        most = max(_ALWAYS_ALLOWED, _MOST_PER_GZIPPED_BYTE * (stamp_of(path) or (len(text),))[0])
        for number, statement in enumerate(parse(text, path), 1):
            if number > most:
                cause = f"it expands to more than {most:,} statements; if that is right, expand it with gunzip"
                raise statement.place.error(cause)
            self._written += 1
            if statement.keyword == "Include":
                statements += self._included(statement, within)
            elif statement.keyword == "Import":
                begin, end = (statement._replace(keyword=word) for word in ("AttributeBegin", "AttributeEnd"))
                statements += [begin, *self._included(statement, within), end]
            else:
                statements.append(statement)
            if len(statements) > self._most_statements():
                raise statement.place.error(f"repeated includes swell the scene to {len(statements):,} statements")
        return statements

    def _most_statements(self) -> int:
        return max(_ALWAYS_ALLOWED, min(_MOST_GROWTH * self._written, _MOST_REPEATED + 10 * self._written))

    def _included(self, statement: Statement, within: tuple[Path, ...]) -> list[Statement]:
        name, place = statement.names[0], statement.place
        path = named_file(name, place, self._scene, self._request, needed=True)
        if path is None:
            return []
        real = path.resolve()
        if real in within:
            raise place.error(f"the includes form a cycle: {shown(name)} is already being read")
        if len(within) > _DEEPEST:
            raise place.error(f"includes are nested more than {_DEEPEST} deep")
        if real not in self._read:
            self._read[real] = self._expanded(path, (*within, real))
        return self._read[real]
