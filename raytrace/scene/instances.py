"""Where a scene's objects stand, those inside placed models included."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from raytrace.scene import animation
from raytrace.scene.assets import Mesh
from raytrace.scene.description import Scene
from raytrace.scene.materials import Material
from raytrace.scene.objects import Box, Cylinder, Disk, MeshFile, Rectangle, SceneObject, Sphere
from raytrace.scene.transforms import Doubles, affine, compose, rotation

_IDENTITY = affine(np.eye(3))
_FORM_KEYS = ("file", "materials", "shape", "radius", "height", "size", "capped", "segments")
_BLOCK = 1 << 20
_PATH_STEPS = 32
_MOST_PRODUCTS = 50_000_000
"""Of a vertex and a direction, for one mesh. Beyond it, copies are taken to fill their boxes."""


@dataclass(frozen=True, eq=False)
class Instances:
    """Objects that differ only in where they stand."""

    thing: SceneObject
    """The first of them."""
    mesh: Mesh | None
    materials: tuple[Material | None, ...]
    """For each part of the mesh, as its own file has them."""
    matrices: Doubles
    """(count, 3, 4): world_from_object at the frame's time."""

    def reach(self, directions: Doubles) -> Doubles:
        """For each direction, its largest dot product with a point of any of the objects."""
        moved = directions @ self.matrices
        own = _mesh_reach(self.mesh, moved[..., :3]) if self.mesh else _shape_reach(self.thing, moved[..., :3])
        return (own + moved[..., 3]).max(0)


def instances_of(scene: Scene, time: float) -> list[Instances]:
    """An object whose file is missing is left out."""
    objects, assets = scene.description.objects, scene.assets
    alike: dict[object, list[str]] = defaultdict(list)
    for name, thing in objects.items():
        form = (getattr(thing, key, None) for key in _FORM_KEYS)
        alike[assets.models.get(name) or (thing.material, thing.flip_normals, *form)].append(name)

    found = []
    matrices = _matrices(list(objects.values()), time)
    numbers = {name: number for number, name in enumerate(objects)}
    for names in alike.values():
        thing, outer = objects[names[0]], matrices[[numbers[name] for name in names]]
        if model := assets.models.get(names[0]):
            for inner in instances_of(model, time):
                found.append(replace(inner, matrices=compose(outer[:, None], inner.matrices).reshape(-1, 3, 4)))
        elif not isinstance(thing, MeshFile) or thing.file in assets.meshes:
            mesh = assets.meshes[thing.file] if isinstance(thing, MeshFile) else None
            found.append(Instances(thing, mesh, _materials(scene, thing, mesh), outer))
    return found


def paths_of(scene: Scene, start: float, end: float) -> list[Instances]:
    """For each mesh of the scene's own that has keyframes, copies along its way between two times."""
    paths = []
    for thing in scene.description.objects.values():
        if thing.keyframes and isinstance(thing, MeshFile) and (mesh := scene.assets.meshes.get(thing.file)):
            keys = np.clip([keyframe.time for keyframe in thing.keyframes], start, end)
            matrices = animation.placed(thing, np.union1d(keys, np.linspace(start, end, _PATH_STEPS + 1)))
            paths.append(Instances(thing, mesh, _materials(scene, thing, mesh), matrices))
    return paths


def reach_of(instances: Sequence[Instances], directions: Doubles) -> Doubles:
    """As `Instances.reach`, of them all. There must be some."""
    merged: dict[object, list[Instances]] = defaultdict(list)
    for each in instances:
        merged[each.mesh or each].append(each)
    groups = (replace(same[0], matrices=np.concatenate([each.matrices for each in same])) for same in merged.values())
    return np.max([group.reach(directions) for group in groups], axis=0)


def _materials(scene: Scene, thing: SceneObject, mesh: Mesh | None) -> tuple[Material | None, ...]:
    names = (getattr(thing, "materials", {}).get(part, thing.material) for part in (mesh.part_names if mesh else [""]))
    return tuple(None if name is None else scene.description.materials[name] for name in names)


def _matrices(things: list[SceneObject], time: float) -> Doubles:
    """`animation.placed`, but all at once for those that stand still."""
    scale, rotate, translate = (
        np.array([getattr(thing, key) for thing in things]).reshape(-1, 3) for key in ("scale", "rotate", "translate")
    )
    first = np.array([thing.matrix or _IDENTITY for thing in things]).reshape(-1, 3, 4)
    matrices = compose(affine(rotation(rotate) * scale[:, None], translate), first)
    for number, thing in enumerate(things):
        if thing.keyframes:
            matrices[number] = animation.placed(thing, np.array([time]))[0]
    return matrices


def _mesh_reach(mesh: Mesh, directions: Doubles) -> Doubles:
    is_used = np.zeros(len(mesh.positions), bool)
    is_used[mesh.triangles] = True
    points, flat = mesh.positions[is_used].astype(float), directions.reshape(-1, 3)
    if len(directions) > 1 and len(points) * len(flat) > _MOST_PRODUCTS:
        return np.maximum(directions * points.min(0), directions * points.max(0)).sum(-1)
    step = max(1, _BLOCK // len(points))
    reach = [(flat[start : start + step] @ points.T).max(1) for start in range(0, len(flat), step)]
    return np.concatenate(reach).reshape(directions.shape[:-1])


def _shape_reach(thing: SceneObject, directions: Doubles) -> Doubles:
    x, y, z = np.moveaxis(np.abs(directions), -1, 0)
    match thing:
        case Sphere():
            return thing.radius * np.linalg.norm(directions, axis=-1)
        case Disk():
            return thing.radius * np.hypot(x, y)
        case Cylinder():
            return thing.radius * np.hypot(x, z) + thing.height / 2 * y
    assert isinstance(thing, Box | Rectangle)
    return np.abs(directions) @ (*thing.size, 0.0)[:3] / 2
