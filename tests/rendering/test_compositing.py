"""Alpha, mattes, windows, backgrounds and the clamp."""

import numpy as np
import pytest
from PIL import Image
from stage import CORNELL, FLOOR, GLOW, MATTE, SKY, overhead

import raytrace

PLAIN = {"render.guiding": False, "render.path_reuse": False}
BALL = {"shape": "sphere", "radius": 0.5, "translate": [0, 0, 1], "material": "ball"}
SUN = {"sun": {"type": "directional", "direction": [1, 0, -1], "illuminance": 3}}
BLACK = {"type": "lambert", "color": 0}


def render(tables, overrides=None, spp=64, size=(32, 32), **options):
    result = raytrace.render(raytrace.load(tables, overrides), spp=spp, size=size, device="cpu", **options)
    assert result.dropped_samples == 0
    return result


def on_floor(floor, lights, ball=BLACK, **more):
    tables = {"camera": overhead(4), "materials": MATTE | {"ball": ball}, "lights": lights}
    return tables | {"objects": {"floor": FLOOR | floor, "ball": BALL} | more}


def test_alpha_is_what_panes_and_cut_outs_hold_back():
    sheets = {
        name: {"shape": "rectangle", "size": 9, "material": name, "translate": [0, 0, z]}
        for z, name in enumerate(["net", "tint"])
    }
    materials = {"net": BLACK | {"opacity": 0.25}, "tint": {"type": "glass", "ior": 1, "thin": True, "color": 0.6}}
    tables = {"camera": overhead(1), "materials": materials, "objects": sheets, "lights": SKY}
    passed = render(tables).rgb.mean()
    assert passed < 0.6
    assert render(tables, {"image.transparent": True}).alpha.mean() == pytest.approx(1 - passed, abs=0.003)


@pytest.mark.parametrize("integrator", ["path", pytest.param("local", marks=pytest.mark.slow)])
def test_a_holdout_is_a_hole_that_still_casts_its_shadow(integrator):
    tables = on_floor({}, SUN, GLOW | {"emission": 0.01}) | {"render": {"integrator": integrator, "shadows": True}}
    whole, cut = render(tables), render(tables, {"objects.ball.holdout": True})
    assert cut.alpha.mean() == pytest.approx(1 - np.pi / 4 / 16, abs=1e-3)
    assert not cut.rgb[14:18, 14:18].any() and whole.rgb[14:18, 14:18].all()
    assert cut.rgb[:, 21:] == pytest.approx(whole.rgb[:, 21:], abs=2e-3)
    assert cut.rgb[16, 24, 0] < 0.01 < cut.rgb[2, 2, 0]


@pytest.mark.parametrize("integrator", ["path", pytest.param("local", marks=pytest.mark.slow)])
def test_a_catcher_holds_a_hard_shadow_and_is_exactly_clear_elsewhere(integrator):
    tables = on_floor({"shadow_catcher": True}, SUN) | {"render": {"integrator": integrator, "shadows": True}}
    result = render(tables, {"image.transparent": True, "camera.position": [0, 0, 0.4], "camera.look_at": [0, 0, 0]})
    assert result.alpha.mean() == pytest.approx(np.pi / 4 * np.sqrt(2) / 16, rel=0.01)
    assert result.alpha[16, 24] == 1 and not result.alpha[:, :16].any() and result.rgb.max() < 1e-6


@pytest.mark.parametrize("integrator", ["path", pytest.param("simple", marks=pytest.mark.slow)])
def test_under_a_sky_a_catcher_holds_the_form_factor_of_what_stands_over_it(integrator):
    tables = on_floor({"shadow_catcher": True}, SKY) | {"camera": overhead(1e-3, 0.7, 0, 0.1)}
    expected, how = 0.5**2 / (0.7**2 + 1) ** 1.5, {"render.integrator": integrator}
    assert render(tables, how | {"image.transparent": True}).alpha.mean() == pytest.approx(expected, abs=0.003)
    # Otherwise the shadow falls on the environment behind it.
    opaque = render(tables, how | {"lights.sky.luminance": 2})
    assert opaque.rgb.mean() == pytest.approx(2 * (1 - expected), abs=0.006) and (opaque.alpha == 1).all()


