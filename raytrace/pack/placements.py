"""Objects and area lights as placed meshes and placed unit shapes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from raytrace.kernels.layout import CYLINDER, DISK, MESH, SPHERE
from raytrace.pack.camera import camera_motion
from raytrace.pack.materials import Finish
from raytrace.pack.motion import Motion, Shutter, motion_of
from raytrace.scene import animation
from raytrace.scene.assets import Mesh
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


def _squares(normals: list[tuple[int, int, int]], distance: float) -> Mesh:
    uvs = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)
    corners = np.column_stack([uvs - 0.5, np.full(4, distance)])
    positions = np.concatenate([corners @ facing(normal).T for normal in normals])
    triangles = (4 * np.arange(len(normals))[:, None, None] + [[0, 1, 2], [0, 2, 3]]).reshape(-1, 3)
    return Mesh(positions, triangles.astype(np.int32), uvs=np.tile(uvs, (len(normals), 1)))


RECTANGLE = _squares([(0, 0, 1)], 0.0)
BOX = _squares([(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)], 0.5)


def _stretch(x: float, y: float, z: float) -> Doubles:
    return affine(np.diag([x, y, z]))


@dataclass(frozen=True, eq=False)
class _Holder:
    """The object that places a model, and the scene that it stands in."""

    thing: MeshFile
    scene: Scene
    motion: Motion


def _finish(scene: Scene, thing: SceneObject, part: str, holder: _Holder | None) -> Finish:
    name = getattr(thing, "materials", {}).get(part, thing.material)
    is_flipped = thing.flip_normals != bool(holder and holder.thing.flip_normals)
    if holder:
        # A mesh file's materials go by the names of its parts.
        own = part if holder.thing.file in holder.scene.assets.meshes else name or ""
        if (replacement := holder.thing.materials.get(own, holder.thing.material)) is not None:
            scene, name = holder.scene, replacement
    return Finish(_MATTE_GREY if name is None else scene.description.materials[name], scene, is_flipped)


def _place_object(scene: Scene, thing: SceneObject, shutter: Shutter, holder: _Holder | None) -> Iterator[Placement]:
    motion = motion_of(thing, animation.placed, shutter).inside(holder.motion if holder else None)
    materials = (_finish(scene, thing, "", holder),)
    match thing:
        case MeshFile():
            mesh = scene.assets.meshes[thing.file]
            angle = (
                holder.thing.crease_angle if holder and holder.thing.crease_angle is not None else thing.crease_angle
            )
            yield Placement(
                MESH, motion, tuple(_finish(scene, thing, part, holder) for part in mesh.part_names), mesh, angle
            )
        case Rectangle():
            yield Placement(MESH, motion.after(_stretch(*thing.size, min(thing.size))), materials, RECTANGLE, 0.0)
        case Box():
            yield Placement(MESH, motion.after(_stretch(*thing.size)), materials, BOX, 0.0)
        case Sphere() | Disk():
            shape = SPHERE if isinstance(thing, Sphere) else DISK
            yield Placement(shape, motion.after(_stretch(*[thing.radius] * 3)), materials)
        case Cylinder():
            yield Placement(CYLINDER, motion.after(_stretch(thing.radius, thing.height / 2, thing.radius)), materials)
            for side in (1, -1) if thing.capped else ():
                # A hair wider and lower than the rim, so that rounding leaves no gap.
                cap = affine(facing((0, side, 0)) * thing.radius * (1 + 4e-6), (0, side * thing.height * 0.499998, 0))
                yield Placement(DISK, motion.after(cap), materials)


def _place_area_light(scene: Scene, light: AreaLight, shutter: Shutter, outer: Motion | None) -> Placement:
    width, height = light.size if light.shape == "rectangle" else (light.radius, light.radius)
    area = width * height * {"rectangle": 1, "disk": math.pi, "sphere": 4 * math.pi}[light.shape]
    luminance = light.flux / (math.pi * area) if light.flux is not None else light.luminance
    red, green, blue = np.multiply(light.color, 1.0 if luminance is None else luminance)
    materials = (Finish(Lambert.model_construct(color=(0.0, 0.0, 0.0), emission=(red, green, blue)), scene),)
    inner = _stretch(width, height, min(width, height))
    if light.shape != "sphere":
        # A lamp that was put exactly on a tilted ceiling must win against it, however the two are rounded.
        inner[2, 3] = 2e-5 * max(width, height)
    motion = motion_of(light, animation.aimed, shutter).after(inner).inside(outer)
    if light.shape == "rectangle":
        return Placement(MESH, motion, materials, RECTANGLE, 0.0)
    return Placement(SPHERE if light.shape == "sphere" else DISK, motion, materials)


def _holders(scene: Scene, shutter: Shutter) -> Iterator[tuple[Scene, _Holder | None]]:
    yield scene, None
    for name, model in scene.assets.models.items():
        thing = scene.description.objects[name]
        assert isinstance(thing, MeshFile)
        yield model, _Holder(thing, scene, motion_of(thing, animation.placed, shutter))


def lights_of(scene: Scene, shutter: Shutter) -> Iterator[tuple[Light, Scene, Motion | None]]:
    """Each with the scene or model that it belongs to, and the placement of that model or of the camera."""
    for owner, holder in _holders(scene, shutter):
        for light in owner.description.lights.values():
            if light.attach == "camera":
                yield light, owner, camera_motion(scene.description.camera, shutter)
            else:
                yield light, owner, holder.motion if holder else None


def placements_of(scene: Scene, shutter: Shutter) -> list[Placement]:
    found: list[Placement] = []
    for owner, holder in _holders(scene, shutter):
        for name, thing in owner.description.objects.items():
            if name not in owner.assets.models:
                found += _place_object(owner, thing, shutter, holder)
    for light, owner, outer in lights_of(scene, shutter):
        if isinstance(light, AreaLight):
            found.append(_place_area_light(owner, light, shutter, outer))
    return found
