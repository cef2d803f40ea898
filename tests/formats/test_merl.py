import json
import random
import struct

import numpy as np
import pytest
from stage import run

import raytrace
from raytrace.formats.merl import read_merl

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


@pytest.mark.filterwarnings("error")
def test_any_bits_give_a_finite_table_or_a_named_error(tmp_path, monkeypatch):
    monkeypatch.setattr("raytrace.formats.merl.TABLE_SHAPE", (2, 2, 3))
    whole, chance, read = struct.pack("<3i36d", 2, 2, 3, *range(-1, 35)), random.Random(1), 0
    odd = [struct.pack("<d", each) for each in (-0.0, 5e-324, 9e29, -9e29, 1e39, 1e308, np.inf)] + [
        b"\1\0\0\0\0\0\xf0\x7f"
    ]
    for _ in range(300):
        at, new = 4 + 8 * chance.randrange(37), chance.choice([*odd, chance.randbytes(8), chance.randbytes(7), b""])
        (tmp_path / "m.binary").write_bytes(whole[:at] + new + whole[at + 8 :])
        try:
            table = read_merl(tmp_path / "m.binary")
        except raytrace.InputError as error:
            assert error.file.name == "m.binary" and error.place
        else:
            read += 1
            assert len(new) == 8 and table.shape == (2, 2, 3, 3) and np.isfinite(table).all()
    assert 100 < read < 200


def test_convert_takes_the_table_along(tmp_path):
    table = load(tmp_path, WHOLE).assets.brdfs["m.binary"]
    assert run("convert", "scene.json", "-o", "out/new.toml", cwd=tmp_path).returncode == 0
    (tmp_path / "m.binary").unlink()
    assert np.array_equal(*raytrace.load(tmp_path / "out/new.toml").assets.brdfs.values(), table)
