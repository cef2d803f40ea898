import numpy as np
import pytest

from raytrace.image.srgb import srgb_to_linear

PICTURE = 'Texture "t" "spectrum" "imagemap" "string filename" "a.png"'
NUMBERS = PICTURE.replace("spectrum", "float")


@pytest.fixture
def material(load, png):
    png("a.png", [[0, 255], [128, 255]])

    def material(text, version=4, shape=""):
        scene = load(f'{text} Shape "sphere" {shape}', version=version)
        return scene.description.materials[scene.description.objects["sphere"].material]

    return material


@pytest.mark.parametrize(
    ("text", "version", "expected"),
    [
        ("", 4, {"type": "lambert", "color": 0.5}),
        ('Material "diffuse" "rgb reflectance" [2 -1 .5]', 4, {"color": (1, 0, 0.5)}),
        ('Material "conductor"', 4, {"metal": "copper", "roughness": 0}),
        ('Material "conductor" "spectrum eta" "metal-Au-eta" "spectrum k" "metal-Au-k"', 4, {"metal": "gold"}),
        ('Material "conductor" "spectrum eta" [300 2 800 2] "rgb k" [1 2 3]', 4, {"eta": 2, "k": (1, 2, 3)}),
        ('Material "conductor" "float roughness" .0016', 4, {"roughness": 0.2, "roughness_v": None}),
        ('Material "dielectric" "float vroughness" .04 "bool remaproughness" false', 4, {"roughness_v": 0.2}),
        ('Material "dielectric" "spectrum eta" "glass-BK7"', 4, {"ior": 1.5168, "abbe": 64.17}),
        ('Material "thindielectric"', 4, {"thin": True, "ior": 1.5}),
        ('Material "coateddiffuse"', 4, {"type": "plastic", "nonlinear": True, "color": 0.5}),
        ('Material "coatedconductor" "rgb conductor.eta" [1 1 1] "rgb conductor.k" [2 2 2]', 4, {"base_color": 0.5}),
        ('Material "diffusetransmission" "float scale" 2', 4, {"color": 0.5, "transmittance": 0.5}),
        ('Material "hair" "rgb color" [.1 .2 .3]', 4, {"color": (0.1, 0.2, 0.3)}),
        ('Attribute "material" "float eta" 1.2 Material "dielectric"', 4, {"ior": 1.2}),
        ('ColorSpace "rec2020" AreaLightSource "diffuse" "rgb L" [1 0 0]', 4, {"emission": (1.6605, 0, 0)}),
        ('Material "plastic" "float roughness" 1', 3, {"specular_color": 0.25, "roughness": 1}),
        ('Material "metal" "float roughness" .367879', 3, {"roughness": 0.958386**0.5}),
        ('Material "glass" "float index" 1.33', 3, {"ior": 1.33, "roughness": 0}),
        ('Material "matte" "float sigma" 35', 3, {"type": "oren_nayar", "sigma": 35, "color": 0.5}),
        ('Material "matte" "float sigma" 200', 3, {"sigma": 90}),
        ('Material "disney" "float eta" 3', 3, {"specular": 1, "specular_color": 0.25 / 0.08}),
        ('Material "mirror"', 3, {"type": "mirror", "color": 0.9}),
        ('Material "substrate" "rgb Ks" [.04 .04 .04]', 3, {"type": "plastic", "ior": 1.5}),
        ('Material "substrate"', 3, {"specular_color": 12.5}),
        ('Material "uber" "rgb Ks" [0 0 0] "rgb opacity" [.5 .5 .5]', 3, {"type": "lambert", "opacity": 0.5}),
        ('Material "translucent"', 3, {"color": 0.125, "transmittance": 0.125}),
        ('Material "disney" "float spectrans" .3', 3, {"transmission": 0.3, "specular": 0.5}),
        ('NamedMaterial "gone"', 3, {"color": 0.5}),
    ],
)
def test_nearest_native_material(material, text, version, expected):
    found = material(text, version)
    for key, value in expected.items():
        wanted = (value,) * 3 if isinstance(getattr(found, key), tuple) and np.isscalar(value) else value
        assert getattr(found, key) == pytest.approx(wanted, abs=1e-4), key


def test_the_versions_mix_in_opposite_orders(material):
    both = 'MakeNamedMaterial "a" "string type" "matte" MakeNamedMaterial "b" "string type" "mirror" Material "mix"'
    assert material(f'{both} "string materials" ["a" "b"]').materials == ("a", "b")
    assert material(f'{both} "string namedmaterial1" "a" "string namedmaterial2" "b"', 3).materials == ("b", "a")


