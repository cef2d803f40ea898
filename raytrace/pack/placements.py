"""Objects and area lights as placed meshes and placed unit shapes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from raytrace.kernels.bsdf.layout import AREA_LIGHT, CATCHER, DEFORMS, HOLDOUT
from raytrace.kernels.geometry.layout import CYLINDER, DISK, MESH, SPHERE
from raytrace.pack import tessellation
from raytrace.pack.camera import camera_motion
from raytrace.pack.materials import Finish
from raytrace.pack.motion import Motion, Shutter, motion_of
from raytrace.pack.recipes import has_inside
from raytrace.scene import animation
from raytrace.scene.assets import Mesh
from raytrace.scene.color import scaled
from raytrace.scene.description import Scene
from raytrace.scene.lights import AreaLight, Light
from raytrace.scene.materials import Lambert
from raytrace.scene.objects import Box, Cylinder, Disk, MeshFile, Rectangle, SceneObject, Sphere
from raytrace.scene.transforms import Doubles, affine, facing

_MATTE_GREY = Lambert(color=(0.5, 0.5, 0.5))


@dataclass(frozen=True, eq=False)
class Placement:
    shape: int
    motion: Motion
    materials: tuple[Finish, ...]
    """One for each part of the mesh."""
    mesh: Mesh | None = None
    crease_angle: float | None = None
    label: str = ""
    """The name of its object in the whole scene."""


def _stretch(x: float, y: float, z: float) -> Doubles:
    return affine(np.diag([x, y, z]))


@dataclass(frozen=True, eq=False)
class _Holder:
    """The object that places a model, and the scene that it stands in."""

    name: str
    thing: MeshFile
    scene: Scene
    motion: Motion


def _finish(scene: Scene, own_name: str, thing: SceneObject, part: str, holder: _Holder | None) -> Finish:
    name = getattr(thing, "materials", {}).get(part, thing.material)
    is_flipped = thing.flip_normals != bool(holder and holder.thing.flip_normals)
    outer, source = (holder.thing, holder.name) if holder else (thing, own_name)
    shading = (holder.scene if holder else scene).description.render.shading_of(outer.shading)
    if holder:
        # A mesh file's materials go by the names of its parts.
        own = part if holder.thing.file in holder.scene.assets.meshes else name or ""
        if (replacement := holder.thing.materials.get(own, holder.thing.material)) is not None:
            scene, name = holder.scene, replacement
    material = _MATTE_GREY if name is None else scene.description.materials[name]
    label = f"{holder.name}/{name}" if holder and name and scene is not holder.scene else name or ""
    role = HOLDOUT * outer.holdout | CATCHER * outer.shadow_catcher
    return Finish(material, scene, is_flipped, source, outer.lights, shading, label, role)


def _place_round(thing: Sphere | Disk | Cylinder, motion: Motion, finish: Finish) -> Iterator[Placement]:
    segments = thing.segments_for(finish.shading)

    def placed(shape: int, inner: Doubles, mesh: Callable[[int], Mesh]) -> Placement:
        return Placement(
            MESH if segments else shape, motion.after(inner), (finish,), mesh(segments) if segments else None
        )

    if isinstance(thing, Sphere):
        yield placed(SPHERE, _stretch(*[thing.radius] * 3), tessellation.sphere)
    elif isinstance(thing, Disk):
        yield placed(DISK, _stretch(*[thing.radius] * 3), partial(tessellation.disk, side=1))
    else:
        # A clear one sinks a hair into what it stands on. A ray could cross a gap there without seeing the cap.
        half = thing.height / 2 * (1 + 1e-5 * (thing.capped and has_inside(finish.material)))
        yield placed(CYLINDER, _stretch(thing.radius, half, thing.radius), tessellation.tube)
        for side in (1, -1) if thing.capped else ():
            # A hair wider and lower than the rim, so that rounding leaves no gap.
            cap = affine(facing((0, side, 0)) * thing.radius * (1 + 4e-6), (0, side * half * 0.999996, 0))
            yield placed(DISK, cap, partial(tessellation.disk, side=side))


def _place_object(scene: Scene, name: str, shutter: Shutter, holder: _Holder | None) -> Iterator[Placement]:
    thing = scene.description.objects[name]
    motion = motion_of(thing, animation.placed, shutter).inside(holder.motion if holder else None)
    match thing:
        case MeshFile():
            mesh = scene.assets.meshes[thing.file]
            angle = (
                holder.thing.crease_angle if holder and holder.thing.crease_angle is not None else thing.crease_angle
            )
            materials = tuple(_finish(scene, name, thing, part, holder) for part in mesh.part_names)
            if mesh.poses:
                materials = tuple(replace(each, role=each.role | DEFORMS) for each in materials)
            yield Placement(MESH, motion, materials, mesh, angle)
        case Rectangle() | Box():
            mesh = tessellation.squares(thing.segments, isinstance(thing, Box))
            stretch = _stretch(*(*thing.size, min(thing.size))[:3])
            yield Placement(MESH, motion.after(stretch), (_finish(scene, name, thing, "", holder),), mesh, 0.0)
        case _:
            yield from _place_round(thing, motion, _finish(scene, name, thing, "", holder))


def _place_area_light(scene: Scene, name: str, light: AreaLight, shutter: Shutter, outer: Motion | None) -> Placement:
    width, height = light.size if light.shape == "rectangle" else (light.radius, light.radius)
    area = width * height * {"rectangle": 1, "disk": math.pi, "sphere": 4 * math.pi}[light.shape]
    luminance = light.flux / (math.pi * area) if light.flux is not None else light.luminance
    emission = scaled(light.color, 1.0 if luminance is None else luminance)
    glow = Lambert.model_construct(color=(0.0, 0.0, 0.0), emission=emission)
    materials = (Finish(glow, scene, name=name, role=AREA_LIGHT),)
    inner = _stretch(width, height, min(width, height))
    if light.shape != "sphere":
        # A lamp that was put exactly on a tilted ceiling must win against it, however the two are rounded.
        inner[2, 3] = 2e-5 * max(width, height)
    motion = motion_of(light, animation.aimed, shutter).after(inner).inside(outer)
    if light.shape == "rectangle":
        return Placement(MESH, motion, materials, tessellation.squares(1, False), 0.0)
    return Placement(SPHERE if light.shape == "sphere" else DISK, motion, materials)


def _holders(scene: Scene, shutter: Shutter) -> Iterator[tuple[Scene, _Holder | None]]:
    yield scene, None
    for name, model in scene.assets.models.items():
        thing = scene.description.objects[name]
        assert isinstance(thing, MeshFile)
        yield model, _Holder(name, thing, scene, motion_of(thing, animation.placed, shutter))


def lights_of(scene: Scene, shutter: Shutter) -> Iterator[tuple[str, Light, Scene, Motion | None]]:
    """Each with the scene or model that it belongs to, and the placement of that model or of the camera.

    A model's lights go by its name.
    """
    for owner, holder in _holders(scene, shutter):
        for own, light in owner.description.lights.items():
            name = holder.name if holder else own
            if light.attach == "camera":
                yield name, light, owner, camera_motion(scene.description.camera, shutter)
            else:
                yield name, light, owner, holder.motion if holder else None


def placements_of(scene: Scene, shutter: Shutter) -> list[Placement]:
    found: list[Placement] = []
    for owner, holder in _holders(scene, shutter):
        for name in owner.description.objects:
            if name not in owner.assets.models:
                label = name if not holder else holder.name + f"/{name}" * (len(owner.description.objects) > 1)
                found += (replace(each, label=label) for each in _place_object(owner, name, shutter, holder))
    for name, light, owner, outer in lights_of(scene, shutter):
        if isinstance(light, AreaLight):
            found.append(replace(_place_area_light(owner, name, light, shutter, outer), label=f"lights/{name}"))
    return found