def test_over_a_render_of_the_bare_floor_a_catcher_gives_the_whole_scene():
    lamp = {"type": "area", "shape": "sphere", "radius": 1, "position": [-4, 0, 3], "luminance": 30}
    tables = on_floor({}, SKY | {"lamp": lamp}, {"type": "lambert", "color": [0.9, 0.2, 0.1]})
    whole, bare = render(tables, spp=512).rgb, render(tables | {"objects": {"floor": FLOOR}}, spp=512).rgb
    caught = render(tables, {"objects.floor.shadow_catcher": True, "image.transparent": True}, spp=512)
    composed = caught.rgb + (1 - caught.alpha[..., None]) * bare
    assert np.abs(whole - bare)[:, 22:].max() > 0.2
    assert composed[:, 22:] == pytest.approx(whole[:, 22:], abs=0.025)
    assert composed.mean((0, 1)) == pytest.approx(whole.mean((0, 1)), rel=0.003)


def test_denoising_cleans_a_catchers_shadow_and_its_light():
    scene, how = CORNELL.with_name("still_life.toml"), {"size": (96, 72)}
    truth, noisy, clean = (
        render(scene, {"image.background": 0.18}, spp, denoise=denoise, **how).rgb
        for spp, denoise in ((512, False), (4, False), (4, True))
    )
    floor = np.s_[58:]
    assert np.mean((clean - truth)[floor] ** 2) < 0.5 * np.mean((noisy - truth)[floor] ** 2)


def test_a_holdout_casts_nothing_on_a_catcher_since_the_photograph_has_its_shadow():
    result = render(on_floor({"shadow_catcher": True}, SUN), {"objects.ball.holdout": True, "image.transparent": True})
    assert not result.alpha.any()


def test_a_crop_has_the_very_pixels_of_the_whole_picture():
    options = {"spp": 8, "size": (40, 30), "passes": ["depth", "normal"]}
    whole, part = render(CORNELL, PLAIN, **options), render(CORNELL, PLAIN, crop=(7, 11, 36, 20), **options)
    assert np.array_equal(part.rgb, whole.rgb[11:20, 7:36])
    for name, values in part.passes.items():
        assert np.array_equal(values, whole.passes[name][11:20, 7:36])


@pytest.fixture
def stencil(tmp_path):
    inside = np.hypot(*np.indices((32, 32)) - 12.0) < 9
    Image.fromarray(inside).save(tmp_path / "mask.png")
    return inside, {"image.mask": tmp_path / "mask.png", "image.size": [32, 32]}


def test_a_mask_skips_the_pixels_outside_it(stencil):
    inside, mask = stencil
    whole, part = (render(CORNELL, PLAIN | more, spp=8, passes=["object_id"]) for more in ({}, mask))
    assert np.array_equal(part.rgb, whole.rgb * inside[..., None]) and np.array_equal(part.alpha, inside)
    assert np.array_equal(part.samples, 8 * inside) and part.spp == 8
    assert np.array_equal(part.passes["object_id"], whole.passes["object_id"] * inside)


@pytest.mark.parametrize("target", [None, 0.02])
def test_a_masked_render_is_unbiased_and_knows_its_noise(stencil, target):
    inside, mask = stencil
    truth, part = (
        render(CORNELL, mask | PLAIN, 8192, seed=1).rgb[inside],
        render(CORNELL, mask, 1024, noise_target=target),
    )
    assert not part.samples[~inside].any() and not part.rgb[~inside].any()
    assert part.rgb[inside].mean() == pytest.approx(truth.mean(), rel=0.01)
    assert 0.5 < part.noise / np.sqrt(np.mean((part.rgb[inside] - truth) ** 2 / (truth**2 + 0.01))) < 1.5


