"""Finds the Lafortune or Disney material that reflects most like another."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from raytrace.errors import InputError
from raytrace.pack.recipes import is_anisotropic
from raytrace.scene.classic_materials import MOST_SHININESS
from raytrace.scene.description import Description
from raytrace.scene.transforms import Doubles
from raytrace.verify.materials.gauge import Gauge, even_numbers, towards
from raytrace.verify.materials.subject import Subject

Keys = dict[str, Any]
Values = Callable[[Doubles], Doubles]

_PAIRS, _MOST_POLAR, _MOST_STEPS = 2**11, 80, 60
_DISNEY = {"metallic": 0.5, "specular": 0.5, "specular_tint": 0.1, "subsurface": 0.1, "sheen": 0.1, "clearcoat": 0.1}
_DISNEY |= {"clearcoat_gloss": 0.5}


@dataclass(frozen=True)
class Fit:
    keys: Keys
    residual: float
    """The light that it puts in the wrong place, as a share of what the target reflects."""
    warnings: tuple[str, ...]


class _Target:
    """Pairs of directions, some by the cosine and some drawn by each part of the material."""

    def __init__(self, gauge: Gauge, count: int, seed: int) -> None:
        views, numbers = (
            even_numbers(count, seed),
            even_numbers(count, seed + 1)[np.random.default_rng(seed).permutation(count)],
        )
        to_viewer = towards(_MOST_POLAR * views[:, 0], 360 * views[:, 1])
        even = towards(np.degrees(np.arcsin(np.sqrt(views[:, 2]))), 360 * views[:, 3])
        drawn = [part.draw(to_viewer, numbers) for part in gauge.parts]
        self.is_partial = any(
            (each.weights.any(-1) & ((each.densities == 0) | (each.directions[:, 2] < 0))).any() for each in drawn
        )
        to_light = np.concatenate([even, *(each.directions * (each.densities[:, None] > 0) for each in drawn)])
        is_kept = to_light[:, 2] > np.cos(np.radians(_MOST_POLAR))
        self.to_viewer, self.to_light = np.tile(to_viewer, (len(drawn) + 1, 1))[is_kept], to_light[is_kept]
        self.values = gauge.evaluate(self.to_viewer, self.to_light)
        claimed = np.sum([part.evaluate(self.to_viewer, self.to_light)[1] for part in gauge.parts], 0)
        self.weights = 1 / (claimed + self.to_light[:, 2] / np.pi)[:, None]

    def solve(self, values: Values, starts: Iterable[Doubles], low: Any, high: Any, step: float) -> Doubles:
        """It compares roots of the light that each pair stands for, or the peak of a highlight would decide alone."""
        wanted = np.sqrt(self.values * self.weights + 1e-4)

        def misfit(parameters: Doubles) -> Doubles:
            return (np.sqrt(values(parameters) * self.weights + 1e-4) - wanted).ravel()

        options = {"bounds": (low, high), "max_nfev": _MOST_STEPS, "x_scale": "jac", "diff_step": step, "ftol": 1e-4}
        # The matrices are so narrow that more threads only wait for each other, and they would change the rounding.
        with threadpool_limits(1):
            return min((least_squares(misfit, each, **options) for each in starts), key=lambda found: found.cost).x


def _rounded(values: Any) -> Any:
    return [_rounded(each) for each in values] if np.ndim(values) else float(f"{values:.5g}") + 0.0


def _measured(keys: Keys, subject: Subject, target: _Target) -> Doubles:
    material = Description.model_validate({"materials": {"fit": keys}}).materials["fit"]
    return Gauge(material, subject.scene).evaluate(target.to_viewer, target.to_light)


def _disney(subject: Subject, target: _Target, is_stretched: bool) -> Keys:
    names = ["roughness", *_DISNEY, *["anisotropic"] * is_stretched]

    def keys(values: Doubles) -> Keys:
        # The solver's steps are relative, so its numbers stay clear of zero.
        fractions = (values - 1).clip(0, 1).tolist()
        return {"type": "disney", "base_color": fractions[:3], **dict(zip(names, fractions[3:], strict=True))}

    rest = [*_DISNEY.values(), *[0.5] * is_stretched]
    starts = (1 + np.array([0.4, 0.4, 0.4, rough, metal, *rest[1:]]) for rough in (0.15, 0.5) for metal in (0.1, 0.9))
    best = keys(target.solve(lambda values: _measured(keys(values), subject, target), starts, 1, 2, 1e-3))
    return {key: value if key == "type" else _rounded(np.round(value, 4)) for key, value in best.items()}


def _lafortune(target: _Target, count: int, is_stretched: bool) -> Keys:
    """Lobes are added one at a time. Each is its albedo, its diagonal and the log of its exponent, all plus 2."""
    products, cosines = target.to_viewer * target.to_light, target.to_light[:, 2:]

    def unpacked(values: Doubles) -> Iterator[tuple[Doubles, Doubles, float]]:
        for *albedo, x, y, z, power in (values[3:] - 2).reshape(-1, 7):
            diagonal, exponent = np.array([x, y if is_stretched else x, z]), float(np.exp(power))
            yield np.multiply(albedo, (exponent + 2) / (2 * np.pi)).clip(0), diagonal, exponent

    def reflected(values: Doubles) -> Doubles:
        total = np.tile((values[:3] - 2).clip(0) / np.pi, (len(products), 1))
        for color, diagonal, exponent in unpacked(values):
            total += color * np.exp((exponent * np.log((products @ diagonal).clip(1e-30))).clip(-80, 40))[:, None]
        return total * cosines

    best, low, high = np.full(3, 2.1), [2.0] * 3, [3.0] * 3
    for _ in range(count):
        low, high = (
            low + [2, 2, 2, 0.5, 0.5, 0.5, 1],
            high + [1e3] * 3 + [3.5] * 3 + [2 + np.log(MOST_SHININESS) - 1e-3],
        )
        shapes = [(-1, 2), (-1, 4), (-1, 7), (1, 1)]
        starts = [np.append(best, 2 + np.array([0.05, 0.05, 0.05, side, side, 1, power])) for side, power in shapes]
        best = target.solve(reflected, starts, low, high, 1e-7)
    lobes = [
        {"color": _rounded(color), "matrix": np.round(diagonal, 7).tolist(), "exponent": _rounded(exponent)}
        for color, diagonal, exponent in unpacked(best)
    ]
    return {"type": "lafortune", "diffuse": _rounded(np.round(best[:3] - 2, 5)), "lobes": lobes}


def fit(subject: Subject, model: str, lobes: int) -> Fit:
    """`model` is `lafortune` or `disney`. The residual is from the kernels, at directions that the fit never saw."""
    gauge = Gauge(subject.material, subject.scene)
    target, unseen = _Target(gauge, _PAIRS, 10), _Target(gauge, 8 * _PAIRS, 20)
    if not target.values.any():
        raise InputError(
            subject.scene.source, subject.name, "it reflects nothing, or only as a mirror; give it some roughness"
        )
    is_stretched = any(map(is_anisotropic, subject.parts()))
    keys = _disney(subject, target, is_stretched) if model == "disney" else _lafortune(target, lobes, is_stretched)
    misplaced = np.abs(_measured(keys, subject, unseen) - unseen.values) * unseen.weights
    warnings = ("what it passes on, or reflects as a mirror, is left out of the fit",) * target.is_partial
    return Fit(keys, float(misplaced.sum() / (unseen.values * unseen.weights).sum()), warnings)
