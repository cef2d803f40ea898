"""Numbers at the ends of their ranges, and assets that are too large together."""

import numpy as np
import pytest

import raytrace
from raytrace.formats.limits import excesses
from raytrace.pack.scene import pack_scene
from raytrace.scene.assets import Assets, Raster
from raytrace.scene.description import Description


def test_sizes_that_multiply_beyond_float32_are_named():
    scene = raytrace.load({"objects": {"vast": {"shape": "box", "size": 1e12, "scale": 1e12}}})
    with pytest.raises(raytrace.InputError, match="vast: reaches 5e.23 m"):
        pack_scene(scene, 1)


@pytest.mark.filterwarnings("error")
def test_a_light_may_be_as_faint_as_a_number_can():
    scene = raytrace.load({"lights": {"faint": {"type": "point", "color": [1e-320, 0, 0]}}})
    assert pack_scene(scene, 1).triangles == 0


def test_textures_count_together():
    def faults(count):
        pictures = {str(each): Raster(np.broadcast_to(np.uint8(0), (8192, 8192, 3))) for each in range(count)}
        return [cause for _, cause in excesses(Description(), Assets(textures=pictures))]

    assert (faults(31), faults(33)) == ([], ["the textures and probes take 8.2 GiB, and the most is 8"])
