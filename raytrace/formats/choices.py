"""Options that choose among what a scene offers. They apply before overrides, which can then change the result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from raytrace.errors import InputError
from raytrace.formats.asset_files import is_built_in
from raytrace.formats.paths import find_file
from raytrace.formats.request import Parts
from raytrace.formats.scene_syntax import composed
from raytrace.scene.problems import shown, suggestion

ENVIRONMENT = "environment"
"""The name of the light that `env` makes, and of a bare model's."""


@dataclass(frozen=True)
class Choices:
    camera: str | None = None
    env: str | None = None
    parts: Parts = field(default_factory=Parts)

    @property
    def given(self) -> dict[str, Any]:
        """As keyword arguments of `load`."""
        parts = {key: getattr(self.parts, key) for key in ("scene", "variant", "animation")}
        every = {"camera": self.camera, "env": self.env} | parts | {"defines": dict(self.parts.defines) or None}
        return {key: value for key, value in every.items() if value is not None}

    def applied(self, written: Mapping[str, Any], source: Path | None) -> dict[str, Any]:
        tables = dict(written)
        cameras, lights = (tables.get(section, {}) for section in ("cameras", "lights"))
        if isinstance(cameras, dict) and (self.camera is not None or (cameras and "camera" not in tables)):
            tables["camera"] = named_camera(cameras, self.camera, source)
        if isinstance(lights, dict) and self.env is not None:
            kept = {name: light for name, light in lights.items() if not _is_environment(light)}
            if ENVIRONMENT in kept:
                raise InputError(source, f"lights.{ENVIRONMENT}", "--env needs this name for its own light")
            tables["lights"] = kept | {ENVIRONMENT: {"type": "environment", "file": _from_here(self.env)}}
        return tables


NO_CHOICES = Choices()


def _from_here(probe: str) -> str:
    """A file in the current folder comes before one of the same name beside the scene."""
    found = None if is_built_in("probes", probe) else find_file(probe, Path.cwd())
    return str(found or probe)


def _is_environment(light: Any) -> bool:
    return isinstance(light, dict) and str(light.get("type")).lower() == "environment"


def named_camera(cameras: dict[str, Any], wanted: str | None, source: Path | None) -> Any:
    """By name, or else by number. The first if none is wanted."""
    if not wanted and cameras:
        return next(iter(cameras.values()))
    name = composed(wanted or "0")
    by_number = {str(number): camera for number, camera in enumerate(cameras.values())}
    if name not in cameras and name not in by_number:
        hint = suggestion(name, cameras, "the cameras are")
        raise InputError(source, "cameras", f"no camera is named {shown(name)}; {hint}")
    return (by_number | cameras)[name]
