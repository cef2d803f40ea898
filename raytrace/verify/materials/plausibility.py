"""The properties that a BRDF must have to be physically plausible, each measured."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from raytrace.pack.recipes import is_anisotropic
from raytrace.scene.classic_materials import Microfacet, Phong
from raytrace.scene.materials import Disney, Faceted
from raytrace.scene.transforms import Doubles
from raytrace.verify.materials.gauge import Gauge, even_numbers, towards
from raytrace.verify.materials.sampling import sampling_error
from raytrace.verify.materials.subject import Subject

_PAIRS = 2**14
_ROUNDING, _MOST_ALBEDO, _MOST_POLAR = 0.01, 1.02, 80
"""The tables that keep Disney's energy hold within 2% up to this angle."""
_HIGHLIGHT_SLACK = 0.1
"""The usual factor of Blinn's lobe is up to 8% high."""


@dataclass(frozen=True)
class Property:
    name: str
    passed: bool
    detail: str


def _pairs(gauge: Gauge) -> tuple[Doubles, Doubles]:
    """Above the surface. Half are drawn by the material, so that no sharp lobe is missed."""
    numbers = even_numbers(_PAIRS, 1)
    to_viewer, even = (towards(89.9 * numbers[:, axis], 360 * numbers[:, axis + 1]) for axis in (0, 2))
    drawn = [part.draw(to_viewer, even_numbers(_PAIRS, 2)[::-1]).directions for part in gauge.parts]
    to_viewer, to_light = np.tile(to_viewer, (len(drawn) + 1, 1)), np.concatenate([even, *drawn])
    return to_viewer[to_light[:, 2] > 1e-3], to_light[to_light[:, 2] > 1e-3]


def _mismatch(first: Doubles, second: Doubles) -> float:
    """Relative. The worst thousandth is left out, since the edge of a sharp lobe moves with rounding."""
    level = np.maximum(first, second)
    return float(np.quantile(np.abs(first - second) / (level + 1e-3 * np.median(level) + 1e-6), 0.999))


def _facet_error(gauge: Gauge) -> float:
    """The most by which the facets' area as seen from a direction differs from the surface's."""
    (part,), steps = gauge.parts, np.linspace(-9, 9, 721)
    radii, turns = np.meshgrid(np.exp(steps), np.arange(32) * np.pi / 16)
    alpha = part.facets(towards(0))[1]
    slopes = np.stack([radii * np.cos(turns) * alpha[0], radii * np.sin(turns) * alpha[1], radii**0], -1).reshape(-1, 3)
    normals = slopes / np.linalg.norm(slopes, axis=-1, keepdims=True)
    solid_angles = normals[:, 2] ** 3 * radii.ravel() ** 2 * alpha.prod() * (steps[1] - steps[0]) * np.pi / 16
    views = towards([0, 45, 80], 30)
    return float(np.abs((part.facets(normals)[0] * solid_angles) @ normals @ views.T / views[:, 2] - 1).max())


def _normalization(subject: Subject) -> Iterator[Property]:
    for material in subject.parts():
        if isinstance(material, Phong):
            white = material.model_copy(update={"diffuse": (0.0, 0.0, 0.0), "specular": (1.0, 1.0, 1.0)})
            albedo = float(Gauge(white, subject.scene).albedo(towards(0)).mean())
            detail = f"a white highlight reflects {albedo:.3g} of the light that falls straight on it"
            yield Property("normalization", abs(albedo - 1) <= _HIGHLIGHT_SLACK, detail)
        elif isinstance(material, Faceted | Microfacet | Disney):
            error = _facet_error(Gauge(material, subject.scene))
            yield Property("normalization", error <= _ROUNDING, f"the facets cover the surface to within {error:.2%}")


def properties_of(subject: Subject) -> Iterator[Property]:
    gauge = Gauge(subject.material, subject.scene)
    to_viewer, to_light = _pairs(gauge)

    def brdf(one: Doubles, other: Doubles) -> Doubles:
        return gauge.evaluate(one, other) / other[:, 2:]

    values = brdf(to_viewer, to_light)
    everywhere = np.concatenate([values, gauge.evaluate(to_viewer, -to_light)])
    detail = f"its values lie from {everywhere.min():.3g} to {everywhere.max():.3g}"
    yield Property("positivity", bool(np.isfinite(everywhere).all() and everywhere.min() >= 0), detail)

    change = _mismatch(values, brdf(to_light, to_viewer))
    yield Property("reciprocity", change <= _ROUNDING, f"swapping the light and the viewer changes it by {change:.2%}")

    views = [(polar, azimuth) for polar in range(0, _MOST_POLAR + 1, 10) for azimuth in (0, 45, 90, 180)]
    albedo, polar = max((float(gauge.albedo(towards(*view)).max()), view[0]) for view in views)
    yield Property("energy", albedo <= _MOST_ALBEDO, f"its albedo is at most {albedo:.3f}, at {polar}°")

    cosine, sine, _ = towards(90, 53)
    turn = np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])
    change = _mismatch(values, brdf(to_viewer @ turn, to_light @ turn))
    is_meant = change > _ROUNDING and any(map(is_anisotropic, subject.parts()))
    detail = f"turning the surface changes it by {change:.2%}" + ", as its keys ask" * is_meant
    yield Property("isotropy", change <= _ROUNDING or is_meant, detail)

    yield from _normalization(subject)

    error = max(sampling_error(part, towards(polar, 25)) for part in gauge.parts for polar in (10, 50, 78))
    detail = f"its samples stray from their density by {error:.2f} of what noise allows"
    yield Property("sampling", error <= 1, detail if error else "it has only mirrors and lenses, which have no density")
