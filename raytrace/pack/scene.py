"""Packs a whole scene."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from raytrace.kernels.layout import Arrays, Features, GoniometricLight, MotionKey, Settings
from raytrace.kernels.sampler import LANE_MULTIPLIERS
from raytrace.pack.albedo_tables import stored_albedos
from raytrace.pack.bvh import Bvh
from raytrace.pack.camera import pack_camera
from raytrace.pack.distributions import pixel_filter
from raytrace.pack.geometry import pack_geometry
from raytrace.pack.guide import pack_guide, unlearned
from raytrace.pack.lights import LightPacker
from raytrace.pack.materials import MaterialPacker
from raytrace.pack.placements import placements_of
from raytrace.pack.sobol_search import sobol_table
from raytrace.pack.store import Store
from raytrace.pack.textures import TexturePacker, byte_values
from raytrace.scene.description import Scene
from raytrace.scene.transforms import Doubles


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


def _seed_words(seed: int) -> NDArray[np.int32]:
    return np.array(divmod(seed, 2**32), np.uint32).view(np.int32)


def set_seed(records: NDArray[np.int32], seed: int) -> None:
    records[Settings.seed.offset :][:2] = _seed_words(seed)


def pack_scene(scene: Scene, workers: int) -> PackedScene:
    camera, image, render = scene.description.camera, scene.description.image, scene.description.render
    shutter = render.time + camera.shutter[0], render.time + camera.shutter[1]
    store, textures, bvh = Store(), TexturePacker(), Bvh(workers)
    _, settings = store.reserve(
        Settings,
        width=image.size[0],
        height=image.size[1],
        seed=_seed_words(render.seed),
        max_bounces=render.max_bounces,
        direct_only=render.integrator == "direct",
        transparent=image.transparent,
        pixel_filter=pixel_filter(image.filter),
        byte_values=byte_values(),
        lane_multipliers=LANE_MULTIPLIERS,
        sobol=sobol_table().ravel(),
    )
    placements = placements_of(scene, shutter)
    materials = MaterialPacker(store, textures)
    geometry = pack_geometry(placements, np.array(camera.position), store, materials, bvh)
    fields, clusters = LightPacker(scene, shutter, geometry, store, textures).finish(materials.are_all_sampled)
    fields |= {"root": geometry.root, "world": geometry.instances[0].address}
    fields["camera"] = pack_camera(camera, image.size, shutter, geometry.origin, store)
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
    moves = store.holds(MotionKey)
    is_plain = len(geometry.instances) == 1 and materials.are_all_plain
    is_simple = render.integrator == "simple"
    is_classic = materials.has_classic or store.holds(GoniometricLight)
    features = Features(
        moves or is_simple or is_classic or not is_plain, moves, is_simple, is_classic, render.sampler == "independent"
    )
    triangles = sum(len(each.mesh.triangles) for each in placements if each.mesh)
    return PackedScene(
        features, arrays, clusters, geometry.origin, triangles, np.reshape(sorted(materials.glows), (-1, 3))
    )
