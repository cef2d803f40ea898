"""Light probes, from files or built in, as linear lat-long maps."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.formats.probe_layouts import LAYOUTS, as_latlong, latlong_from_openexr_cube
from raytrace.formats.probe_layouts_detect import likely_layouts
from raytrace.formats.probe_sky import make_sky
from raytrace.formats.probe_studio import make_studio
from raytrace.image.budget import reserve
from raytrace.image.quiet import silenced
from raytrace.image.read import read_image
from raytrace.image.srgb import srgb_to_linear

_MAKERS = {"sky": make_sky, "studio": make_studio}
BUILT_IN_PROBES = tuple(_MAKERS)


def built_in_probe(name: str) -> NDArray[np.float32]:
    if name not in _MAKERS:
        raise InputError(None, None, f"no built-in probe is called {name!r}; use one of {', '.join(BUILT_IN_PROBES)}")
    return _MAKERS[name]()


def read_probe(path: Path, layout: str, warn: Warn, key: str = "lights.NAME.layout") -> NDArray[np.float32]:
    """(height, width, 3), with +Y in the top row, -Z at the centre and +X three quarters across.

    `key` is where the user can set the layout.
    """
    if layout not in ("auto", *LAYOUTS):
        raise InputError(path, "layout", f"{layout!r} is not one of auto, {', '.join(LAYOUTS)}")
    reserve(path, is_probe=True)
    light = _light(read_image(path, warn).pixels, path, warn)
    declared = _declared_layout(path) if layout in ("auto", "strip") else None
    if declared == "strip" and len(light) >= 6:
        light = latlong_from_openexr_cube(light)
    elif layout != "auto":
        light = as_latlong(light, layout, path, warn)
    elif declared != "latlong":
        light = as_latlong(light, _sure_layout(light, path, key), path, warn)
    return np.ascontiguousarray(light if light.shape[2] == 3 else light.repeat(3, axis=2))


def _sure_layout(light: NDArray[np.float32], path: Path, key: str) -> str:
    layouts = likely_layouts(light)
    if len(layouts) > 1:
        height, width, _ = light.shape
        cause = (
            f"the layout of this {width}x{height} probe cannot be told from its picture; give the light a layout of "
            f'{", ".join(layouts[:-1])} or {layouts[-1]}: write layout = "{layouts[0]}", or add '
            f"--set {key}={layouts[0]} to the command"
        )
        raise InputError(path, None, cause)
    return layouts[0]


def _declared_layout(path: Path) -> str | None:
    """By an EXR file's `envmap` attribute."""
    with path.open("rb") as stream:
        if stream.read(4) != b"\x76\x2f\x31\x01":
            return None
        import OpenEXR

        stream.seek(0)
        with silenced():
            kind = OpenEXR.File(stream, header_only=True).header().get("envmap")
    return {"ENVMAP_LATLONG": "latlong", "ENVMAP_CUBE": "strip"}.get(getattr(kind, "name", ""))


def _light(pixels: NDArray, path: Path, warn: Warn) -> NDArray[np.float32]:
    has_alpha = pixels.shape[2] in (2, 4)
    colour = pixels[..., :-1] if has_alpha else pixels
    if pixels.dtype != np.float32:
        warn(f"{path}: {8 * pixels.itemsize}-bit images have no high dynamic range; read as sRGB, it will light flatly")
        return srgb_to_linear(np.linspace(0, 1, np.iinfo(pixels.dtype).max + 1))[colour]
    if has_alpha:
        # An EXR stores the light itself, which its reader divided by alpha.
        return colour * np.where(pixels[..., -1:] > 0, pixels[..., -1:], 1)
    return colour
