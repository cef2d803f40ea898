import pytest
from pytest import approx

from raytrace.errors import InputError

VOLPATH = 'Integrator "volpath" '
BALL = 'Shape "sphere" '


def medium(name, absorption=0, scattering=1, more="", kind="homogeneous"):
    given = f'"float sigma_a" {absorption} "float sigma_s" {scattering}'
    return f'MakeNamedMedium "{name}" "string type" "{kind}" {given} {more} '


def body(inside, outside, material="interface"):
    return f'AttributeBegin MediumInterface "{inside}" "{outside}" Material "{material}" {BALL} AttributeEnd '


def camera_in(name, **coefficients):
    return medium(name, **coefficients) + f'MediumInterface "" "{name}" Camera "perspective" MediumInterface "" "" '


def materials(scene):
    written = scene.origin.written
    return [written["materials"][placed["material"]] for placed in written["objects"].values()]


def flips(scene):
    return [placed.flip_normals for placed in scene.description.objects.values()]


def said(scene):
    return "\n".join(scene.warnings)


def test_an_interface_bounds_its_medium(load):
    smoke = 'MakeNamedMedium "m" "string type" "homogeneous" "rgb sigma_a" [1 2 3] "float scale" 2 "float g" -0.5 '
    scene = load(smoke + body("m", "") + body("m", "m") + body("", ""))
    keys = {"absorption": [2, 4, 6], "scattering": [2, 2, 2], "phase_anisotropy": -0.5}
    assert materials(scene) == [{"type": "glass", "ior": 1} | keys]
    assert (scene.warnings, scene.description.fog) == ((), None)


def test_one_glass_with_several_media_becomes_several(load):
    glass = 'MakeNamedMaterial "G" "string type" "dielectric" NamedMaterial "G" '
    shapes = "".join(f'MediumInterface "{name}" "" {BALL}' for name in ("a", "b", "a", ""))
    scene = load(medium("a", 1, 0) + medium("b", 2, 0) + glass + shapes)
    assert [placed.material for placed in scene.description.objects.values()] == ["G-2", "G-3", "G-2", "G"]
    assert [table.get("absorption") for table in materials(scene)] == [[1] * 3, [2] * 3, [1] * 3, None]


def test_instances_keep_their_media(load):
    scene = load(medium("m") + f'ObjectBegin "o" {body("m", "")} ObjectEnd ObjectInstance "o" ObjectInstance "o"')
    assert [table["scattering"] for table in materials(scene)] == [[1, 1, 1]] * 2


@pytest.mark.parametrize(("version", "absorption"), [(3, [10, 10, 10]), (4, [0.32, 1.7, 4.8])])
def test_only_version_3_lets_coefficients_replace_a_preset(load, version, absorption):
    skin = 'MakeNamedMedium "m" "string type" "homogeneous" "string preset" "Skin1" "float scale" 10 "float sigma_a" 1 '
    [table] = materials(load(skin + body("m", "", "none"), VOLPATH, version))
    assert (table["absorption"], table["scattering"]) == (approx(absorption), approx([7.4, 8.8, 10.1]))


@pytest.mark.parametrize(("options", "version"), [("", 3), ('Integrator "path"', 4)])
def test_integrators_without_media_leave_them_out(load, options, version):
    scene = load(medium("m") + body("m", "") + body("m", "", "glass"), options, version)
    assert materials(scene) == [{"type": "glass"}]
    assert 'as they are by the integrator "path"' in said(scene)


def test_the_cameras_medium_is_fog_and_fills_glass_that_names_none(load):
    scene = load(body("", "", "dielectric") + body("", "air", "dielectric"), camera_in("air", absorption=0.5))
    assert scene.origin.written["fog"] == {"type": "medium", "absorption": [0.5] * 3, "scattering": [1] * 3}
    assert [table.get("scattering") for table in materials(scene)] == [[1, 1, 1], None]
    assert flips(scene) == [False, False]
    assert "fills the scene's box" in said(scene)


def test_version_3_takes_the_cameras_medium_at_the_end(load):
    assert load(medium("air") + 'MediumInterface "air" ' + BALL, VOLPATH, 3).description.fog.scattering == (1, 1, 1)
    assert load(medium("air") + 'MediumInterface "air" ' + BALL, VOLPATH, 4).description.fog is None


def test_a_surface_that_leads_out_of_the_cameras_medium_is_turned(load):
    scene = load(body("sea", "", "dielectric"), camera_in("sea"))
    assert (materials(scene), flips(scene)) == ([{"type": "glass", "ior": approx(2 / 3)}], [True])
    assert (scene.description.fog.scattering, scene.warnings) == ((1, 1, 1), ())


def test_a_bubble_in_a_volume_is_not_turned(load):
    scene = load(medium("gas") + body("gas", "") + body("", "gas", "dielectric"))
    assert (materials(scene)[1], flips(scene), scene.warnings) == ({"type": "glass"}, [False, False], ())


