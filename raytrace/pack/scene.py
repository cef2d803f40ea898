"""Packs a whole scene."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.kernels.bsdf.layout import CATCHER, DEFORMS, HOLDOUT
from raytrace.kernels.layout import MotionKey, Settings
from raytrace.kernels.lights.layout import GoniometricLight
from raytrace.kernels.sampler import LANE_MULTIPLIERS
from raytrace.kernels.scene_view import Arrays, Features
from raytrace.pack.air import haze_fields, media_fields
from raytrace.pack.albedo_tables import stored_albedos
from raytrace.pack.bands import SpectrumPacker
from raytrace.pack.bvh import Bvh
from raytrace.pack.camera import number_fields, pack_camera, view_fields
from raytrace.pack.distributions import pixel_filter
from raytrace.pack.geometry import pack_geometry
from raytrace.pack.guide import pack_guide, unlearned
from raytrace.pack.identities import Identities, identities_of
from raytrace.pack.lights import LightPacker
from raytrace.pack.links import Links
from raytrace.pack.materials import MaterialPacker
from raytrace.pack.motion import Shutter
from raytrace.pack.placements import Placement, lights_of, placements_of
from raytrace.pack.recipes import BLACK, recipe
from raytrace.pack.sobol_search import sobol_table
from raytrace.pack.store import Store
from raytrace.pack.textures import TexturePacker, byte_values
from raytrace.scene.description import Description, Scene
from raytrace.scene.lights import AreaLight
from raytrace.scene.transforms import Doubles
from raytrace.scene.views import view_of


@dataclass(frozen=True, eq=False)
class PackedScene:
    features: Features
    arrays: Arrays
    clusters: Doubles
    """The weight of each cluster of lights."""
    origin: Doubles
    """The point of the scene that the arrays take as zero."""
    triangles: int
    """As rendered: a mesh counts once for each placement."""
    glows: Doubles
    """(n, 3): the emissions of its materials."""
    may_trade: bool
    """Paths cannot at different moments, through a medium, or on a shadow catcher, which compares them."""
    has_holdouts: bool
    identities: Callable[[], Identities]


def _seed_words(seed: int) -> NDArray[np.int32]:
    return np.array(divmod(seed, 2**32), np.uint32).view(np.int32)


def set_settings(records: NDArray[np.int32], fields: Mapping[str, ArrayLike]) -> None:
    settings = records[: Settings.SIZE].view(Settings.DTYPE)
    for name, value in fields.items():
        settings[name] = value


def set_seed(records: NDArray[np.int32], seed: int) -> None:
    set_settings(records, {"seed": _seed_words(seed)})


def _glows(scene: Scene, shutter: Shutter, placements: list[Placement]) -> Iterator[object]:
    yield from (light.color for _, light, *_ in lights_of(scene, shutter) if not isinstance(light, AreaLight))
    materials = {id(finish.material): finish.material for each in placements for finish in each.materials}
    yield from (glow for each in materials.values() if (glow := recipe(each)[1]["emission"]) != BLACK)


def _features(
    description: Description,
    store: Store,
    materials: MaterialPacker,
    has_tricks: bool,
    has_media: bool,
    has_instances: bool,
) -> Features:
    """Tricks are linked lights, ambient ones and depth fog."""
    render, deforms = description.render, bool(materials.roles & DEFORMS)
    is_local = render.integrator == "local"
    needs_general = {
        "motion": deforms or store.holds(MotionKey),
        "simple": render.integrator == "simple",
        "classic": is_local or has_tricks or materials.has_classic or store.holds(GoniometricLight),
        "media": has_media,
        "spectral": render.spectral and not is_local,
        "local": is_local,
        "mattes": bool(materials.roles & (HOLDOUT | CATCHER)),
        "deforms": deforms,
    }
    return Features(
        general=any(needs_general.values()) or has_instances or not materials.are_all_plain,
        independent=render.sampler == "independent",
        split=description.image.splits_light or bool(render.clamp and not is_local),
        **needs_general,
    )


def pack_scene(scene: Scene, workers: int) -> PackedScene:
    camera, image, render = scene.description.camera, scene.description.image, scene.description.render
    shutter = render.time + camera.shutter[0], render.time + camera.shutter[1]
    store, bvh, view = Store(), Bvh(workers), view_of(scene.description)
    _, settings = store.reserve(
        Settings,
        **view_fields(view),
        **number_fields(scene.description),
        clamp=render.clamp or 0.0,
        seed=_seed_words(render.seed),
        max_bounces=render.max_bounces,
        direct_only=render.integrator == "direct",
        transparent=image.hides_environment,
        shadows=render.shadows,
        two_sided=render.two_sided,
        local_viewer=render.local_viewer,
        pixel_filter=pixel_filter(image.filter),
        byte_values=byte_values(),
        lane_multipliers=LANE_MULTIPLIERS,
        sobol=sobol_table().ravel(),
    )
    placements = placements_of(scene, shutter)
    fog, is_local = scene.description.fog, render.integrator == "local"
    spectra = SpectrumPacker(store, render.spectral and not is_local, _glows(scene, shutter, placements))
    links, textures = Links(scene.description, store), TexturePacker(store, scene.source)
    materials = MaterialPacker(store, textures, spectra, links)
    geometry = pack_geometry(placements, np.array(camera.posed.position), store, materials, bvh)
    lights = LightPacker(scene, shutter, geometry, store, textures, spectra, links)
    fields, clusters = lights.finish(materials.are_all_sampled)
    fields |= {"root": geometry.root, "world": geometry.instances[0].address, "bands": spectra.bands}
    fields |= haze_fields(fog, spectra) | {"camera": pack_camera(camera, view.size, shutter, geometry.origin, store)}
    has_air = fog is not None and fog.type == "medium"
    has_media = (has_air or materials.has_media) and not is_local
    if has_media:
        lamps = lights.positions if lights.has_distant else None
        fields |= media_fields(scene.description, shutter, placements, geometry, lamps, store, spectra)
    for name, value in fields.items():
        settings[name] = value
    arrays = Arrays(
        *bvh.arrays(),
        store.finish(),
        textures.texels.finish(),
        stored_albedos(),
        pack_guide(unlearned(clusters)),
        np.zeros(2, np.int32),
        np.zeros(1, np.int32),
    )
    has_tricks = links.are_used or fields["ambient_count"] > 0 or "has_haze" in fields
    features = _features(scene.description, store, materials, has_tricks, has_media, len(geometry.instances) > 1)
    may_trade = not (features.motion or has_air or materials.roles & CATCHER)
    has_holdouts = bool(materials.roles & HOLDOUT)
    identities = cache(partial(identities_of, scene.description, placements, geometry.first_owners))
    triangles = sum(len(each.mesh.triangles) for each in placements if each.mesh)
    glows = np.reshape(sorted(materials.glows), (-1, 3))
    return PackedScene(
        features, arrays, clusters, geometry.origin, triangles, glows, may_trade, has_holdouts, identities
    )
