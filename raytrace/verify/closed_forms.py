"""Scenes whose pictures are known exactly. None of the formulas here is shared with the kernels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from raytrace.scene.assets import Assets
from raytrace.scene.description import Description, Scene
from raytrace.verify.evidence import Floats

Tables = dict[str, Any]
_POINTS = 32
"""Along each side of a pixel, at which a formula is averaged."""
_TINT = np.array([0.8, 0.5, 0.3])
_MATTE = {"type": "lambert", "color": _TINT.tolist()}
_GLOW = {"type": "lambert", "color": 0, "emission": 1}
_FLOOR = {"floor": {"shape": "rectangle", "size": 100, "material": "m"}}
_SKY = {"sky": {"type": "environment"}}


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    checks: str
    tables: Tables
    formula: Callable[[Floats, Floats], Any]
    """The light at points of the picture, with x to the right and y up, both from -1 to 1."""
    side: int = 16
    spp: int = 16
    """At first. A noisy case gets more."""
    assets: Assets = field(default_factory=Assets)

    def scene(self, seed: int) -> Scene:
        render = self.tables.get("render", {}) | {"seed": seed}
        tables = {"camera": _from_above(0.1), **self.tables, "image": {"size": [self.side] * 2}, "render": render}
        return Scene(Description.model_validate(tables), self.assets)

    def answer(self) -> Floats:
        steps = (np.arange(self.side * _POINTS) + 0.5) / (self.side * _POINTS) * 2 - 1
        x, y = (each[..., None] for each in np.meshgrid(steps, -steps))
        light = np.broadcast_to(self.formula(x, y), (len(steps), len(steps), 3))
        return light.reshape(self.side, _POINTS, self.side, _POINTS, 3).mean((1, 3))


def _from_above(z: float, height: float = 2.0) -> Tables:
    return {"type": "orthographic", "height": height, "position": [0, 0, z], "look_at": [0, 0, z - 1]}


def _lit_floor(light: Tables, material: Tables = _MATTE, **more: Any) -> Tables:
    return {"materials": {"m": material}, "objects": _FLOOR, "lights": {"light": light}, **more}


def _under_a_square(x: Floats, y: Floats, side: float = 1.0) -> Floats:
    """The form factor of a square lamp, one above the floor: four corner rectangles with their signs."""

    def corner(a: Floats, b: Floats) -> Floats:
        one, other = (p / np.hypot(1, p) * np.arctan(q / np.hypot(1, p)) for p, q in ((a, b), (b, a)))
        return (one + other) / (2 * np.pi)

    return _TINT * 5 * sum(i * j * corner(i * side / 2 - x, j * side / 2 - y) for i in (-1, 1) for j in (-1, 1))


def _ggx_under_the_sun(x: Floats, y: Floats) -> Floats:
    """A white microfacet ball of radius 2, with the light and the viewer both straight above it."""
    alpha, squared_cosine = 0.6**2, 1 - (x * x + y * y) / 4
    facets = alpha**2 / (np.pi * (squared_cosine * (alpha**2 - 1) + 1) ** 2)
    masking = 2 / (1 + np.sqrt(1 + alpha**2 * (1 / squared_cosine - 1)))
    return facets * masking**2 / (4 * np.sqrt(squared_cosine))


def _through_a_slab(x: Floats, y: Floats) -> Floats:
    """Head on, with the light that goes to and fro between its faces."""
    reflected, clear = (0.5 / 2.5) ** 2, _TINT**0.5
    return (1 - reflected) ** 2 * clear / (1 - (reflected * clear) ** 2)


def _past_a_blurred_edge(x: Floats, y: Floats) -> Floats:
    """The share of a round aperture that sees a half plane, which lies halfway to the plane of focus."""
    t = (x / 0.8).clip(-1, 1)
    return 0.5 + (t * np.sqrt(1 - t * t) + np.arcsin(t)) / np.pi


def _graded_sky() -> Assets:
    """1 + 0.8 y, for the direction's y."""
    heights = np.cos((np.arange(256) + 0.5) / 256 * np.pi)
    return Assets(probes={"sky": np.tile((1 + 0.8 * heights).astype(np.float32)[:, None, None], (1, 8, 3))})


