"""Turns each kind of material into lobes."""

from raytrace.kernels.bsdf import ggx
from raytrace.kernels.bsdf.albedo import plastic_coat
from raytrace.kernels.bsdf.classic.models import is_classic, prepare
from raytrace.kernels.bsdf.dielectric import Dielectric
from raytrace.kernels.bsdf.disney import make_disney
from raytrace.kernels.bsdf.facets import Facets
from raytrace.kernels.bsdf.layout import (
    BECKMANN,
    CONDUCTOR,
    GLASS,
    LAMBERT,
    METAL,
    MIRROR,
    NONLINEAR,
    PLASTIC,
    SUBSURFACE,
    THIN,
)
from raytrace.kernels.bsdf.mixture import Bsdf, Chances
from raytrace.kernels.bsdf.specular import OF_CONDUCTOR, OF_DIELECTRIC, SCHLICK_ALONE
from raytrace.kernels.language import Bool, Expr, Ref, Vec2, Vec3, f32, func, macro, ti, zeroed
from raytrace.kernels.vectors import TINY, fmax, fmin, mean, mix, root, square

_LEAST_DIFFUSE = 0.15


@macro
def is_smooth(material: Expr) -> Expr:
    return square(fmax(material.roughness, material.roughness_v)) < ggx.SMOOTH


@func
def _lambert(bsdf: Ref, material: Ref) -> None:
    bsdf.diffuse, bsdf.glass.tint, bsdf.glass.is_thin = material.color, material.transmittance, True
    bsdf.chances.translucent = mean(bsdf.glass.tint) / (mean(bsdf.diffuse + bsdf.glass.tint) + TINY)
    bsdf.chances.diffuse, bsdf.least_albedo = 1.0 - bsdf.chances.translucent, material.color


@func
def _mean_passed(scene: Ref, bsdf: Ref) -> f32:
    """Of diffuse light, by the coat: Gauss's three points for the weight 2 cos."""
    cosines, weights, result = Vec3(0.21234, 0.59053, 0.91141), Vec3(0.13965, 0.45848, 0.40187), 0.0
    for point in range(3):
        result += weights[point] * plastic_coat(scene, bsdf, cosines[point]).x
    return result


@func
def _plastic(scene: Ref, bsdf: Ref, material: Ref, wo: Ref, from_front: Bool) -> None:
    """As Mitsuba's: light crosses the coat, is scattered by the base as often as it is turned back, and leaves."""
    eta = fmax(material.ior, 1.0)
    bsdf.specular.head_on, bsdf.specular.at_edge = material.specular_color, material.specular_color
    bsdf.specular.fresnel, bsdf.specular.eta = OF_DIELECTRIC, Vec3(eta)
    bsdf.roughness = ti.sqrt(ti.sqrt(bsdf.specular.facets.alpha.x * bsdf.specular.facets.alpha.y))
    enters, turned_back = plastic_coat(scene, bsdf, wo.z)
    returning = turned_back * ti.select(material.flags & NONLINEAR != 0, material.color, 1.0)
    body = material.color / ((1.0 - returning) * square(eta))
    bsdf.diffuse = body * enters
    bsdf.least_albedo = body * (square(4.0 * eta / square(eta + 1.0)) * (1.0 - 0.55 * square(bsdf.roughness)))
    highlight = mean(material.specular_color) * (1.02 - enters)
    bsdf.chances.specular = highlight / (highlight + 0.9 * mean(bsdf.diffuse) + TINY)
    bsdf.chances.diffuse = 1.0 - bsdf.chances.specular
    if ti.static(scene.media):
        if material.flags & SUBSURFACE:
            # The two halves of the diffuse lobe, with the walk between them in place of the colour.
            bsdf.glass.tint, bsdf.glass.is_thin = Vec3(enters), True
            if not from_front:
                bsdf.glass.tint = Vec3(1.0 / _mean_passed(scene, bsdf))
            bsdf.diffuse, bsdf.least_albedo = Vec3(0.0), Vec3(0.0)
            bsdf.chances.specular = ti.select(from_front, fmin(bsdf.chances.specular, 0.9), 0.0)
            bsdf.chances.diffuse, bsdf.chances.translucent = 0.0, 1.0 - bsdf.chances.specular


