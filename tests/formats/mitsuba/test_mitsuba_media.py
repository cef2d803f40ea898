import struct

import numpy as np
import pytest
from pytest import approx

from raytrace.errors import InputError

VOLPATH = '<integrator type="volpath"/>'
NULL, GLASS = '<bsdf type="null"/>', '<bsdf type="dielectric"><float name="ext_ior" value="1"/></bsdf>'
GRID = '<volume name="{}" type="gridvolume"><string name="filename" value="a.vol"/></volume>'


def medium(body="", kind="homogeneous", attribute='name="interior"'):
    return f'<medium type="{kind}" {attribute}>{body}</medium>'


def given(**values):
    def tag(value):
        return "float" if not isinstance(value, str) else "rgb" if "," in value else "string"

    return "".join(f'<{tag(value)} name="{name}" value="{value}"/>' for name, value in values.items())


def volume(path, values, encoding=1):
    header = struct.pack("<4s5i6f", b"VOL\3", encoding, len(values), 1, 1, len(values[0]), 0, 0, 0, 1, 1, 1)
    (path / "a.vol").write_bytes(header + np.array(values, "<f4" if encoding == 1 else "u1").tobytes())


def test_a_null_surface_bounds_its_medium(material):
    smoke = medium(given(sigma_t="1,2,4", scale=2) + f'<phase type="hg">{given(g=-0.3)}</phase>')
    keys = {"absorption": [0.5, 1, 2], "scattering": [1.5, 3, 6], "phase_anisotropy": -0.3}
    assert material(NULL + smoke, beside=VOLPATH) == ({"type": "glass", "ior": 1} | keys, "")
    assert material(GLASS + smoke, beside=VOLPATH) == ({"type": "glass", "ior": 1.5046} | keys, "")


def test_a_shape_without_a_bsdf_is_null_only_before_version_2(material):
    assert material(medium(), "0.6.0", VOLPATH)[0]["ior"] == 1
    table, warnings = material(medium(), "3.0.0", VOLPATH)
    assert table["type"] == "lambert" and "only solid glass" in warnings


def test_an_integrator_without_media_leaves_them_out(material):
    table, warnings = material(GLASS + medium(), beside='<integrator type="path"/>')
    assert "absorption" not in table and "left out" in warnings


@pytest.mark.parametrize(
    ("body", "absorption", "scattering"),
    [
        ("", [3.2, 17, 48], [74, 88, 101]),
        (given(material="marble", scale=0.1), [0.021, 0.041, 0.071], [21.9, 26.2, 30]),
        (given(material="Regular Milk"), [0.153, 0.46, 1.993], [455.13, 582.94, 713.6]),
        (given(material="chicken1"), [0.15, 7.7, 19], [15, 21, 38]),
        (given(sigmaS="2,4,6", g=0.5), [3.2, 17, 48], [1, 2, 3]),
        (given(sigmaT="2,4,6", albedo="0.5,0.25,1"), [1, 3, 0], [1, 1, 6]),
    ],
)
def test_old_media_start_from_a_preset(material, body, absorption, scattering):
    table, warnings = material(medium(body), "0.6.0", VOLPATH)
    assert (table["absorption"], table["scattering"]) == (approx(absorption, 3e-3), approx(scattering, 3e-3))
    assert warnings == ""


def test_the_sensors_medium_is_fog(load):
    air = medium(given(sigma_t=0.5, albedo=1), attribute='id="air"')
    start = f'{VOLPATH}{air}<sensor type="perspective"><ref id="air"/></sensor>'
    scene = load(f'{start}<shape type="sphere"/><emitter type="point"><ref id="air"/></emitter>')
    assert (scene.origin.written["fog"], scene.warnings) == ({"type": "medium", "scattering": [0.5] * 3}, ())
    assert "fills the scene's box" in load(f'{start}<shape type="sphere"/><emitter type="constant"/>').warnings[0]
    assert "different media" in load(f'{start}<sensor type="perspective"/>').warnings[0]

    scene = load(f'{start}<shape type="cube">{NULL}<ref name="interior" id="air"/></shape><emitter type="constant"/>')
    assert scene.description.objects["cube"].flip_normals and scene.warnings == ()
    assert scene.origin.written["materials"] == {"cube": {"type": "glass", "ior": 1}}


