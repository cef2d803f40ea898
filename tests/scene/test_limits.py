"""Small inputs that ask for too much are refused before it is made."""

import json
import tracemalloc

import numpy as np
import pytest
from gltf_files import Model

import raytrace
from raytrace.formats.limits import excesses
from raytrace.pack.scene import pack_scene
from raytrace.scene.assets import Assets, Raster
from raytrace.scene.description import Description


def crowd(folder):
    model = Model(folder)
    mesh = model.mesh()
    for _ in range(1500):
        model.add("nodes", mesh=mesh)
    placed = {"file": str(model.write())}
    return {"objects": {str(number): placed for number in range(1500)}}


def fine_boxes(folder):
    return {"objects": {str(count): {"shape": "box", "segments": count} for count in range(1020, 1025)}}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (lambda _: {"image": {"size": [65_500, 65_500]}}, "image.size: .* the most is 134,217,728"),
        (fine_boxes, "objects: their meshes have 62,669,160 triangles"),
        (crowd, "objects: with those of their models there are 2,250,000"),
    ],
)
def test_too_much_is_refused_in_little_memory(tmp_path, tables, message):
    (tmp_path / "a.json").write_text(json.dumps(tables(tmp_path)))
    tracemalloc.start()
    try:
        with pytest.raises(raytrace.InputError, match=f"a.json: {message}"):
            raytrace.load(tmp_path / "a.json")
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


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

    assert (faults(15), faults(17)) == ([], ["the textures and probes take 4.2 GiB, and the most is 4"])