def test_names_are_scoped_and_may_come_late(material):
    named = 'MakeNamedMaterial "a" "string type" "matte" "rgb Kd" [{0} {0} {0}]'.format
    assert material(f'{named(0)} AttributeBegin {named(1)} AttributeEnd NamedMaterial "a"', 3).color == (0, 0, 0)
    assert material('NamedMaterial "a"', 4, named(1)).color == (1, 1, 1)


def test_a_shape_overrides_its_material_in_version_3(material):
    assert material('Material "matte"', 3, '"rgb Kd" [1 0 0]').color == (1, 0, 0)


def test_scale_invert_and_mix_need_no_new_picture(material):
    text = f'{PICTURE} "float scale" .5 "bool invert" true "float uscale" 3 "float vdelta" .25 '
    text += 'Texture "m" "spectrum" "mix" "texture tex1" "t" "rgb tex2" [1 0 0] '
    texture = material(text + 'Material "diffuse" "texture reflectance" "m"').color
    assert texture.file.endswith("a.png")
    assert texture.range == ((1, 0.5, 0.5), (0.75, 0.25, 0.25))
    assert (texture.scale, texture.offset) == ((3, 1), (0, 0.25))


def test_numbers_from_a_picture(material):
    text = f'{NUMBERS} Texture "s" "float" "scale" "texture tex" "t" "float scale" -.02 '
    found = material(text + 'Material "conductor" "texture roughness" "t" "texture displacement" "s"')
    assert (found.roughness.exponent, found.roughness.color_space) == (0.25, "srgb")
    assert (found.bump_height, found.bump_map.factor) == (pytest.approx(-0.02), (1, 1, 1))


@pytest.mark.parametrize(("version", "alpha", "channel"), [(4, 9, "a"), (4, 255, "luminance"), (3, 9, "luminance")])
def test_alpha(material, png, version, alpha, channel):
    png("a.png", [[[1, 2, 3, alpha]]])
    found = material(NUMBERS, version, '"texture alpha" "t"')
    assert (found.opacity.channel, found.opacity_cutoff is not None) == (channel, version == 3)


def test_a_checkerboard_has_one_square_for_each_unit(material):
    text = 'Texture "c" "spectrum" "checkerboard" "float uscale" 8 Material "diffuse" "texture reflectance" "c"'
    found = material(text).color
    assert (found.checker, found.scale) == (((1, 1, 1), (0, 0, 0)), (4, 0.5))


def test_two_pictures_are_baked_as_bytes(load, png):
    png("a.png", [[0, 255], [128, 255]])
    text = f'{PICTURE} Texture "s" "spectrum" "scale" "texture tex1" "t" "texture tex2" "t" '
    scene = load(text + 'Material "matte" "texture Kd" "s" Shape "sphere"', version=3)
    (raster,) = scene.assets.textures.values()
    assert raster.pixels.dtype == np.uint8
    assert srgb_to_linear(raster.pixels[..., 0] / 255) == pytest.approx(np.array([[0, 1], [0.2159**2, 1]]), abs=1e-3)


def test_baking_keeps_a_point_filter(material):
    text = f'{PICTURE} "string filter" "point" "string encoding" "gamma 2" '
    assert material(text + 'Material "diffuse" "texture reflectance" "t"').color.filter == "nearest"


@pytest.mark.parametrize(("axis", "count"), [("1 0 0", 0), ("0 0 1", 1)])
def test_checkerboards_on_two_planes_are_not_taken_for_one(load, axis, count):
    board = 'Texture "{}" "float" "checkerboard" "string mapping" "planar" "vector3 v1" [{}] '.format
    text = board("a", "1 0 0") + board("b", axis) + 'Texture "s" "float" "scale" "texture tex" "a" "texture scale" "b" '
    warnings = load(text + 'Material "diffuse" "texture reflectance" "s" Shape "disk"').warnings
    assert ["unlike mappings" in each for each in warnings] == [True] * count


def test_stand_ins_are_warned_of(load):
    text = f'{PICTURE} Texture "n" "float" "fbm" "integer octaves" 3 '
    scene = load(text + 'Material "diffuse" "texture reflectance" "t" "texture displacement" "n" Shape "disk"')
    assert ['"a.png"' in scene.warnings[0], '"fbm"' in scene.warnings[1], len(scene.warnings)] == [True, True, 2]


@pytest.mark.parametrize(("given", "count"), [("", 1), ('"float difftrans" 0', 0)])
def test_a_thin_disney_material_warns_of_the_light_that_it_passes_by_default(load, given, count):
    warnings = load(f'Material "disney" "bool thin" "true" {given} Shape "sphere"', version=3).warnings
    assert ["difftrans" in each for each in warnings] == [True] * count
