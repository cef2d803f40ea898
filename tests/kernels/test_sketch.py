"""A sketch that outshone its material would let a path lend more light than it has."""

import numpy as np
import pytest
from classic_models import CLASSIC
from probe_kernels import packed_material

COLOR = [0.9, 0.4, 0.05]
MATERIALS = [
    {"type": "lambert", "color": COLOR},
    *({"type": "metal", "color": COLOR, "roughness": 0.3, "distribution": each} for each in ("ggx", "beckmann")),
    {"type": "mirror", "color": COLOR, "roughness": 0.7},
    *({"type": "plastic", "color": COLOR, "roughness": each} for each in (0, 0.3, 0.6, 0.8, 1)),
    {"type": "plastic", "color": COLOR, "roughness": 0.2, "ior": 2.2},
    *(CLASSIC[name] for name in ("oren_nayar", "phong", "ward", "microfacet", "schlick")),
    CLASSIC["ashikhmin_shirley"] | {"specular": 0.04},
    *(
        {"type": "disney", "base_color": COLOR, "energy": energy} | keys
        for energy in ("conserve", "burley")
        for keys in (
            {"roughness": 0.1},
            {"roughness": 1},
            {"roughness": 0.4, "metallic": 0.7},
            {"roughness": 0.3, "clearcoat": 1, "specular": 1},
            {"roughness": 0.6, "sheen": 1, "subsurface": 1},
        )
    ),
]


@pytest.mark.parametrize("material", MATERIALS, ids=str)
def test_a_sketch_holds_most_of_the_light_and_no_more(material):
    area, turn = np.random.default_rng(0).random((2, 2, 20_000))
    wo, wi = np.stack(
        [area**0.5 * np.cos(2 * np.pi * turn), area**0.5 * np.sin(2 * np.pi * turn), (1 - area) ** 0.5], -1
    )
    scene = packed_material(material)
    whole, sketch = scene.evaluate(wo, wi)[0], scene.sketch(wo, wi)
    # A path keeps a seventeenth of its light in any case.
    assert (sketch <= whole * 17 / 16 + 1e-9).all()
    assert sketch.sum() > 0.25 * whole.sum()
