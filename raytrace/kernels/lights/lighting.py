"""All the lights together: sampling one of them, and weighing what a scattered ray finds."""

from raytrace.kernels.bsdf.layout import Binding, Material
from raytrace.kernels.geometry.layout import SPHERE, Instance
from raytrace.kernels.geometry.motion import pose_at
from raytrace.kernels.geometry.ray import box_span
from raytrace.kernels.guiding.layout import Cell, guide_of
from raytrace.kernels.guiding.portals import sample_portal
from raytrace.kernels.language import Bool, Expr, Ref, Vec2, Vec3, bind, f32, func, i32, macro, ti, zeroed
from raytrace.kernels.lights import emitters, probe, punctual, sun
from raytrace.kernels.lights.layout import (
    BALL_LIGHT,
    PROBE_LIGHT,
    SHAPE_LIGHT,
    SUN_LIGHT,
    TRIANGLE_LIGHT,
    UNIFORM_LIGHT,
    Cluster,
    DistantLight,
    Lamp,
    Light,
    ProbeLight,
    SurfaceLight,
)
from raytrace.kernels.lights.reception import received
from raytrace.kernels.lights.sample import LightSample
from raytrace.kernels.records import real_at
from raytrace.kernels.search import find_interval
from raytrace.kernels.textures import look_up
from raytrace.kernels.vectors import (
    FAR,
    apply,
    apply_transposed,
    dot,
    fmax,
    fmin,
    length,
    length_squared,
    normalize,
    square,
)


@macro
def mis_weight(pdf: Expr, other_pdf: Expr) -> Expr:
    """The power heuristic of Veach and Guibas 1995, in a form that cannot overflow."""
    return 1.0 / (1.0 + square(fmin(other_pdf / bind(pdf), 1e18)))


@macro
def _chance_among(words: Expr, first_edge: Expr, light: Expr) -> Expr:
    edge = bind(first_edge + light.cluster)
    return light.probability * (real_at(words, edge + 1) - real_at(words, edge))


@macro
def _chance(scene: Expr, light: Expr, cell: Expr) -> Expr:
    """Of choosing a light from the cell at this address."""
    return _chance_among(scene.guide, cell + Cell.cluster_cdf.offset, light)


@macro
def choices(scene: Expr) -> Expr:
    """The clusters and portals that a light sample can choose among."""
    return scene.settings.cluster_count + guide_of(scene).portal_count


@func
def may_find_light(scene: Ref, origin: Ref, direction: Ref) -> Bool:
    enters, leaves = box_span(scene.settings.lamps_low, scene.settings.lamps_high, origin, direction)
    return fmax(enters, 0.0) <= 1.001 * leaves


@func
def sample_light(scene: Ref, work: Ref, cell: i32, point: Ref, time: f32, u: Vec3) -> LightSample:
    """There must be `choices`. `u.x` chooses and is then used again, so that all lights share one stratified set."""
    result = zeroed(LightSample)
    result.cluster_chance = 1.0
    if choices(scene) > 1:
        edges = cell + Cell.cluster_cdf.offset
        first, local = scene.settings.distant_clusters, scene.settings.cluster_count - scene.settings.distant_clusters
        if (
            scene.general
            and work.has_weighed
            and real_at(work.cluster_edges, 0) <= u.x < real_at(work.cluster_edges, local)
        ):
            result.cluster, u.x, result.cluster_chance = find_interval(work.cluster_edges, 0, 1, local, u.x)
            result.cluster += first
        else:
            result.cluster, u.x, result.cluster_chance = find_interval(scene.guide, edges, 1, choices(scene), u.x)
    if not scene.general or result.cluster < scene.settings.cluster_count:
        sample_from(scene, work, Light(scene.records, _choose(scene, u, result)), point, time, u, result)
    else:
        sample_portal(scene, result.cluster - scene.settings.cluster_count, point, u, result)
    return result


@func
def _choose(scene: Ref, u: Ref, result: Ref) -> i32:
    cluster, index = Cluster(scene.records, scene.settings.clusters + result.cluster * Cluster.SIZE), 0
    if cluster.count > 1:
        # Among many, the choice would use up the number's digits.
        has_many = cluster.count > 2
        index, along, _ = find_interval(scene.records, cluster.cdf, 1, cluster.count, ti.select(has_many, u.z, u.x))
        u.x = ti.select(has_many, u.x, along)
    return scene.records[cluster.lights + index]


@func
def choose_light(scene: Ref, cell: i32, u: Ref, result: Ref) -> i32:
    """Its address, chosen with no point in mind by a cell that has no portals. There must be clusters."""
    edges, count = cell + Cell.cluster_cdf.offset, scene.settings.cluster_count
    result.cluster, u.x, result.cluster_chance = find_interval(scene.guide, edges, 1, count, u.x)
    return _choose(scene, u, result)


