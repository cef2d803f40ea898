import numpy as np
import pytest
from pytest import approx


def bsdf(kind, *inside, **numbers):
    floats = "".join(f'<float name="{name}" value="{value}"/>' for name, value in numbers.items())
    return f'<bsdf type="{kind}">{floats}{"".join(inside)}</bsdf>'


def bitmap(name, inside=""):
    return f'<texture type="bitmap" name="{name}"><string name="filename" value="quarters.png"/>{inside}</texture>'


def keys(texture):
    return {key: value for key, value in texture.items() if key != "file"}


def test_opaque_materials_are_black_behind_unless_twosided(material):
    assert material("") == ({"type": "lambert", "color": 0.5, "back": "black"}, "")
    assert material(bsdf("twosided", bsdf("diffuse"))) == ({"type": "lambert", "color": 0.5}, "")
    blend, _ = material(bsdf("twosided", bsdf("blendbsdf", bsdf("diffuse"), bsdf("conductor"), weight=0.3)))
    assert blend == {"type": "mix", "materials": [{"type": "lambert", "color": 0.5}, {"type": "mirror"}], "amount": 0.3}


def test_roughness_is_the_root_of_alpha(material):
    table, _ = material(bsdf("roughconductor", alphaU=0.04, alphaV=0.25))
    assert (table["roughness"], table["roughness_v"], table["distribution"]) == (0.2, 0.5, "beckmann")
    scaled = f'<texture type="scale" name="alpha"><float name="scale" value="0.25"/>{bitmap("")}</texture>'
    texture = material(bsdf("roughplastic", scaled))[0]["roughness"]
    assert keys(texture) == {"channel": "luminance", "color_space": "srgb", "exponent": 0.5, "factor": 0.25}


def test_named_indices(material):
    assert material(bsdf("dielectric"))[0]["ior"] == approx(1.5046 / 1.000277)
    named = '<string name="int_ior" value="air"/><string name="ext_ior" value="Water"/>'
    assert material(bsdf("thindielectric", named))[0] == {"type": "glass", "thin": True, "ior": approx(0.75, 1e-3)}
    gold, _ = material(bsdf("conductor", '<string name="material" value="Au"/>'))
    index = np.array(gold["eta"]) + 1j * np.array(gold["k"])
    assert abs((index - 1) / (index + 1)) ** 2 == approx([1, 0.78, 0.34], abs=0.04)
    assert [material(bsdf("conductor"), version)[0]["type"] for version in ("0.5.0", "3.0.0")] == ["metal", "mirror"]


def test_values_beyond_the_native_range_are_clamped_with_a_warning(material):
    table, warnings = material(bsdf("plastic", int_ior=9, diffuse_reflectance=3))
    assert (table["ior"], table["color"], warnings.count("is clamped")) == (4, 1, 2)


@pytest.mark.parametrize(
    ("written", "color"),
    [
        ('<rgb name="reflectance" value="0.1, 0.2 0.3"/>', [0.1, 0.2, 0.3]),
        ('<srgb name="reflectance" value="#ff8000"/>', [1, 0.2159, 0]),
        ('<spectrum name="reflectance" value="0.3"/>', 0.3),
        ('<spectrum name="reflectance" value="300:0.3, 900:0.3"/>', 0.3),
        ('<spectrum name="reflectance" type="uniform"><float name="value" value="0.3"/></spectrum>', 0.3),
    ],
)
def test_colours(material, written, color):
    assert material(bsdf("diffuse", written))[0]["color"] == approx(color, abs=1e-4)


def test_emitters(material):
    def glow(radiance, version="3.0.0", beside=""):
        return material(f'<emitter type="area">{radiance}</emitter>{beside}', version)[0]

    flat = '<spectrum name="radiance" value="2"/>'
    assert glow(flat, "0.6.0") == {"type": "lambert", "color": 0, "emission": 2}
    assert glow(flat)["emission"] == approx([2.41, 1.90, 1.82], 0.01)  # illuminant E
    assert glow("", beside=bsdf("mask", bsdf("diffuse"), opacity=0.25))["emission"] == 4
    # Planck's law gives 12,730 W/m²/sr/nm at 555 nm and 5000 K.
    hot = glow('<blackbody name="radiance" temperature="5000K" scale="0.001"/>', "0.5.0")["emission"]
    assert np.dot(hot, [0.2126, 0.7152, 0.0722]) == approx(12.73, 0.03)


