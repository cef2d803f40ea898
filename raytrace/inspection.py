"""What a loaded scene holds."""

from typing import Any

import numpy as np

from raytrace.footprint import estimated_bytes, scenes_within, triangles_of
from raytrace.scene.camera import Camera
from raytrace.scene.description import Scene
from raytrace.scene.instances import instances_of, reach_of
from raytrace.scene.lights import AreaLight
from raytrace.scene.views import opencv_cameras


def inspect_scene(scene: Scene) -> dict[str, Any]:
    """Plain values that JSON can hold. The bounds are those of the objects at the frame's time."""
    description, scenes = scene.description, scenes_within(scene)
    instances = instances_of(scene, description.render.time)
    lights = [light for owner in (scene, *scene.assets.models.values()) for light in owner.description.lights.values()]
    panels = sum(isinstance(light, AreaLight) and light.shape == "rectangle" for light in lights)
    meshes = {each.mesh for each in instances if each.mesh}
    bounds = None
    if instances:
        reach = reach_of(instances, np.vstack([-np.eye(3), np.eye(3)]))
        bounds = {"min": (0.0 - reach[:3]).tolist(), "max": reach[3:].tolist()}
    return {
        "size": list(description.image.size),
        "view": _camera(description.camera.posed),
        "opencv": opencv_cameras(description),
        "cameras": {name: _camera(camera.posed) for name, camera in description.cameras.items()},
        "objects": sum(len(each.matrices) for each in instances),
        "meshes": len(meshes),
        "triangles": sum(triangles_of(each) * len(each.matrices) for each in instances) + 2 * panels,
        "mesh_triangles": sum(len(mesh.triangles) for mesh in meshes),
        "materials": sum(len(inner.description.materials) for inner in scenes),
        "textures": len({texture for inner in scenes for texture in inner.assets.textures.values()}),
        "lights": len(lights),
        "bounds": bounds,
        "memory": estimated_bytes(scene, instances),
        "names": {section: list(getattr(description, section)) for section in ("objects", "materials", "lights")},
        "missing": list(dict.fromkeys(scene.origin.missing or ())) if scene.origin else [],
        "warnings": list(scene.warnings),
    }


def _camera(camera: Camera) -> dict[str, Any]:
    return {"type": camera.type, "position": list(camera.position), "look_at": list(camera.look_at)}
