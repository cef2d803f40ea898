import json
import struct

import numpy as np
import pytest
from stage import run

import raytrace

CELLS = 90 * 90 * 180
HEADER = struct.pack("<3i", 90, 90, 180)
WHOLE = HEADER + np.repeat([300.0, 200, 100], CELLS).astype("<f8").tobytes()


def load(folder, data):
    (folder / "m.binary").write_bytes(data)
    tables = {
        "materials": {"m": {"type": "measured", "file": "m.binary"}},
        "objects": {"o": {"shape": "box", "material": "m"}},
    }
    (folder / "scene.json").write_text(json.dumps(tables | {"lights": {"sky": {"type": "environment"}}}))
    return raytrace.load(folder / "scene.json")


def test_the_channels_their_scales_and_the_order_of_the_angles(tmp_path):
    place = 12 + 8 * (CELLS + (3 * 90 + 5) * 180 + 7)
    table = load(tmp_path, WHOLE[:place] + struct.pack("<d", 1500) + WHOLE[place + 8 :]).assets.brdfs["m.binary"]
    assert table[0, 0, 0] == pytest.approx([0.2, 200 * 1.15 / 1500, 100 * 1.66 / 1500])
    assert table[3, 5, 7, 1] == pytest.approx(1.15)


@pytest.mark.parametrize(
    "data, named",
    [
        (lambda: b"", "header"),
        (lambda: struct.pack(">3i", 90, 90, 180) + WHOLE[12:], "little-endian"),
        (lambda: WHOLE[:-8], "takes 34,992,012 bytes, but the file has 34,992,004"),
        (lambda: WHOLE[:20] + struct.pack("<d", np.nan) + WHOLE[28:], "byte 20: nan is no reflectance"),
        (lambda: HEADER + np.full(3 * CELLS, -1.0).tobytes(), "no direction"),
    ],
)
def test_a_damaged_table_is_named(tmp_path, data, named):
    with pytest.raises(raytrace.InputError, match=f"materials.m.file: .*m.binary: .*{named}"):
        load(tmp_path, data())


def test_convert_takes_the_table_along(tmp_path):
    table = load(tmp_path, WHOLE).assets.brdfs["m.binary"]
    assert run("convert", "scene.json", "-o", "out/new.toml", cwd=tmp_path).returncode == 0
    (tmp_path / "m.binary").unlink()
    assert np.array_equal(*raytrace.load(tmp_path / "out/new.toml").assets.brdfs.values(), table)