@func
def _conductor(bsdf: Ref, material: Ref) -> None:
    bsdf.chances.specular = 1.0
    bsdf.specular.head_on, bsdf.specular.at_edge = material.color, material.color
    bsdf.specular.fresnel = ti.select(material.kind == MIRROR, SCHLICK_ALONE, OF_CONDUCTOR)
    bsdf.specular.eta, bsdf.specular.k = material.eta, material.k
    if material.kind == METAL:
        # Gulbrandsen 2014, with the edge tinted as the face is.
        r = fmin(material.color, 0.99999)
        eta = mix((1.0 + ti.sqrt(r)) / (1.0 - ti.sqrt(r)), (1.0 - r) / (1.0 + r), r)
        bsdf.specular.eta, bsdf.specular.k = eta, root((r * square(eta + 1.0) - square(eta - 1.0)) / (1.0 - r))
        bsdf.specular.head_on, bsdf.specular.at_edge = Vec3(1.0), Vec3(1.0)


@func
def _glass(bsdf: Ref, material: Ref) -> None:
    bsdf.chances.glass = 1.0
    bsdf.glass.weight, bsdf.glass.tint = 1.0, material.color
    if bsdf.glass.is_thin and bsdf.glass_is_smooth:
        # What a smooth pane lets through and what it reflects are settled by `shading.passage`.
        bsdf.chances.glass, bsdf.chances.specular = 0.0, 1.0
        bsdf.specular.head_on, bsdf.specular.at_edge = Vec3(1.0), Vec3(1.0)


@func
def _favour_diffuse(chances: Ref, albedo: Ref) -> None:
    """A surface that is dark at this path's wavelengths may be bright to the partners that it lends to."""
    if mean(albedo) > 0.0 and chances.diffuse < _LEAST_DIFFUSE:
        rest = (1.0 - _LEAST_DIFFUSE) / (1.0 - chances.diffuse)
        chances = Chances(
            _LEAST_DIFFUSE,
            chances.translucent * rest,
            chances.coat * rest,
            chances.specular * rest,
            chances.glass * rest,
        )


@func
def make_bsdf(scene: Ref, material: Ref, wo: Ref, from_front: Bool) -> Bsdf:
    bsdf = zeroed(Bsdf)
    bsdf.kind, bsdf.roughness, bsdf.specular_is_smooth = material.kind, material.roughness, is_smooth(material)
    alpha = square(Vec2(bsdf.roughness, ti.select(material.roughness_v < 0.0, bsdf.roughness, material.roughness_v)))
    bsdf.specular.facets = Facets(fmax(alpha, ggx.SMOOTH), material.flags & BECKMANN != 0)
    is_thin = material.flags & THIN != 0
    eta = ti.select(from_front or is_thin, material.ior, 1.0 / material.ior)
    # Between like media no facet bends light, however rough.
    bsdf.glass_is_smooth = bsdf.specular_is_smooth or (ti.abs(eta - 1.0) < 1e-3 and not is_thin)
    bsdf.glass = Dielectric(0.0, Vec3(0.0), eta, is_thin, bsdf.specular.facets)
    if bsdf.kind == LAMBERT:
        _lambert(bsdf, material)
    elif bsdf.kind <= CONDUCTOR:
        _conductor(bsdf, material)
    elif bsdf.kind == GLASS:
        _glass(bsdf, material)
    elif bsdf.kind == PLASTIC:
        _plastic(scene, bsdf, material, wo, from_front)
    elif is_classic(scene, material):
        if ti.static(scene.classic):
            prepare(scene, bsdf, material, wo)
    else:
        make_disney(scene, bsdf, material, wo)
    if ti.static(scene.spectral):
        _favour_diffuse(bsdf.chances, bsdf.least_albedo)
    return bsdf
