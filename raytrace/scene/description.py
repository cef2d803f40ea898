"""A whole scene."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from raytrace.scene.assets import Assets
from raytrace.scene.camera import Camera
from raytrace.scene.fog import Fog
from raytrace.scene.frozen import FrozenDict
from raytrace.scene.lights import LIGHT_KINDS, Light
from raytrace.scene.materials import MATERIAL_KINDS, Material
from raytrace.scene.objects import OBJECT_KINDS, SceneObject
from raytrace.scene.problems import Conflict, Key, KeyProblem, dotted, shown, suggestion
from raytrace.scene.settings import ImageSettings, RenderSettings
from raytrace.scene.textures import ImageTexture
from raytrace.scene.values import Table, is_number

VERSION = 1
MOST_MIXED = 256
NAMED_TABLES = {"materials": MATERIAL_KINDS, "objects": OBJECT_KINDS, "lights": LIGHT_KINDS}

if TYPE_CHECKING:
    Materials = dict[str, Material]
    Objects = dict[str, SceneObject]
    Lights = dict[str, Light]
else:
    Materials, Objects, Lights = (
        Annotated[dict[str, kinds.annotation()], AfterValidator(lambda tables: FrozenDict(tables))]
        for kinds in (MATERIAL_KINDS, OBJECT_KINDS, LIGHT_KINDS)
    )


class Description(Table):
    """Everything that a scene file says."""

    version: Literal[1] = 1
    """Of the scene format."""
    camera: Camera = Field(default_factory=Camera)
    """The view."""
    cameras: Annotated[dict[str, Camera], AfterValidator(lambda tables: FrozenDict(tables))] = FrozenDict()
    """Other views by name, for `--camera`. Without a `[camera]`, the first is the view."""
    image: ImageSettings = Field(default_factory=ImageSettings)
    """The picture."""
    render: RenderSettings = Field(default_factory=RenderSettings)
    """How light is simulated."""
    fog: Fog | None = None
    """What fills the air."""
    materials: Materials = FrozenDict()
    """Materials by name."""
    objects: Objects = FrozenDict()
    """Objects by name."""
    lights: Lights = FrozenDict()
    """Lights by name."""

    @property
    def has_catcher(self) -> bool:
        return any(thing.shadow_catcher for thing in self.objects.values())

    @classmethod
    def check_keys(cls, written: Any) -> None:
        # The version comes first, since a newer one explains any unknown key.
        version = written.get("version", VERSION) if isinstance(written, dict) else VERSION
        if is_number(version) and version > VERSION:
            cause = f"{shown(version)} is newer than this program reads, which is {VERSION}; upgrade raytrace"
            raise KeyProblem(("version",), cause)
        if not is_number(version) or version != VERSION:
            raise KeyProblem(("version",), f"must be {VERSION}, not {shown(version)}")
        super().check_keys(written)

    @model_validator(mode="after")
    def _check_material_names(self) -> Self:
        for key, name in material_references(self):
            if name not in self.materials:
                hint = suggestion(name, self.materials, "the materials are")
                raise Conflict(key, f"no material is named {shown(name)}; {hint}")
        for name in self.materials:
            level, count = [name], 0
            while level := [part for each in level for part in getattr(self.materials[each], "materials", ())]:
                count += len(level)
                if name in level or count > MOST_MIXED:
                    cause = "mixes itself" if name in level else f"mixes more than {MOST_MIXED} materials in all"
                    raise Conflict(("materials", name, "materials"), cause)
        return self

    @model_validator(mode="after")
    def _check_stereo(self) -> Self:
        if self.camera.stereo == "side_by_side" and self.image.size[0] % 2:
            cause = f"the two eyes share its width, so that must be even and not {self.image.size[0]}"
            raise Conflict(("image", "size"), cause)
        return self

    @model_validator(mode="after")
    def _check_light_names(self) -> Self:
        for owner, placed in self.objects.items():
            for index, name in enumerate(placed.lights or ()):
                if name not in self.lights and name not in self.objects:
                    hint = suggestion(name, self.lights, "the lights are")
                    raise Conflict(("objects", owner, "lights", index), f"no light is named {shown(name)}; {hint}")
        return self


def material_references(description: Description) -> Iterator[tuple[Key, str]]:
    """Every use of a material's name, with its key."""
    for name, placed in description.objects.items():
        if placed.material is not None:
            yield ("objects", name, "material"), placed.material
        for own, replacement in getattr(placed, "materials", {}).items():
            yield ("objects", name, "materials", own), replacement
    for name, material in description.materials.items():
        for index, part in enumerate(getattr(material, "materials", ())):
            yield ("materials", name, "materials", index), part


def image_textures(description: Description) -> Iterator[tuple[str, ImageTexture]]:
    """Every image texture with its dotted key, such as `materials.oak.color`."""
    for name, material in description.materials.items():
        for parameter, value in material:
            if isinstance(value, ImageTexture):
                yield dotted(("materials", name, parameter)), value


@dataclass(frozen=True, eq=False)
class FileContent:
    """A mesh, texture or probe, with the warnings that reading it gave."""

    asset: Any
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Origin:
    """What a scene was made from, kept so that overrides can make another without reading anything again."""

    written: Mapping[str, Any]
    """The tables before validation, where a colour is still `{ hsv = }` and a default is still absent."""
    folder: Path
    """Where relative paths start."""
    supplied: Assets = field(default_factory=Assets)
    """Assets that came inside the scene file, and are not looked for on disk."""
    warnings: tuple[str, ...] = ()
    """From reading the scene file and applying overrides."""
    overridden: tuple[Key, ...] = ()
    """The keys that overrides have set."""
    files: Mapping[tuple[str, str | Path, str], FileContent] = field(default_factory=FrozenDict)
    """By (table of `Assets`, name as spelt or real path, layout)."""
    description: Description | None = None
    """What `written` gave, which shows whether a scene's description has been replaced since."""
    missing: list[str] | None = None
    """If a list, files that cannot be found are put in it, and the scene is loaded without them."""
    chosen: Mapping[str, Any] = field(default_factory=FrozenDict)
    """The keyword arguments of `load` that were given."""
    changes: Mapping[str, Any] = field(default_factory=FrozenDict)
    """The overrides so far, in order."""


@dataclass(frozen=True, eq=False)
class Scene:
    """A validated scene with every file that it names read. It is immutable, and comes from `load`."""

    description: Description
    assets: Assets
    source: Path | None = None
    warnings: tuple[str, ...] = ()
    """Everything that was approximated or left out."""
    load_seconds: float = 0.0
    origin: Origin | None = field(default=None, repr=False)
