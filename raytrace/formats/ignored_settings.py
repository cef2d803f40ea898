"""What a scene asks for that its integrator does not do."""

from collections.abc import Iterator

from raytrace.scene.assets import Assets
from raytrace.scene.classic_materials import Phong
from raytrace.scene.description import Description, material_references
from raytrace.scene.materials import Conductor, Disney, Glass, Material, Subsurface
from raytrace.scene.problems import Key, dotted, shown
from raytrace.scene.values import Table

_TRACERS = ("path", "direct", "simple")
# The integrators that read each key, and the value that the others behave as if it had.
_RENDER_KEYS = {
    "spectral": (_TRACERS, False),
    "shading": (("local",), "phong"),
    "shadows": (("local",), True),
    "two_sided": (("local",), True),
    "local_viewer": (("local",), True),
    "max_bounces": (_TRACERS, 1),
    "guiding": (("path", "direct"), False),
    "path_reuse": (("path",), False),
    "clamp": (_TRACERS, None),
}
_LOCAL_LIGHT_KEYS = ("attenuation", "ambient", "diffuse", "specular")
_INSIDE_KEYS = ("absorption", "scattering", "phase_anisotropy", "abbe")


def _changed(table: Table, names: tuple[str, ...]) -> list[str]:
    fields = type(table).model_fields
    return [name for name in names if name in fields and getattr(table, name) != fields[name].default]


def _beyond_local(material: Material) -> Iterator[tuple[str, str]]:
    is_metal = isinstance(material, Conductor) or getattr(material, "metallic", 0) == 1
    is_smooth = getattr(material, "roughness", 1) == 0 or getattr(material, "glossiness", 0) == 1
    if is_metal and is_smooth and not getattr(material, "roughness_v", None):
        yield "roughness", "reflects no other object, so a smooth metal is black; give it some roughness"
    if isinstance(material, Phong) and material.normalized and "normalized" in material.model_fields_set:
        yield "normalized", "ignores it; no factor stands before the highlight"
    if isinstance(material, Subsurface):
        yield "radius", "shows it as plastic"
    if isinstance(material, Glass) and not material.thin or isinstance(material, Disney) and material.transmission != 0:
        yield "ior", "blends glass as a pane, and bends no light"
    for name in _changed(material, _INSIDE_KEYS):
        yield name, "ignores it"


def _ignored(description: Description, assets: Assets) -> Iterator[tuple[Key, str]]:
    render = description.render
    for name, (readers, harmless) in _RENDER_KEYS.items():
        if name in render.model_fields_set and render.integrator not in readers and getattr(render, name) != harmless:
            yield ("render", name), f"ignores it; it is for {', '.join(map(shown, readers))}"
    if render.integrator == "local":
        if description.fog and description.fog.type == "medium":
            yield ("fog", "type"), 'ignores a medium; it has "linear" and "exponential" fog'
        for name, placed in description.objects.items():
            if placed.shadow_catcher and not render.shadows:
                yield ("objects", name, "shadow_catcher"), "casts no shadow on it unless render.shadows is true"
        for name in dict.fromkeys(name for _, name in material_references(description)):
            yield from ((("materials", name, key), cause) for key, cause in _beyond_local(description.materials[name]))
        for name, model in assets.models.items():
            if description.objects[name].material is None:
                found = (pair for material in model.description.materials.values() for pair in _beyond_local(material))
                yield from (
                    (("objects", name, "file"), f"{cause} (a material's {key})") for key, cause in dict(found).items()
                )
        return
    for name, light in description.lights.items():
        for key in _changed(light, _LOCAL_LIGHT_KEYS):
            yield ("lights", name, key), 'ignores it; it is for "local"'
    for name, placed in description.objects.items():
        if placed.shading not in (None, "phong"):
            yield ("objects", name, "shading"), 'ignores it; it is for "local"'


def ignored_settings(description: Description, assets: Assets) -> Iterator[tuple[str, str]]:
    """Each is a dotted key and what becomes of it. Of many tables with the same key, the first stands for all."""
    alike: dict[tuple[object, ...], list[Key]] = {}
    for key, cause in _ignored(description, assets):
        alike.setdefault((key[0], key[-1], cause), []).append(key)
    for (*_, effect), keys in alike.items():
        more = f"; the same goes for {len(keys) - 1:,} more" if len(keys) > 1 else ""
        yield dotted(keys[0]), f"the {description.render.integrator} integrator {effect}{more}"
