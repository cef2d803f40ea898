"""Each classic material as the mixture's diffuse lobe, and a glossy one that has the rest of the chances."""

from raytrace.kernels.bsdf import facets
from raytrace.kernels.bsdf.classic import cosine_power, lafortune, measured, oren_nayar, power_facets, ward
from raytrace.kernels.bsdf.fresnel import schlick_weight
from raytrace.kernels.bsdf.layout import (
    ASHIKHMIN_SHIRLEY,
    BLINN_PHONG,
    BURLEY,
    LAFORTUNE,
    MEASURED,
    MICROFACET,
    OREN_NAYAR,
    PHONG,
    PLASTIC,
    SCHLICK_MASKING,
    UNNORMALIZED,
    WARD,
)
from raytrace.kernels.language import Expr, Ref, Vec2, Vec3, f32, func, macro, ti
from raytrace.kernels.spectral import lifted
from raytrace.kernels.vectors import PI, TINY, dot, fmax, mean, mix, normalize, reflect, square

_LEAST_CHANCE = 0.05
"""Of the diffuse lobe, which finds what the glossy one's density misses."""


@macro
def is_classic(scene: Expr, material: Expr) -> Expr:
    return (material.kind > PLASTIC) & (material.kind < BURLEY) if scene.classic else False


@macro
def _exponents(material: Expr) -> Expr:
    return Vec2(material.shininess, ti.select(material.shininess_v < 0.0, material.shininess, material.shininess_v))


@func
def _peak(material: Ref) -> f32:
    """Of Phong's or Blinn's lobe."""
    normalized = ti.select(material.kind == PHONG, (material.shininess + 2.0) * 4.0, material.shininess + 8.0) / (
        8 * PI
    )
    return ti.select(material.flags & UNNORMALIZED != 0, 1.0, normalized)


@func
def _schlick_masking(roughness: f32, cosine: f32) -> f32:
    return cosine / mix(cosine, 1.0, square(0.5 * (roughness + 1.0)))


@func
def _beneath(cosine: f32) -> f32:
    """Ashikhmin and Shirley's dimming of the diffuse lobe."""
    return 1.0 - schlick_weight(0.5 * cosine)


@func
def prepare(scene: Ref, bsdf: Ref, material: Ref, wo: Ref) -> None:
    """Each lobe is chosen by roughly the light that it reflects."""
    bsdf.diffuse, bsdf.least_albedo, glossy = material.color, material.color, mean(material.specular_color)
    if material.kind == MICROFACET:
        bsdf.diffuse = (1.0 - material.metallic) * material.color
        bsdf.least_albedo = bsdf.diffuse
        bsdf.specular.head_on, bsdf.specular.at_edge = mix(0.04, material.color, material.metallic), Vec3(1.0)
        glossy = mix(mean(bsdf.specular.head_on), 1.0, schlick_weight(wo.z)) + 0.03
        if material.flags & SCHLICK_MASKING and bsdf.specular_is_smooth:
            masking = square(_schlick_masking(material.roughness, wo.z))
            bsdf.specular.head_on, bsdf.specular.at_edge = bsdf.specular.head_on * masking, Vec3(masking)
    elif material.kind == OREN_NAYAR:
        bsdf.least_albedo *= oren_nayar.coefficients(material.shininess).x
    elif material.kind == PHONG or material.kind == BLINN_PHONG:
        glossy *= _peak(material) * ti.select(material.kind == PHONG, 2 * PI, 8 * PI) / (material.shininess + 4.0)
    elif material.kind == LAFORTUNE:
        glossy = lafortune.albedo(scene, material, wo)
    elif material.kind == ASHIKHMIN_SHIRLEY:
        bsdf.diffuse *= (1.0 - material.specular_color) * (28 / 23 * _beneath(wo.z))
        bsdf.least_albedo *= (1.0 - material.specular_color) * 0.47
        glossy = mix(glossy, 1.0, schlick_weight(wo.z))
    elif material.kind == MEASURED:
        bsdf.least_albedo, glossy = Vec3(0.0), mix(glossy, 1.0, schlick_weight(wo.z))
    bsdf.chances.diffuse = fmax((mean(bsdf.diffuse) + TINY) / (mean(bsdf.diffuse) + glossy + TINY), _LEAST_CHANCE)
    if material.kind == MICROFACET:
        bsdf.chances.diffuse = ti.select(mean(bsdf.diffuse) > 0.0, bsdf.chances.diffuse, 0.0)
        bsdf.chances.specular = 1.0 - bsdf.chances.diffuse


