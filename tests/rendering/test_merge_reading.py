"""How `merge` takes in its files."""

from pathlib import Path

import numpy as np
import pytest

import raytrace
from raytrace.image.write import write_image

LIGHT = np.random.default_rng(0).random((4, 6, 3), np.float32)


def saved(folder, seed, left, right, size=(6, 4)):
    run = {"seed": seed, "crop": [left, 0, right, 4], "spp": 2}
    record = {"record_version": 1, "scene": None, "scene_hash": "", "options": {}, "overrides": {}, "settings": {}}
    record |= run | {"size": size, "seconds": 1, "denoised": False, "runs": [run]}
    write_image(path := folder / f"{seed}.pfm", LIGHT[:, left:right] * seed, None, record=record)
    return path


@pytest.mark.parametrize(
    ("weights", "factors"), [(None, [2, 2, 2, 2, 2, 2]), ([1, 0.5, -1], [-2, -2, -1, -1, 1, 1])], ids=["spp", "weights"]
)
def test_each_file_is_read_once(tmp_path, monkeypatch, weights, factors):
    paths = [saved(tmp_path, 1, 0, 4), saved(tmp_path, 2, 2, 6), saved(tmp_path, 3, 0, 4)]
    reads, read = [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: reads.append(path) or read(path))
    assert raytrace.merge(paths, weights).rgb == pytest.approx(LIGHT * np.array(factors)[:, None], rel=1e-6)
    assert [path for path in reads if path.suffix == ".pfm"] == paths


@pytest.mark.parametrize("weights", [None, [1, 1]])
def test_crops_of_too_large_a_picture_are_refused(tmp_path, weights):
    with pytest.raises(raytrace.InputError, match="1.pfm: is part of a picture with more than"):
        raytrace.merge([saved(tmp_path, seed, seed, 6, (65_000, 65_000)) for seed in (1, 2)], weights)
