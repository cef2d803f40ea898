"""Small stand-ins for the files of their own that the docs take readers to have."""

from pathlib import Path

import numpy as np
from gltf_files import Model, data_uri
from model_files import write_obj

from raytrace.image.write import write_image

_MITSUBA = """<scene version="3.0.0"><default name="resx" value="16"/><default name="resy" value="8"/>
<sensor type="perspective"><float name="fov" value="20"/>
  <film type="hdrfilm"><integer name="width" value="$resx"/><integer name="height" value="$resy"/></film></sensor>
<bsdf type="roughconductor" id="Floor"/><emitter type="constant"/>
<shape type="sphere"><point name="center" x="0" y="0" z="-3"/><ref id="Floor"/></shape></scene>"""
_PBRT = """Camera "perspective" WorldBegin LightSource "infinite"
MakeNamedMaterial "Gold" "string type" "conductor" NamedMaterial "Gold" Translate 0 0 3 Shape "sphere"
"""
_STL = "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n"


def _gltf():
    model = Model(Path())
    paint, velvet = (model.add("materials", name=name) for name in ("Paint", "Velvet"))
    model.json["extensions"] = {"KHR_materials_variants": {"variants": [{"name": "Plain"}, {"name": "Soft"}]}}
    variants = {"KHR_materials_variants": {"mappings": [{"material": velvet, "variants": [1]}]}}
    node = model.shape(material=paint, extensions=variants)
    model.animate(node, "translation", [0, 1], [[0, 0, 0], [1, 0, 0]], name="Run")
    return model


def write_readers_files():
    """In the current folder."""
    model = _gltf()
    for name in "car.glb", "chair.glb", "fox.glb":
        Path(name).write_bytes(model.glb())
    model.write(data_uri(model.data)).rename("chair.gltf")
    write_obj(Path("teapot.obj"))
    write_obj(Path("chair.obj"), head="mtllib chair.mtl\nusemtl Oak\n")
    Path("kitchen").mkdir()
    texts = {"chair.mtl": "newmtl Oak\nKs 0.1 0.1 0.1\nNs 9", "bracket.stl": _STL, "scene.xml": _MITSUBA}
    for name, text in (texts | {"kitchen/scene-v4.pbrt": _PBRT}).items():
        Path(name).write_text(text)
    # The Mitsuba scene's camera sees only its sky.
    for name, rows in ("park.hdr", 8), ("grace_probe.hdr", 16), ("mitsuba.exr", 8):
        write_image(Path(name), np.ones((rows, 16, 3), np.float32), None)