@func
def _glossy(scene: Ref, bsdf: Ref, material: Ref, wo: Ref, wi: Ref) -> tuple[Vec3, f32]:
    """The BRDF, and the density of `sample`."""
    halfway, value, density = normalize(wo + wi), material.specular_color, 0.0
    cos_d = fmax(dot(wi, halfway), 1e-9)
    if material.kind == PHONG:
        mirrored = Vec3(-wo.xy, wo.z)
        shape = cosine_power.shape(mirrored, wi, material.shininess)
        value, density = value * (_peak(material) * shape), cosine_power.density_of(shape, material.shininess)
    elif material.kind == LAFORTUNE:
        value, density = lafortune.evaluate(scene, material, wo, wi)
        value = lifted(scene, material.band, value)
    else:
        if material.kind == WARD:
            white, density = ward.evaluate(bsdf.specular.facets.alpha, wo, wi, halfway)
            value *= white
        elif material.kind == MEASURED:
            value, density = measured.evaluate(scene, material, wi, halfway)
            value = lifted(scene, material.band, value)
        else:
            shape = power_facets.shape(halfway, _exponents(material))
            density = shape * power_facets.scale(_exponents(material))
            if material.kind == BLINN_PHONG:
                value *= _peak(material) * shape
            else:
                value = mix(value, 1.0, schlick_weight(cos_d)) * (density / (4.0 * cos_d * fmax(wo.z, wi.z)))
        density /= 4.0 * cos_d
    return value, density


@func
def amend(scene: Ref, bsdf: Ref, material: Ref, wo: Ref, wi: Ref, value: Ref, density: Ref) -> None:
    """Turns what the mixture has made of a direction above the surface into the whole material's."""
    if material.kind == OREN_NAYAR:
        value *= oren_nayar.factor(material.shininess, wo, wi)
    elif material.kind == MICROFACET:
        if material.flags & SCHLICK_MASKING:
            body, ratio = bsdf.diffuse * (wi.z / PI), 1.0
            for turn in range(2):
                way, normal = ti.select(turn == 0, wo, wi), Vec3(0.0, 0.0, 1.0)
                _, smith = facets.evaluate(bsdf.specular.facets, way, way, normal)
                ratio *= _schlick_masking(material.roughness, way.z) / fmax(smith, TINY)
            value = body + fmax(value - body, 0.0) * ratio
    else:
        glossy, chance = _glossy(scene, bsdf, material, wo, wi)
        # A table holds its diffuse part too, and its colour only sets the chances.
        value *= ti.select(
            material.kind == ASHIKHMIN_SHIRLEY, _beneath(wi.z), ti.select(material.kind == MEASURED, 0.0, 1.0)
        )
        value += glossy * wi.z
        density += (1.0 - bsdf.chances.diffuse) * chance


@func
def sample(scene: Ref, bsdf: Ref, material: Ref, wo: Ref, u: Ref, result: Ref) -> None:
    """Replaces what the mixture drew, if the choice falls on a glossy lobe that it does not have."""
    if material.kind > MICROFACET and u.z >= bsdf.chances.diffuse:
        direction = Vec3(0.0)
        if material.kind == PHONG or material.kind == LAFORTUNE:
            axis, exponent = Vec3(-wo.xy, wo.z), material.shininess
            if material.kind == LAFORTUNE:
                choice = (u.z - bsdf.chances.diffuse) / (1.0 - bsdf.chances.diffuse)
                axis, exponent = lafortune.choose(scene, material, wo, choice)
            direction = cosine_power.sample(axis, exponent, u)
        else:
            normal = Vec3(0.0)
            if material.kind == WARD:
                normal = ward.sample_normal(bsdf.specular.facets.alpha, u)
            elif material.kind == MEASURED:
                normal = measured.sample_normal(scene, material, u)
            else:
                normal = power_facets.sample_normal(_exponents(material), u)
            direction = reflect(wo, normal)
        result.direction, result.is_smooth = ti.select(direction.z > 0.0, direction, 0.0), False