def test_a_grid_is_its_mean(material, tmp_path):
    volume(tmp_path, [[1, 0, 2], [3, 8, 2]])
    table, warnings = material(NULL + medium(GRID.format("sigma_t"), "heterogeneous"), beside=VOLPATH)
    assert table["scattering"] == [1.5, 3, 1.5] and "mean of its grid" in warnings
    volume(tmp_path, [[0], [102]], encoding=3)
    albedo = f'<volume name="albedo" type="constvolume">{given(value="1,0.5,0")}</volume>'
    table, _ = material(medium(GRID.format("density") + albedo + given(scale=10), "heterogeneous"), "0.6.0", VOLPATH)
    assert (table["absorption"], table["scattering"]) == (approx([0, 1, 2]), approx([2, 1, 0]))


@pytest.mark.parametrize(("length", "cause"), [(2, "not a Mitsuba volume"), (50, "does not hold the 2 x 1 x 1 x 1")])
def test_a_short_grid_is_an_error(material, tmp_path, length, cause):
    volume(tmp_path, [[1], [2]])
    (tmp_path / "a.vol").write_bytes((tmp_path / "a.vol").read_bytes()[:length])
    with pytest.raises(InputError, match=f"a.vol.*{cause}"):
        material(NULL + medium(GRID.format("sigma_t"), "heterogeneous"), beside=VOLPATH)


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        (NULL + medium('<phase type="rayleigh"/>'), "an isotropic one stands in"),
        (NULL + medium('<volume name="sigma_t" type="hgridvolume"/>', "heterogeneous"), "left out"),
        (NULL + medium(given(radiance="1,1,1")), "radiance in the medium"),
        (NULL + medium(attribute='name="inside"'), "inside in the shape"),
        (f'<bsdf type="principled">{given(spec_trans=1)}</bsdf>' + medium(), "only its absorption"),
        (f'<bsdf type="mask">{GLASS}</bsdf>' + medium(), "holes"),
    ],
)
def test_what_a_medium_cannot_do_warns(material, body, warning):
    [said] = material(body, beside=VOLPATH)[1].splitlines()
    assert warning in said and "line 2" in said


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (given(material="skin3"), "unknown material"),
        (given(material="skin1", sigmaA="1,1,1"), "only one of"),
        (f'<phase type="hg">{given(g=2)}</phase>', "g must be from -1 to 1"),
    ],
)
def test_bad_media_are_errors(material, body, cause):
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        material(medium(body), "0.6.0", VOLPATH)


def test_a_dipole_takes_its_coat_from_the_bsdf(material):
    dipole = f'<subsurface type="dipole">{given(material="skin1", scale=10)}</subsurface>'
    table, warnings = material(dipole, "0.6.0")
    assert table["color"] == approx([0.44, 0.22, 0.13], abs=0.025)  # Jensen and others 2001
    assert table["radius"] == approx([1 / 772, 1 / 1050, 1 / 1490])
    assert (table["type"], table["ior"], table["roughness"], warnings) == ("subsurface", 1, 0, "")

    coat = given(intIOR=1.3, extIOR=1, alpha=0.25, diffuseReflectance=0)
    table, warnings = material(f'{dipole}<bsdf type="roughplastic">{coat}</bsdf>', "0.6.0")
    assert (table["ior"], table["roughness"], table["distribution"], warnings) == (1.3, 0.5, "beckmann", "")
    assert "only a clear coat" in material(f'{dipole}<bsdf type="plastic"/>', "0.6.0")[1]


def test_singlescatter_is_approximated(material):
    model = f'<subsurface type="singlescatter">{given(sigmaA="1,1,1", sigmaS="1,3,7")}{GLASS}</subsurface>'
    table, warnings = material(model, "0.6.0")
    assert (table["radius"], table["ior"]) == ([0.5, 0.25, 0.125], 1.5046) and "approximated" in warnings