@func
def sample_from(scene: Ref, work: Ref, light: Ref, point: Ref, time: f32, u: Ref, result: Ref) -> None:
    """`result` comes with the chance of the light's cluster."""
    bindings, textures, emission, opacity = 0, 0, Vec3(1.0), 1.0
    if light.kind <= SHAPE_LIGHT:
        if not scene.general or light.kind == TRIANGLE_LIGHT:
            emitters.sample_triangle(scene, light, time, point, u, result)
        elif light.kind == BALL_LIGHT and emitters.is_outside_ball(scene, light, point):
            emitters.sample_ball(scene, light, point, u, result)
        else:
            emitters.sample_shape(scene, light, time, point, u, result)
        material = Material(scene.records, SurfaceLight(scene.records, light.address).material)
        bindings, textures = material.bindings, material.glow_binding_count
        result.light, emission, opacity = Vec3(1.0), material.emission, material.opacity
    else:
        pose = pose_at(scene, light.frame, time)
        if light.kind >= SUN_LIGHT:
            if light.kind == SUN_LIGHT:
                sun.sample(scene, light, u, result)
            else:
                probe.sample(scene, light, u, result)
                textures = 1
            result.direction = normalize(apply(pose.linear, result.direction))
            result.distance, result.clearance = FAR, FAR
        else:
            punctual.sample(scene, light, pose, point, result)
    # One lookup serves emitters and probes, since every call is compiled in place.
    for number in range(textures):
        texture, is_opacity = 0, False
        if light.kind == PROBE_LIGHT:
            texture = ProbeLight(scene.records, light.address).texture
        else:
            binding = Binding(scene.records, bindings + number * Binding.SIZE)
            texture, is_opacity = binding.texture, binding.size == 1
        value = look_up(scene, texture, result.uv)
        emission, opacity = ti.select(is_opacity, emission, value), ti.select(is_opacity, value.x, opacity)
    result.light *= emission * opacity
    if ti.static(scene.has_extras):
        lamp = Lamp(scene.records, light.address)
        source, spectrum = lamp.source, lamp.spectrum
        if light.kind <= SHAPE_LIGHT:
            glowing = Material(scene.records, SurfaceLight(scene.records, light.address).material)
            source, spectrum = glowing.source, glowing.glow_spectrum
        result.light = received(scene, work, result.light, source, spectrum)
    result.pdf *= light.probability * result.cluster_chance


@func
def emitter_pdf(scene: Ref, work: Ref, hit: Ref, surface: Ref, receiver: Ref, cell: i32, time: f32) -> f32:
    """The density with which `sample_light` at `receiver` gives this hit."""
    instance, pdf = Instance(scene.records, hit.instance), 0.0
    if instance.has_lights:
        address = scene.records[instance.lights + hit.slot]
        if address != 0:
            step = surface.position - receiver
            pdf = emitters.area_density(length_squared(step), surface.area, dot(surface.normal, normalize(step)))
            if scene.general and instance.shape == SPHERE:
                pose = pose_at(scene, hit.instance, time)
                origin = apply(pose.inverse, receiver - pose.translation)
                point = normalize(apply_transposed(pose.linear, surface.normal))
                pdf = emitters.shape_density(SPHERE, pose, origin, point, point)
            light = Light(scene.records, address)
            chance = _chance(scene, light, cell)
            if scene.general and work.has_weighed:
                chance = _chance_among(work.cluster_edges, -scene.settings.distant_clusters, light)
            pdf *= chance
    return pdf


@func
def background(scene: Ref, work: Ref, direction: Ref, cell: i32, time: f32, own: f32, rival: f32) -> Vec3:
    """The light along a ray that escapes.

    It was drawn with the density `own`, which is 0 if nothing else could have found it. Scattering and portals are
    each other's `rival`, and each light's own samples are a third.
    """
    result = Vec3(0.0)
    for index in range(scene.settings.background_count):
        light = DistantLight(scene.records, scene.records[scene.settings.background + index])
        luminance, pdf = light.luminance, 0.0
        if light.kind != UNIFORM_LIGHT:
            local = normalize(apply(pose_at(scene, light.frame, time).inverse, direction))
            if light.kind == SUN_LIGHT:
                pdf = sun.density(scene, light, local)
                luminance = ti.select(pdf > 0.0, luminance, 0.0)
            else:
                uv, pdf = probe.locate(scene, light, local)
                luminance *= look_up(scene, ProbeLight(scene.records, light.address).texture, uv)
        if ti.static(scene.has_extras):
            luminance = received(scene, work, luminance, light.source, light.spectrum)
        others = length(fmin(Vec2(rival, pdf * _chance(scene, light, cell)), 1e18))
        result += luminance * ti.select(own > 0.0, mis_weight(own, others), 1.0)
    return result
