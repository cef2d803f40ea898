"""Limits on a scene as a whole. Within them, every address fits the kernels' integers."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from raytrace.image.budget import MOST_TEXEL_BYTES, bytes_per_texel
from raytrace.scene.assets import Assets
from raytrace.scene.description import Description
from raytrace.scene.objects import tessellated_triangles

MOST_TRIANGLES = 50_000_000
"""That are stored: a mesh counts once, however often it is placed."""
MOST_INSTANCES = 2_000_000


def excesses(description: Description, assets: Assets) -> Iterator[tuple[str, str]]:
    """Each is a key, and what there is too much of. They are found without making any of it."""
    models = [(each.description, each.assets) for each in dict.fromkeys(assets.models.values())]
    owners = [(description, assets), *models]
    instances = len(description.objects) + sum(len(each.description.objects) - 1 for each in assets.models.values())
    if instances > MOST_INSTANCES:
        yield "objects", f"with those of their models there are {instances:,}, and the most is {MOST_INSTANCES:,}"
    meshes = {mesh for _, own in owners for mesh in own.meshes.values()}
    shapes = {(type(thing), tessellated_triangles(thing)) for own, _ in owners for thing in own.objects.values()}
    triangles = sum(len(mesh.triangles) * max(2 * len(mesh.poses) - 2, 1) for mesh in meshes)
    if (triangles := triangles + sum(count for _, count in shapes)) > MOST_TRIANGLES:
        yield "objects", f"their meshes have {triangles:,} triangles, and the most is {MOST_TRIANGLES:,}"
    # Files were counted by their headers. This adds what importers have baked, and what a batch remembered.
    pictures = {id(each.pixels): each.pixels for _, own in owners for each in own.textures.values()}
    pictures |= {id(each): each for _, own in owners for each in own.probes.values()}
    if (size := sum(map(texel_bytes, pictures.values()))) > MOST_TEXEL_BYTES:
        yield "materials", f"the textures and probes take {size / 2**30:.1f} GiB, and the most is 8"


def texel_bytes(pixels: NDArray[Any]) -> int:
    height, width, channels = pixels.shape
    return int(height * width * bytes_per_texel(channels, pixels.itemsize == 1))
