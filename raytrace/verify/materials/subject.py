"""The material that a command is about, from a scene, a measured table or the command line."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from raytrace.errors import InputError
from raytrace.formats.assignments import parse_assignment
from raytrace.formats.load import load_scene, scene_from_dict, with_overrides
from raytrace.scene.description import Scene
from raytrace.scene.materials import MATERIAL_KINDS, Glass, Material, Mix, Subsurface
from raytrace.scene.problems import dotted, shown, suggestion
from raytrace.scene.textures import Texture

_TABLE_SUFFIXES = (".binary", ".bin", ".merl")


@dataclass(frozen=True, eq=False)
class Subject:
    name: str
    scene: Scene
    """It holds the material by that name, and its files."""

    @property
    def material(self) -> Material:
        return self.scene.description.materials[self.name]

    def parts(self, name: str | None = None) -> list[Material]:
        """Itself, and all that it mixes."""
        material = self.scene.description.materials[name or self.name]
        inner = material.materials if isinstance(material, Mix) else ()
        return [material, *(part for each in inner for part in self.parts(each))]

    @property
    def warnings(self) -> tuple[str, ...]:
        parts, found = self.parts(), []
        if any(isinstance(value, Texture) for part in parts for _, value in part):
            found.append("each texture is measured as its mean, and normal and bump maps are left out")
        if any(isinstance(part, Subsurface) for part in parts):
            found.append("subsurface is measured as if light left where it entered, which makes it plastic")
        if any(isinstance(part, Glass) and part.scattering != (0.0, 0.0, 0.0) for part in parts):
            found.append("only the surface of glass is measured, and not the medium inside")
        return tuple(found)


def subject_from_keys(keys: Mapping[str, Any], name: str = "material") -> Subject:
    return Subject(name, scene_from_dict({"materials": {name: keys}}, Path.cwd()))


def find_subject(source: str, name: str | None, changes: Mapping[str, object]) -> Subject:
    """`changes` are to the material's own keys."""
    path, is_inline = Path(source), source.lstrip().startswith("{")
    is_type = not is_inline and not path.suffix
    if is_inline or is_type or path.suffix.lower() in _TABLE_SUFFIXES:
        if name is not None:
            raise InputError(None, shown(name), "a name can follow only a scene")
        keys: Any = {"type": source} if is_type else {"type": "measured", "file": source}
        keys = parse_assignment(f"material={source}", "the table in")[1] if is_inline else keys
        subject = subject_from_keys(keys, str(keys.get(MATERIAL_KINDS.key, "material")) if is_inline else path.stem)
    else:
        subject = _from_scene(load_scene(path), name)
    overrides = {f"{dotted(('materials', subject.name))}.{key}": value for key, value in changes.items()}
    return Subject(subject.name, with_overrides(subject.scene, overrides)) if overrides else subject


def _from_scene(scene: Scene, name: str | None) -> Subject:
    names = list(scene.description.materials)
    if name is None and len(names) == 1:
        return Subject(names[0], scene)
    if name not in names:
        cause = "name one of its materials" if name is None else f"no material is named {shown(name)}"
        raise InputError(scene.source, None, f"{cause}; {suggestion(name or '', names, 'they are')}")
    assert name is not None
    return Subject(name, scene)