@pytest.mark.parametrize("pixels", [[[0, 1]], [[[9, 9, 9], [0, 0, 200]]], [[[255, 255, 255, 0], [0, 0, 0, 255]]]])
def test_labels_colours_and_cut_outs_serve_as_masks(tmp_path, pixels):
    Image.fromarray(np.uint8(pixels)).save(tmp_path / "mask.png")
    assert render(CORNELL, {"image.mask": tmp_path / "mask.png", "image.size": [2, 1]}, 1, None).samples.tolist() == [
        [0, 1]
    ]


def test_a_plate_is_shown_as_it_is_and_lights_nothing(tmp_path):
    plate = np.random.default_rng(0).integers(0, 256, (32, 32, 3), np.uint8)
    Image.fromarray(plate).save(tmp_path / "plate.png")
    tables = on_floor({}, SKY, MATTE["matte"]) | {"objects": {"ball": BALL}}
    result = render(tables, {"image.background": tmp_path / "plate.png", "image.exposure": -1, "image.size": [32, 32]})
    result.save(tmp_path / "a.png")
    shown = np.asarray(Image.open(tmp_path / "a.png"))
    assert np.array_equal(shown[:11], plate[:11]) and abs(shown[15:17, 15:17].mean() - 137) < 2
    assert result.rgb[:11] == pytest.approx((plate[:11] / 255) ** 2.2, abs=0.01) and (result.alpha == 1).all()


def test_a_background_colour_fills_what_alpha_leaves(tmp_path):
    tables = on_floor({}, SKY, MATTE["matte"]) | {"objects": {"ball": BALL}}
    clear, filled = render(tables, {"image.transparent": True}), render(tables, {"image.background": [1, 0.5, 0]})
    assert filled.rgb == pytest.approx(clear.rgb + (1 - clear.alpha[..., None]) * [1, 0.5, 0], abs=1e-6)
    clear.save(tmp_path / "clear.exr")
    raytrace.develop(tmp_path / "clear.exr", background=[1, 0.5, 0]).save(tmp_path / "later.png")
    filled.save(tmp_path / "now.png")
    assert np.array_equal(*(np.asarray(Image.open(tmp_path / name)) for name in ("later.png", "now.png")))


@pytest.mark.parametrize("reuse", [False, True])
def test_the_clamp_cuts_indirect_light_alone(reuse):
    """Inside this ball the light of one bounce or none is 1.5, and the next adds 0.25."""
    tables = {"materials": {"wall": MATTE["matte"] | {"emission": 1, "two_sided_emission": True}}}
    tables |= {"objects": {"room": {"shape": "sphere", "radius": 9, "material": "wall"}}}
    how = {"render.max_bounces": 2, "render.path_reuse": reuse}
    assert render(tables, how | {"render.clamp": 0.02}).rgb.mean() == pytest.approx(1.52, abs=0.004)
    assert render(tables, how | {"render.clamp": 50}).rgb.mean() == pytest.approx(1.75, abs=0.004)


def test_the_preview_is_small_and_is_rewritten_on_the_way(tmp_path):
    path, seen = tmp_path / "preview.png", set()

    def look(progress):
        if path.exists():
            seen.add(path.read_bytes())

    render(CORNELL, size=(1024, 16), spp=10**6, preview=path, progress=look, stop=lambda: len(seen) > 1)
    assert len(seen) == 2 and Image.open(path).size == (512, 8)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"image.mask": "tall.png"}, 'image.mask: "tall.png" is 8x16, but the picture is 16x16'),
        ({"image.mask": "tall.png", "image.size": [8, 16]}, "leaves no pixel"),
        ({"image.background": "tall.png"}, "is 8x16, and would be stretched to 16x16"),
        ({"image.background": "white"}, 'cannot find the file "white"'),
        ({"image.crop": [0, 0, 17, 4]}, "reaches beyond the picture, which is 16x16"),
        ({"image.crop": [4, 4, 4, 8]}, "holds no pixel"),
        ({"objects.floor.holdout": True, "objects.floor.shadow_catcher": True}, "cannot be both"),
    ],
)
def test_what_does_not_fit_is_named_while_loading(tmp_path, monkeypatch, changes, message):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (8, 16)).save("tall.png")
    with pytest.raises(raytrace.InputError, match=message):
        raytrace.load(on_floor({}, SKY), {"image.size": [16, 16]} | changes)
