"""What is valid in a scene but unlikely to be meant."""

from collections.abc import Iterator
from pathlib import Path

from raytrace.formats.ignored_settings import ignored_settings
from raytrace.formats.request import is_gltf
from raytrace.scene.assets import Assets
from raytrace.scene.description import Description, material_references
from raytrace.scene.lights import Bulb, DirectionalLight, GoniometricLight
from raytrace.scene.materials import Glass
from raytrace.scene.objects import MeshFile
from raytrace.scene.problems import dotted, shown
from raytrace.scene.settings import is_stretched
from raytrace.scene.textures import Texture
from raytrace.scene.views import view_of


def _has_light(description: Description, assets: Assets) -> bool:
    used = [description.materials[name] for _, name in material_references(description)]
    glows = any(material.emission != (0.0, 0.0, 0.0) or material.type == "unlit" for material in used)
    inside = any(_has_light(model.description, model.assets) for model in set(assets.models.values()))
    return bool(description.lights) or glows or inside


def doubts(description: Description, assets: Assets, source: Path | None) -> Iterator[tuple[str | None, str]]:
    """Each is a dotted key, or None for the whole scene, and what is odd about it."""
    materials, camera = description.materials, description.camera
    used = {name for _, name in material_references(description)}
    if description.image.lines != "alone" and not _has_light(description, assets):
        yield None, "the scene has no light and no object with emission, so the picture will be black"

    decider = "fov" if camera.fov else "intrinsics" if camera.intrinsics else "height" * (camera.type == "orthographic")
    if camera.focal_length and not camera.f_stop and decider:
        yield "camera.focal_length", f"has no effect without f_stop, since {decider} sets the view"
    width, height = view_of(description).size
    if (own := camera.calibrated_size) and is_stretched(own, (width, height)):
        yield (
            "camera.intrinsics",
            f"are those of a picture of {own[0]}x{own[1]}, which is stretched to {width}x{height}",
        )
    if description.image.lines == "none" and "lines" not in description.image.passes:
        for key in sorted(description.image.model_fields_set & {"line_width", "line_color", "line_angle"}):
            yield f"image.{key}", 'has no effect unless image.lines is "over" or "alone"'

    yield from ignored_settings(description, assets)
    if description.render.integrator != "local":
        if not description.render.spectral and (name := next(_dispersive(description, assets), None)):
            cause = f"dispersion (the abbe of {shown(name)}) is not shown in an RGB render; one ior stands in"
            yield None, f"{cause} unless render.spectral is true"
        yield from _media_doubts(description, assets, used)

    sources = [source, *(model.source for model in assets.models.values())]
    if "flow" in description.image.passes and any(map(is_gltf, sources)):
        yield "image.passes", "flow follows the scene's keyframes, and leaves out any animation inside a glTF file"

    textured = {name for name in used if any(isinstance(value, Texture) for _, value in materials[name])}
    unmapped: dict[tuple[str, str], str] = {}
    for name, placed in description.objects.items():
        if isinstance(placed, MeshFile) and (mesh := assets.meshes.get(placed.file)) and mesh.uvs is None:
            for material in sorted(textured & {placed.material, *placed.materials.values()}):
                unmapped.setdefault((placed.file, material), name)
    if unmapped:
        (file, material), name = next(iter(unmapped.items()))
        cause = f"{shown(file)} has no UVs, so the textures of {shown(material)} cannot be mapped"
        more = f"; the same goes for {len(unmapped) - 1:,} more" if len(unmapped) > 1 else ""
        yield dotted(("objects", name)), cause + more


def _media_doubts(description: Description, assets: Assets, used: set[str]) -> Iterator[tuple[str, str]]:
    for name in sorted(used):
        glass = description.materials[name]
        if not isinstance(glass, Glass) or glass.thin:
            continue
        if glass.ior == 1:
            for key in ("opacity",) * (glass.opacity != 1) + ("back",) * (glass.back != "scatter"):
                yield dotted(("materials", name, key)), "has no effect on the medium inside glass whose ior is 1"
        elif glass.scattering != (0.0, 0.0, 0.0) and glass.roughness == 0:
            if light := next(sizeless_lights(description, assets), None):
                cause = f"{light} has no size, so it cannot light this medium through smooth glass"
                yield dotted(("materials", name, "scattering")), f"{cause}; give it a size, or the glass some roughness"
    camera, fog = description.camera.posed, description.fog
    if fog and fog.type == "medium" and (fog.density or fog.scattering) and not camera.near:
        for name, bulb in description.lights.items():
            if isinstance(bulb, Bulb | GoniometricLight) and camera.type != "orthographic":
                if bulb.position == ((0, 0, 0) if bulb.attach == "camera" else camera.position):
                    cause = "is at the very eye, where it makes the fog infinitely bright"
                    yield dotted(("lights", name, "position")), f"{cause}; move it aside, or set camera.near"


def sizeless_lights(description: Description, assets: Assets) -> Iterator[str]:
    """The keys of the lights, or of the models that hold them, that no ray can run into."""
    for name, light in description.lights.items():
        if isinstance(light, Bulb | GoniometricLight) or (isinstance(light, DirectionalLight) and not light.has_size):
            yield dotted(("lights", name))
    for name, model in assets.models.items():
        if any(sizeless_lights(model.description, model.assets)):
            yield dotted(("objects", name))


def _dispersive(description: Description, assets: Assets) -> Iterator[str]:
    """The materials in use that have an Abbe number, those of placed models too."""
    for _, name in material_references(description):
        if getattr(description.materials[name], "abbe", None):
            yield name
    own = {model: set(_dispersive(model.description, model.assets)) for model in set(assets.models.values())}
    for name, model in assets.models.items():
        if isinstance(placed := description.objects[name], MeshFile) and placed.material is None:
            yield from sorted(own[model] - placed.materials.keys())