def cases() -> Iterator[Case]:
    ball = {"camera": _from_above(3), "objects": {"ball": {"shape": "sphere", "radius": 2, "material": "m"}}}
    room = {
        "camera": {"position": [0.2, 0.1, 0.3], "look_at": [1, 0.6, -1], "fov": 100},
        "materials": {"m": _MATTE | {"emission": 1, "two_sided_emission": True}},
        "objects": {"room": {"shape": "box", "size": 2, "material": "m"}},
        "render": {"max_bounces": 5},
    }
    square = {"type": "area", "size": 1, "position": [0, 0, 1], "direction": [0, 0, -1], "luminance": 5}
    simple = {"integrator": "simple", "sampler": "independent", "max_bounces": 5}

    def bounces(x: Floats, y: Floats) -> Floats:
        return (1 - _TINT**6) / (1 - _TINT)

    yield Case("glowing room", "five bounces, roulette and path reuse", room, bounces)
    yield Case("square lamp", "sampling of triangles, and its weights", _lit_floor(square), _under_a_square)
    yield Case(
        "point light",
        "the inverse square and the cosine",
        _lit_floor({"type": "point", "position": [0.3, -0.2, 1], "intensity": 3}),
        lambda x, y: _TINT / np.pi * 3 / (1 + (x - 0.3) ** 2 + (y + 0.2) ** 2) ** 1.5,
    )
    yield Case(
        "round lamp",
        "sampling of spheres",
        _lit_floor({"type": "area", "shape": "sphere", "radius": 0.5, "position": [0, 0, 1], "luminance": 4}),
        lambda x, y: _TINT * 4 * 0.5**2 / (1 + x * x + y * y) ** 1.5,
    )
    yield Case(
        "furnace",
        "a matte ball under a white sky",
        ball | {"materials": {"m": _MATTE}, "lights": _SKY},
        lambda x, y: _TINT,
    )
    yield Case(
        "light probe",
        "lookup and sampling of a probe",
        ball | {"materials": {"m": _MATTE}, "lights": {"sky": {"type": "environment", "file": "sky"}}},
        lambda x, y: _TINT * (1 + 0.8 * 2 / 3 * y / 2),
        assets=_graded_sky(),
    )
    sun = {"sun": {"type": "directional", "direction": [0, 0, -1], "illuminance": 1}}
    rough = {"m": {"type": "mirror", "color": 1, "roughness": 0.6}}
    yield Case("microfacets", "the GGX lobe", ball | {"materials": rough, "lights": sun}, _ggx_under_the_sun)
    slab = {
        "camera": _from_above(3),
        "materials": {"m": _GLOW, "glass": {"type": "glass", "ior": 1.5, "absorption": (-np.log(_TINT)).tolist()}},
        "objects": _FLOOR
        | {"slab": {"shape": "box", "size": [5, 5, 0.5], "translate": [0, 0, 1], "material": "glass"}},
    }
    yield Case("glass slab", "Fresnel's and Beer's laws", slab, _through_a_slab)
    yield _hidden_lamp()
    half = {"shape": "rectangle", "size": 20, "translate": [10, 0, 0], "material": "m"}
    lens = {"position": [0, 0, 0.5], "look_at": [0, 0, 0], "fov": 90, "aperture_radius": 0.8, "focus_distance": 1}
    edge = {"materials": {"m": _GLOW}, "objects": {"half": half}}
    yield Case("depth of field", "a thin lens", edge | {"camera": lens}, _past_a_blurred_edge)
    slide = [{"time": time, "translate": [9.5 + time, 0, 0]} for time in (0, 1)]
    moving = {"camera": _from_above(1) | {"shutter": [0, 1]}, "objects": {"half": half | {"keyframes": slide}}}
    yield Case("motion blur", "keyframes over the shutter", edge | moving, lambda x, y: (x + 0.5).clip(0, 1))
    yield Case("simple room", "the simple integrator's bounces", room | {"render": simple}, bounces)
    yield Case(
        "simple lamp",
        "its directions, and the independent sampler",
        _lit_floor(square | {"size": 3}, render=simple),
        lambda x, y: _under_a_square(x, y, 3),
    )


def _hidden_lamp() -> Case:
    """All points of a matte sphere get the same share of what any of them reflects. A beam lights one unseen spot."""
    beam = {"type": "spot", "direction": [0, 1, 0], "angle": 32, "inner_angle": 32, "flux": 40}
    tables = {
        "camera": {"position": [0, 0, 0], "look_at": [0, -1, -1], "fov": 60},
        "materials": {"m": _MATTE},
        "objects": {"room": {"shape": "sphere", "radius": 1, "material": "m"}},
        "lights": {"beam": beam},
        "render": {"max_bounces": 3},
    }
    return Case("hidden lamp", "guiding", tables, lambda x, y: 40 / (4 * np.pi**2) * (_TINT**2 + _TINT**3), 32, 64)
