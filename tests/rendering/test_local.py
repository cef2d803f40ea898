"""The local integrator against the fixed-function equation."""

import numpy as np
import pytest
from stage import CORNELL, FLOOR, GLOW, MATTE, SKY, overhead, picture

import raytrace

DIFFUSE, SPECULAR, AMBIENT = np.array([[0.5, 0.3, 0.1], [0.2, 0.4, 0.6], [0.1, 0.7, 0.3]])
PHONG = {"type": "phong", "diffuse": DIFFUSE, "specular": SPECULAR, "ambient": AMBIENT, "shininess": 12}
LAMP, UP = np.array([0.4, -0.3, 1.2]), np.array([0, 0, 1.0])
BULB = {"type": "point", "position": LAMP, "intensity": 2}


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def equation(point, normal=UP, viewer=UP, blinn=False, attenuation=(0, 0, 1), diffuse=1, specular=1):
    distance = np.linalg.norm(LAMP - point, axis=-1, keepdims=True)
    light = (LAMP - point) / distance
    cosine = (light * normal).sum(-1, keepdims=True)
    shine = unit(light + viewer) * normal if blinn else (2 * cosine * normal - light) * viewer
    highlight = shine.sum(-1, keepdims=True).clip(0) ** 12 * (cosine > 0)
    reflected = DIFFUSE * diffuse * cosine.clip(0) + SPECULAR * specular * highlight
    return 2 * reflected / np.polyval(attenuation[::-1], distance)


def scene(material=PHONG, lights=None, floor=FLOOR, camera=None, **render):
    tables = {"camera": camera or overhead(2), "materials": {"matte": material}, "objects": {"floor": floor}}
    return tables | {"lights": lights or {"bulb": BULB}, "render": {"integrator": "local"} | render}


def points(side=128):
    axis = (np.arange(side) + 0.5) * 2 / side - 1
    return np.stack([*np.meshgrid(axis, -axis), np.zeros((side, side))], -1)


def pixels(values):
    return values.reshape(16, 8, 16, 8, 3).mean((1, 3))


def at(x, y, tables, z=10):
    return picture(tables | {"camera": overhead(1e-4, x, y, z)}, 4, (2, 2)).mean((0, 1))


@pytest.mark.parametrize("kind", ["phong", "blinn_phong"])
def test_each_pixel_follows_the_equation(kind):
    split = {"ambient": [0.1, 0.2, 0.3], "diffuse": [1, 0.5, 0], "specular": [0, 1, 2], "attenuation": [0.5, 0.3, 0.2]}
    lights = {"bulb": BULB | split, "fill": {"type": "ambient", "luminance": 0.3, "color": [1, 0.5, 1]}}
    distances = np.linalg.norm(LAMP - points(), axis=-1, keepdims=True)
    ambient = 0.3 * np.array([1, 0.5, 1]) + 2 * np.array(split.pop("ambient")) / np.polyval([0.2, 0.3, 0.5], distances)
    expected = [0, 0.1, 0] + AMBIENT * ambient + equation(points(), blinn=kind != "phong", **split)
    found = picture(scene(PHONG | {"type": kind, "emission": [0, 0.1, 0]}, lights))
    assert found == pytest.approx(pixels(expected), rel=2e-3)


def test_every_light_counts_in_one_sample():
    sun = {"type": "directional", "direction": [0, 0.6, -0.8], "illuminance": 3}
    spot = BULB | {"type": "spot", "direction": -LAMP, "angle": 80, "inner_angle": 80, "exponent": 3}
    tables = scene(MATTE["matte"], {"sun": sun, "spot": spot, "bulb": BULB}, camera=overhead(1e-4, 0.5))
    to_lamp = LAMP - (0.5, 0, 0)
    bulb = 2 * unit(to_lamp)[2] / (to_lamp @ to_lamp)
    assert picture(tables, 1) == pytest.approx(0.5 * (2.4 + bulb * (1 + (unit(to_lamp) @ unit(LAMP)) ** 3)), rel=1e-3)


@pytest.mark.parametrize("is_local", [True, False])
def test_the_viewer_is_near_or_infinitely_far(is_local):
    camera = {"position": [0, 0, 1], "look_at": [0, 0, 0], "fov": 90}
    expected = equation(points(), viewer=unit(UP - points()) if is_local else UP)
    assert picture(scene(camera=camera, local_viewer=is_local)) == pytest.approx(pixels(expected), rel=4e-3)


def test_a_back_face_is_lit_only_if_lighting_is_two_sided():
    back, lights = FLOOR | {"rotate": [180, 0, 0]}, {"bulb": BULB, "fill": {"type": "ambient", "luminance": 0.1}}
    lit = 0.1 * AMBIENT + equation(np.zeros(3))
    assert at(0, 0, scene(lights=lights, floor=back)) == pytest.approx(lit, rel=1e-3)
    assert at(0, 0, scene(lights=lights, floor=back, two_sided=False)) == pytest.approx(0.1 * AMBIENT, rel=1e-3)
    assert at(0, 0, scene(lights=lights, two_sided=False)) == pytest.approx(lit, rel=1e-3)


