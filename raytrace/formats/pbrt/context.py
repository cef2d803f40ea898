"""What every part of the reader shares."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from raytrace.errors import InputError
from raytrace.formats.once import Warnings
from raytrace.formats.pbrt.entities import Entity
from raytrace.formats.pbrt.source import named_file
from raytrace.formats.pbrt.syntax import Place
from raytrace.formats.request import Request
from raytrace.image.read import read_image
from raytrace.scene.assets import Assets, Raster
from raytrace.scene.problems import closest, shown

_DEEPEST = 40


@dataclass
class Context:
    path: Path
    request: Request
    version: int
    gain: float = 1.0
    """By which the film multiplies the picture."""
    assets: Assets = field(default_factory=Assets)
    definitions: dict[tuple[str, str], Entity] = field(default_factory=dict)
    """The last of each (namespace, name), since version 4 may use a name before it defines it."""
    _reading: list[Entity] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._warnings = Warnings(self.request.warn)

    def warn(self, place: Place, cause: str) -> None:
        self._warnings.add(place.error(cause))

    @contextmanager
    def reading(self, entity: Entity) -> Iterator[None]:
        """Refuses a definition in terms of itself, and warns of the parameters that nothing read."""
        if entity in self._reading or len(self._reading) > _DEEPEST:
            cause = "refers to itself" if entity in self._reading else f"is nested more than {_DEEPEST} deep"
            raise entity.place.error(f"{entity.keyword} {shown(entity.name)} {cause}")
        self._reading.append(entity)
        yield
        self._reading.pop()
        for name in sorted(entity.unread):
            self.warn(entity.parameters[name].place, f"{shown(name)} of {entity} is not supported and is ignored")

    def named(self, user: Entity, name: str, *namespaces: str) -> Entity | None:
        """None, with a warning, where version 3 would go on without it."""
        for namespace in namespaces:
            if found := user.links.get((namespace, name)) or self.definitions.get((namespace, name)):
                return found
        hint = aside(name, [known for space, known in self.definitions if space in namespaces])
        cause = f"no {'texture' if len(namespaces) > 1 else namespaces[0]} is named {shown(name)}{hint}"
        self.dangling(user.place, cause, "the default stands in")
        return None

    def dangling(self, place: Place, cause: str, instead: str) -> None:
        if self.version == 4 and not self.request.missing:
            raise place.error(cause)
        self.warn(place, f"{cause}; {instead}")

    def file(self, entity: Entity, parameter: str, *, needed: bool = True) -> Path | None:
        name = entity.texts(parameter, 1, ("string", "spectrum"))[0]
        return named_file(name, entity.parameters[parameter].place, self.path, self.request, needed=needed)

    def raster(self, name: str) -> Raster:
        """A picture by its absolute path, or one that was baked. The loader does not read it again."""
        if name not in self.assets.textures:
            self.assets.textures[name] = read_image(Path(name), self.request.warn)
        return self.assets.textures[name]


@contextmanager
def named_at(place: Place) -> Iterator[None]:
    """Puts the line that names another file before that file's error."""
    try:
        yield
    except InputError as error:
        raise place.error(str(error)) from None


def aside(word: str, known: Iterable[str]) -> str:
    """A "did you mean" in brackets, for the middle of a message, or nothing."""
    return f" (did you mean {shown(match)}?)" if (match := closest(word, known)) else ""
