"""A scene as one set of native tables, in which each placed model gives way to its objects, materials and lights."""

import itertools
from collections.abc import Container

from raytrace.formats.native.files import Files
from raytrace.formats.native.placing import Placing, Table
from raytrace.formats.native.tables import written
from raytrace.scene.classic_materials import Measured
from raytrace.scene.description import VERSION, Scene
from raytrace.scene.lights import AreaLight, EnvironmentLight, GoniometricLight, Light
from raytrace.scene.materials import Mix
from raytrace.scene.objects import MeshFile, SceneObject
from raytrace.scene.settings import Plate
from raytrace.scene.textures import ImageTexture

_MATTE_GREY = {"type": "lambert", "color": 0.5}


def flat_tables(scene: Scene, files: Files) -> Table:
    whole, flat = scene.description, _Flattener(scene, files)
    tables: Table = {"camera": written(whole.camera), "image": written(whole.image), "render": written(whole.render)}
    if whole.image.mask:
        tables["image"]["mask"] = files.texture(scene, whole.image.mask)
    if isinstance(whole.image.background, Plate):
        tables["image"]["background"] = {"file": files.texture(scene, whole.image.background.file)}
    tables |= {"fog": written(whole.fog) if whole.fog else {}}
    tables |= {"cameras": {name: written(camera) for name, camera in whole.cameras.items()}}
    tables |= {"materials": flat.materials, "objects": flat.objects, "lights": flat.lights}
    # Without a camera, the first of the cameras is the view.
    implied: Table = {"camera": next(iter(tables["cameras"].values()), {})}
    return {"version": VERSION} | {key: table for key, table in tables.items() if table != implied.get(key, {})}


class _Flattener:
    """Things stay in the order in which the renderer meets them, so that the noise is the same too."""

    def __init__(self, scene: Scene, files: Files) -> None:
        self._scene, self._files = scene, files
        self.materials: Table = {name: {} for name in scene.description.materials}
        self.objects: Table = {}
        self.lights = {name: self._light(scene, light) for name, light in scene.description.lights.items()}
        self._names: dict[tuple[Scene, str], str] = {(scene, name): name for name in self.materials}
        self._grey: str | None = None
        self._glowing: dict[str, list[str]] = {}
        """What each model has become, for the objects that list it among their lights."""
        for name in scene.description.materials:
            self.materials[name] = self._material(scene, name)
        for name, thing in scene.description.objects.items():
            if name not in scene.assets.models:
                worn = {part: _worn(thing, part) for part in _parts(scene, thing)}
                self.objects[name] = self._object(scene, thing, worn)
        for name, model in scene.assets.models.items():
            self._add_model(name, model)
        for keys in self.objects.values():
            if "lights" in keys:
                keys["lights"] = [each for name in keys["lights"] for each in self._glowing.get(name, [name])]

    def _add_model(self, name: str, model: Scene) -> None:
        holder = self._scene.description.objects[name]
        assert isinstance(holder, MeshFile)
        outer = written(holder)
        placing, before = Placing(holder, outer, self._scene.description), (len(self.objects), len(self.lights))
        for own, thing in model.description.objects.items():
            worn = {part: self._worn_in_model(holder, model, thing, part) for part in _parts(model, thing)}
            keys = placing.object(thing, self._object(model, thing, worn))
            keys |= {key: outer[key] for key in ("lights", "shading", "holdout", "shadow_catcher") if key in outer}
            if holder.flip_normals and not keys.pop("flip_normals", False):
                keys["flip_normals"] = True
            if holder.crease_angle is not None and isinstance(thing, MeshFile):
                keys["crease_angle"] = holder.crease_angle
            self.objects[name if len(model.description.objects) == 1 else self._object_name(f"{name}_{own}")] = keys
        for own, light in model.description.lights.items():
            if isinstance(light, AreaLight):
                keys, material = placing.lamp(light)
                keys["material"] = self._add_material(f"{name}_{own}", material)
                self.objects[self._object_name(f"{name}_{own}")] = keys
            else:
                keys = placing.light(light, self._light(model, light, placing.mirrors))
                self.lights[_unused(f"{name}_{own}", self.lights)] = keys
        self._glowing[name] = [*self.objects][before[0] :] + [*self.lights][before[1] :]
        self._glowing[name] += [name] * (name in self._scene.description.lights)

    def _object_name(self, wanted: str) -> str:
        return _unused(wanted, self.objects, self._scene.description.objects)

    def _worn_in_model(self, holder: MeshFile, model: Scene, thing: SceneObject, part: str) -> str | None:
        name = _worn(thing, part)
        # A mesh file's materials go by the names of its parts.
        replacement = _worn(holder, part if holder.file in self._scene.assets.meshes else name or "")
        return replacement if replacement is not None or name is None else self._material_name(model, name)

    def _object(self, owner: Scene, thing: SceneObject, worn: dict[str, str | None]) -> Table:
        """`worn` has the written name of each part's material."""
        keys = {key: value for key, value in written(thing).items() if key not in ("material", "materials")}
        if isinstance(thing, MeshFile):
            keys["file"] = self._files.mesh(owner, thing.file)
            if owner.assets.meshes[thing.file].colors is not None:  # or it would bring a material of its own
                worn = {part: self._matte_grey() if name is None else name for part, name in worn.items()}
        names = set(worn.values())
        rest = None if None in names else names.pop() if len(names) == 1 else worn.get("")
        others = {part: name for part, name in worn.items() if name != rest}
        return keys | ({} if rest is None else {"material": rest}) | ({"materials": others} if others else {})

    def _matte_grey(self) -> str:
        self._grey = self._grey or self._add_material("grey", _MATTE_GREY)
        return self._grey

    def _add_material(self, wanted: str, keys: Table) -> str:
        self.materials[name := _unused(wanted, self.materials)] = keys
        return name

    def _material_name(self, owner: Scene, name: str) -> str:
        if (owner, name) not in self._names:
            self._names[owner, name] = self._add_material(name, self._material(owner, name))
        return self._names[owner, name]

    def _material(self, owner: Scene, name: str) -> Table:
        material = owner.description.materials[name]
        keys = written(material)
        for key, value in material:
            if isinstance(value, ImageTexture):
                keys[key]["file"] = self._files.texture(owner, value.file)
        if isinstance(material, Measured):
            keys["file"] = self._files.brdf(owner, material.file)
        if isinstance(material, Mix):
            keys["materials"] = [self._material_name(owner, part) for part in material.materials]
        return keys

    def _light(self, owner: Scene, light: Light, is_mirrored: bool = False) -> Table:
        if isinstance(light, EnvironmentLight) and light.file is not None:
            return written(light) | self._files.probe(owner, light.file, light.layout, is_mirrored)
        if isinstance(light, GoniometricLight) and light.file is not None:
            return written(light) | {"file": self._files.photometry(owner, light.file)}
        return written(light)


def _parts(owner: Scene, thing: SceneObject) -> tuple[str, ...]:
    return owner.assets.meshes[thing.file].part_names if isinstance(thing, MeshFile) else ("",)


def _worn(thing: SceneObject, part: str) -> str | None:
    return thing.materials.get(part, thing.material) if isinstance(thing, MeshFile) else thing.material


def _unused(wanted: str, *taken: Container[str]) -> str:
    names = itertools.chain([wanted], (f"{wanted}_{number}" for number in itertools.count(2)))
    return next(name for name in names if not any(name in each for each in taken))