def test_a_mixture_leaves_the_rest_of_its_weight_black(material):
    table, _ = material(bsdf("mixturebsdf", '<string name="weights" value="0.1, 0.3"/>', bsdf("diffuse") * 2))
    inner, black = table["materials"]
    assert (inner["amount"], table["amount"], black["color"]) == (approx(0.75), approx(0.6), 0)


def test_phong_is_the_native_lobe_and_makes_no_light(material):
    expected = {"type": "phong", "shininess": 30, "diffuse": 0.5, "specular": 0.2, "back": "black"}
    assert material(bsdf("phong"), "0.5.0") == (expected, "")
    table, _ = material(bsdf("phong", diffuseReflectance=1, specularReflectance=1, exponent=500), "0.5.0")
    assert (table["diffuse"], table["specular"], table["shininess"]) == (0.495, 0.495, 500)


def test_roughdiffuse_is_oren_and_nayars(material):
    fast = '<boolean name="useFastApprox" value="true"/>'
    table, warnings = material(bsdf("roughdiffuse", fast, alpha=0.5), "0.5.0")
    assert (table["type"], table["sigma"], table["color"], warnings) == ("oren_nayar", approx(20.257, 1e-4), 0.5, "")
    assert "fast form" in material(bsdf("roughdiffuse"), "0.5.0")[1]
    assert material(bsdf("coating", bsdf("roughdiffuse")), "0.5.0")[0]["type"] == "plastic"


def test_the_lobes_of_ward_keep_their_albedos(material):
    table, warnings = material(bsdf("ward", diffuseReflectance=0.6, specularReflectance=0.1), "0.5.0")
    matte, shine = (part["color"] for part in table["materials"])
    assert [matte * (1 - table["amount"]), shine * table["amount"]] == approx([0.6, 0.1])
    assert "approximated" in warnings


def test_other_old_materials(material):
    assert material(bsdf("difftrans"))[0] == {"type": "lambert", "color": 0, "transmittance": 0.5}
    table, _ = material(bsdf("coating", bsdf("diffuse", reflectance=0.2)))
    assert (table["type"], table["color"], table["nonlinear"]) == ("plastic", 0.2, True)
    assert '"irawan" is not supported' in material(bsdf("irawan"))[1]


def test_principled_ties_specular_to_the_index(material):
    assert material(bsdf("principled", eta=1.4))[0]["specular"] == approx((0.4 / 2.4) ** 2 / 0.08)
    table, _ = material(bsdf("principled", specular=0.25, spec_trans=1, flatness=0.3))
    assert (table["ior"], table["subsurface"], "back" in table) == (approx(1.3294, 1e-4), 0.3, False)
    assert material(bsdf("principledthin", diff_trans=1))[0]["amount"] == 0.5


def test_a_bump_keeps_its_scale_outside_the_texture(material):
    scaled = f'<texture type="scale"><float name="scale" value="-5"/>{bitmap("")}</texture>'
    table, _ = material(bsdf("bumpmap", scaled, bsdf("diffuse"), scale=2))
    assert (table["bump_height"], "factor" in table["bump_map"]) == (-10, False)


def test_a_bump_round_another_is_warned_of(material):
    inner = bsdf("bumpmap", bitmap(""), bsdf("diffuse"))
    assert "the inner one is left out" in material(bsdf("bumpmap", bitmap(""), inner))[1]
    assert material(bsdf("normalmap", bitmap(""), inner))[1] == ""


def test_old_uv_keys_count_v_down_the_picture(material):
    placed = '<float name="vscale" value="3"/><float name="voffset" value="0.25"/><float name="gamma" value="2"/>'
    texture = material(bsdf("diffuse", bitmap("reflectance", placed)), "0.5.0")[0]["color"]
    # 1 - (3 (1 - V) + 0.25)
    assert keys(texture) == {"scale": [1, 3], "offset": [0, -2.25], "color_space": "linear", "exponent": 2}
