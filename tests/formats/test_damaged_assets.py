"""Whatever is done to a file that a scene names, the scene loads and packs, or an InputError names that file."""

import random
import re
import struct

import pytest

import raytrace
from raytrace.pack.scene import pack_scene

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NUMBER = re.compile(rb"-?\d*\.?\d+")
NUMBERS = b"0 -1 2 0.5 90 360 1e-30 1e12 1e19 3e38 -3e38 1e300 1e999 nan 4294967295".split() + [b"9" * 5000]
FLOATS = [struct.pack("<f", each) for each in (0, -1, 1e-44, 1e19, 3e38, float("nan"), float("inf"))]

LAMP = '[lights.a]\ntype = "goniometric"\nposition = [0, 3, 0]\nfile = "asset.ies"\n[objects.a]\nshape = "rectangle"'
SKY = '[lights.a]\ntype = "environment"\nfile = "asset.{}"\n[objects.a]\nshape = "rectangle"'
SPECTRUM = 'WorldBegin LightSource "point" "spectrum I" "asset.spd" Shape "sphere"'
GRID = (
    '<scene version="3.0.0"><integrator type="volpath"/><shape type="sphere"><bsdf type="null"/>'
    '<medium type="heterogeneous" name="interior"><volume name="sigma_t" type="gridvolume">'
    '<string name="filename" value="asset.vol"/></volume></medium></shape></scene>'
)
IES = b"IESNA91\nTILT=INCLUDE\n1 2 0 90 1 1\n1 -1 1 3 2 %d 2 0 0 0\n1 1 60\n%s\n0 90\n100 50 0\n80 40 10\n"
HDR = b"#?RADIANCE\nEXPOSURE=2\nCOLORCORR=1 2 4\nPRIMARIES=.64 .33 .29 .6 .15 .06 .33 .33\n\n-Y 4 +X 8\n"
SCANLINES = bytes([2, 2, 0, 8, *[136, 128] * 4, 128, 192, 224, 132, 1, 1, 1, 7]) * 2
SAMPLES = {
    "type-c.ies": (".toml", LAMP, IES % (1, b"0 45 90")),
    "type-b.ies": (".toml", LAMP, IES % (2, b"-45 0 45")),
    "sky.hdr": (".toml", SKY.format("hdr"), HDR + SCANLINES),
    "sky.pfm": (".toml", SKY.format("pfm"), b"PF\n2 1\n-1.0\n" + struct.pack("<6f", *range(6))),
    "light.spd": (".pbrt", SPECTRUM, b"# nm\n400 0.5\n500 1\n600 2\n700 0\n"),
    "grid.vol": (".xml", GRID, struct.pack("<4s5i24x6f", b"VOL\3", 1, 2, 1, 1, 3, *range(6))),
}


def damaged(data, chance):
    numbers, at, kind = list(NUMBER.finditer(data)), chance.randrange(len(data)), chance.random()
    if kind < 0.5 and numbers:
        number = chance.choice(numbers)
        return data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
    if kind < 0.7:
        at = max(at - (at - len(data)) % 4, 0)
        return data[:at] + chance.choice(FLOATS) + data[at + 4 :]
    if kind < 0.85:
        return data[:at] + chance.randbytes(1) + data[at + chance.choice([0, 1, len(data)]) :]
    words = re.findall(rb"\S+\s*", data)
    moved = words.pop(chance.randrange(len(words)))
    words.insert(chance.randrange(len(words) + 1), moved * chance.randrange(3))
    return b"".join(words)


@pytest.mark.parametrize("name", SAMPLES)
def test_damage(tmp_path, name):
    suffix, text, data = SAMPLES[name]
    scene, asset, chance = tmp_path / f"scene{suffix}", tmp_path / f"asset{name[-4:]}", random.Random(1)
    scene.write_text(text)
    asset.write_bytes(data)
    pack_scene(raytrace.load(scene), 1)
    for _ in range(120):
        asset.write_bytes(damaged(data, chance))
        try:
            loaded = raytrace.load(scene)
        except raytrace.InputError as error:
            assert asset.name in str(error)
        else:
            pack_scene(loaded, 1)


@pytest.mark.parametrize("emission", [0, 1])
def test_the_farthest_vertices_pack(tmp_path, emission):
    text = "v -1e18 -1e18 -1e18\nv 1e18 1e18 -1e18\nv 1e18 -1e18 1e18\nvt 3e38 0\nf 1/1 2/1 3/1\n"
    tables = {
        "materials": {"m": {"type": "lambert", "emission": [emission] * 3}},
        "objects": {"a": {"file": str(tmp_path / "a.obj"), "material": "m"}},
    }
    (tmp_path / "a.obj").write_text(text)
    pack_scene(raytrace.load(tables), 1)
    (tmp_path / "a.obj").write_text(text.replace("e18", "e20"))
    with pytest.raises(raytrace.InputError, match="a.obj: line 1: .* too large"):
        raytrace.load(tables)
