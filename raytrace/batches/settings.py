"""The settings of a job: keys of the scene, and the choices that `load` takes."""

from collections.abc import Callable, Mapping
from typing import Any

from raytrace.formats.assignments import parse_key
from raytrace.formats.choices import Choices
from raytrace.formats.request import Parts
from raytrace.formats.scene_syntax import plain
from raytrace.formats.shorthands import OPTION_KEYS, parse_crop, parse_names, parse_size
from raytrace.scene.description import NAMED_TABLES, Description
from raytrace.scene.problems import dotted, shown, suggestion

Settings = dict[str, Any]
"""In the order in which they apply. Keys are as `key_of` gives them."""

CHOICES = ("camera", "env", "gltf_scene", "variant", "animation")
DEFINE = "define"
_SPELLINGS: dict[str, Callable[[str], Any]] = {
    "image.size": parse_size,
    "image.crop": parse_crop,
    "image.passes": parse_names,
}


def key_of(name: str) -> str:
    """From a dotted key or an option's name. Raises ValueError."""
    option = name.strip().lower().replace("-", "_").replace(" ", "_")
    if option in CHOICES or option in OPTION_KEYS:
        return OPTION_KEYS.get(option, option)
    key = parse_key(name)
    if key[0] not in Description.model_fields and not (key[0] == DEFINE and len(key) == 2):
        hint = suggestion(key[0], [*OPTION_KEYS, *CHOICES, *Description.model_fields, DEFINE], "there are")
        raise ValueError(f"{shown(name)} is neither an option nor a key of a scene; {hint}")
    return dotted(key)


def is_choice(key: str) -> bool:
    return key in CHOICES or key.startswith(f"{DEFINE}.")


def names_a_file(key: str) -> bool:
    return key in ("env", "image.mask", "image.background") or key.endswith(".file")


def table_of(key: str) -> tuple[str, ...]:
    parts = parse_key(key)
    return parts[: 2 if parts[0] in (*NAMED_TABLES, "cameras") else 1]


def value_of(key: str, value: Any) -> Any:
    """Raises ValueError."""
    value = plain(value)
    if is_choice(key) and not isinstance(value, dict):
        return str(value).lower() if isinstance(value, bool) else str(value)
    return _SPELLINGS[key](value) if key in _SPELLINGS and isinstance(value, str) else value


def layered(*layers: Mapping[str, Any]) -> Settings:
    """A key that comes again moves to its later place."""
    settings: Settings = {}
    for key, value in (pair for layer in layers for pair in layer.items()):
        settings.pop(key, None)
        settings[key] = value
    return settings


def split(settings: Mapping[str, Any]) -> tuple[Settings, Choices]:
    """Into overrides and choices. A table under `camera` is a whole camera."""
    chosen = {key: value for key, value in settings.items() if is_choice(key) and isinstance(value, str)}
    defines = {parse_key(key)[1]: value for key, value in chosen.items() if key not in CHOICES}
    parts = Parts(chosen.get("gltf_scene"), chosen.get("variant"), chosen.get("animation"), defines)
    overrides = {key: value for key, value in settings.items() if key not in chosen}
    return overrides, Choices(chosen.get("camera"), chosen.get("env"), parts)