def test_flat_shading_lights_a_polygon_at_its_centre(tmp_path):
    (tmp_path / "m.obj").write_text(
        "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nv 3 0 0\nvn 1 0 1\nf 1//1 2//1 3//1 4//1\nf 2 5 3\n"
    )
    for copies in (1, 2):
        tables = scene(floor={"file": tmp_path / "m.obj", "material": "matte", "scale": [1, 0.9, 1]}, shading="flat")
        tables["objects"] |= {"other": tables["objects"]["floor"] | {"translate": [0, 5, 0]}} if copies == 2 else {}
        for x, y, centre in (0.7, -0.6, 0), (-0.7, 0.6, 0), (2, 0, 5 / 3):
            assert at(x, y, tables) == pytest.approx(equation(np.array([centre, 0, 0])), rel=1e-4)


def test_gouraud_shading_blends_the_colours_of_the_vertices(tmp_path):
    corners, normals = (
        np.array([[-1, -1, 0], [2, -1, 0], [0, 2, 0.0]]),
        unit(np.array([[0, 0, 1], [1, 0, 2], [0, 1, 3]])),
    )
    lines = [f"v {x} {y} {z}" for x, y, z in corners] + [f"vn {x} {y} {z}" for x, y, z in normals]
    # Enough faces to be instanced, so that the transform is the kernel's work.
    (tmp_path / "m.obj").write_text(
        "\n".join([*lines, "f 1//1 2//2 3//3", *["v 9 9 9\nv 9 8 9\nv 8 9 9\nf -1 -2 -3"] * 12, ""])
    )
    stretch, weights = np.array([1.5, 0.8, -1]), np.array([0.2, 0.3, 0.5])
    placed = {"file": tmp_path / "m.obj", "material": "matte", "scale": stretch, "shading": "gouraud"}
    tables = scene(floor=placed)
    tables["objects"]["other"] = placed | {"translate": [50, 0, 0]}
    expected = weights @ equation(corners * stretch, -unit(normals / stretch))
    assert at(*(weights @ corners * stretch)[:2], tables) == pytest.approx(expected, rel=1e-3)


def test_gouraud_shading_misses_a_highlight_until_the_mesh_is_fine():
    def peak(segments):
        return at(*LAMP[:2], scene(floor=FLOOR | {"size": 6, "segments": segments}, shading="gouraud"))[2]

    exact = equation(LAMP * (1, 1, 0))[2]
    assert peak(1) < 0.02 * exact and peak(6) < 0.8 * exact and peak(200) == pytest.approx(exact, rel=0.005)


def test_flat_shading_makes_facets_of_an_exact_shape():
    def colours(**render):
        tables = scene(floor={"shape": "sphere", "material": "matte"}, camera=overhead(0.5), **render)
        return len(np.unique(picture(tables, 1).reshape(-1, 3).round(4), axis=0))

    assert colours(shading="flat") <= 16 and colours() > 250


@pytest.mark.parametrize("shading", ["phong", "gouraud", "flat"])
def test_shadows_fall_only_if_asked_for_and_pass_through_holes(shading):
    def under(opacity, **render):
        tables = scene(floor=FLOOR | {"size": 2}, shading=shading, **render)
        tables["materials"]["veil"] = {"type": "lambert", "opacity": opacity}
        tables["objects"]["veil"] = {"shape": "disk", "radius": 0.1, "translate": LAMP / 2, "material": "veil"}
        return at(0, 0, tables, 0.1)

    lit = under(1)
    assert lit.min() > 0.01 and not under(1, shadows=True).any()
    assert under(0.25, shadows=True) == pytest.approx(0.75 * lit, rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {
            "materials.white": {"type": "disney", "roughness": 0.4},
            "materials.red": {"type": "ward"},
            "lights.sky": SKY["sky"],
        },
    ],
    ids=["matte", "glossy under a sky"],
)
def test_other_materials_and_lights_give_pi_times_their_direct_light(keys):
    def cornell(render):
        found = raytrace.render(
            raytrace.load(CORNELL, keys | {"render": render}), spp=4096, size=(16, 16), device="cpu"
        )
        return found.rgb[4:15, 1:15].astype(float)

    found, expected = cornell({"integrator": "local", "shadows": True}), np.pi * cornell({"max_bounces": 1})
    assert found.mean((0, 1)) == pytest.approx(expected.mean((0, 1)), rel=0.005)
    assert found == pytest.approx(expected, rel=0.1, abs=0.02)


def test_glass_and_holes_are_blended_and_count_in_alpha():
    tables = scene(GLOW, {"none": {"type": "ambient", "luminance": 0}})
    tables["materials"]["pane"] = {"type": "glass", "color": [1, 0.5, 0.2]}
    tables["objects"]["pane"] = FLOOR | {"translate": [0, 0, 1], "material": "pane"}
    assert at(0, 0, tables) == pytest.approx(0.96 * np.array([1, 0.5, 0.2]), rel=1e-4)
    veil = scene(GLOW | {"opacity": 0.25}) | {"image": {"transparent": True}}
    assert raytrace.render(raytrace.load(veil), spp=1, size=(2, 2), device="cpu").alpha == pytest.approx(0.25)