@pytest.mark.parametrize(
    ("shapes", "warning"),
    [
        (body("a", "") + body("b", "a"), None),
        (body("a", "") + body("", "a", "diffuse"), None),
        (body("a", "") + body("b", "a") + body("c", "b"), "nested more than 2 deep"),
        (body("a", "") + body("b", "") + body("a", "b"), "both touch a third"),
        (body("a", "b"), "no surface leads from the camera's medium"),
        (body("a", "", "thindielectric"), "only solid glass"),
        (body("a", "", "diffuse"), "only solid glass"),
        (body("a", "") + body("", "", "dielectric"), "glass that names no medium"),
    ],
)
def test_layouts_that_a_stack_cannot_hold_warn(load, shapes, warning):
    scene = load(medium("a", 1) + medium("b", 2) + medium("c", 3) + "\n" + shapes)
    assert [warning in each and "line 3" in each for each in scene.warnings] == [True] * bool(warning)


def test_a_grid_is_its_mean(load):
    grid = medium("m", 1, 2, '"integer nx" 2 "integer nz" 2 "float density" [0 1 2 9]', "uniformgrid")
    scene = load(grid + body("m", ""))
    assert (materials(scene)[0]["absorption"], materials(scene)[0]["scattering"]) == ([3] * 3, [6] * 3)
    assert ["mean density" in each for each in scene.warnings] == [True]
    colors = 'MakeNamedMedium "m" "string type" "rgbgrid" "integer ny" 2 "rgb sigma_s" [0 2 4 2 2 2] '
    [table] = materials(load(colors + body("m", "")))
    assert (table["absorption"], table["scattering"]) == ([1, 1, 1], [1, 2, 3])


@pytest.mark.parametrize(
    ("written", "count", "warning"),
    [
        (medium("m", more='"string filename" "a.nvdb"', kind="nanovdb"), 0, "left out"),
        (medium("m", more='"rgb Le" [1 1 1]'), 1, "glows"),
        (medium("m", more='"string preset" "skin1"'), 1, 'did you mean "Skin1"'),
    ],
)
def test_what_a_medium_cannot_do_warns(load, written, count, warning):
    scene = load(written + body("m", ""))
    assert (len(materials(scene)) if count else len(scene.description.objects), warning in said(scene)) == (count, True)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        (medium("m", more='"float g" 2'), "must be from -1 to 1"),
        (medium("m", more='"integer nx" 3 "float density" [1 2]', kind="uniformgrid"), "2 values, but the grid has 3"),
    ],
)
def test_bad_media_are_errors(load, written, cause):
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        load(written + body("m", ""))


def test_subsurface_from_coefficients(load):
    # Reduced, 3 of 4 is scattered. Chandrasekhar's H function gives 0.296 for the diffuse albedo of that medium.
    given = '"float sigma_a" 0.1 "float sigma_s" 0.6 "float g" 0.5 "float scale" 10 "float eta" 1'
    scene = load(f'Material "subsurface" {given} {BALL}')
    color, radius = approx(0.296, abs=0.005), approx(0.25)
    assert materials(scene) == [{"type": "subsurface", "color": color, "radius": radius, "ior": 1, "roughness": 0}]
    assert scene.warnings == ()


def test_a_named_subsurface_is_near_its_published_colour(load):
    [table] = materials(load(f'Material "subsurface" "string name" "Skin1" "float eta" 1.3 "float g" 0.9 {BALL}'))
    assert table["color"] == approx([0.44, 0.22, 0.13], abs=0.025)  # Jensen and others 2001
    assert table["radius"] == approx([1 / 0.772, 1 / 1.05, 1 / 1.49])


@pytest.mark.parametrize(("version", "start"), [(3, '"kdsubsurface" "rgb Kd"'), (4, '"subsurface" "rgb reflectance"')])
def test_subsurface_from_a_colour(load, version, start):
    scene = load(f'Material {start} [0 0.5 1] "rgb mfp" [1 2 3] "float scale" 0.1 {BALL}', version=version)
    keys = {"color": [0, 0.5, 1], "radius": approx([0.1, 0.2, 0.3]), "ior": 1.33, "roughness": 0}
    assert (materials(scene), scene.warnings) == ([{"type": "subsurface"} | keys], ())
    # Black never scatters, so g cannot lengthen its path. White always does.
    [table] = materials(load(f'Material {start} [0 1 1] "float g" 0.75 {BALL}', version=version))
    assert table["radius"] == approx([1, 4, 4])


def test_textured_subsurface_coefficients(load):
    checker = 'Texture "t" "spectrum" "checkerboard" "rgb tex1" [0 0 0] "rgb tex2" [3 3 3] '
    [table] = materials(load(checker + f'Material "subsurface" "texture sigma_s" "t" "float sigma_a" 1 {BALL}'))
    assert (sorted(table["radius"]["checker"]), min(table["color"]["checker"])) == ([0.25, 1], 0)
