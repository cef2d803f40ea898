"""Each mistake gives one message with the file, the place and the cause."""

import pytest

from raytrace.errors import InputError
from raytrace.formats.load import load_scene

LAMBERT = "[materials.m]\ntype = 'lambert'\n"
METAL = "[materials.m]\ntype = 'metal'\n"
BALL = "[objects.o]\nshape = 'sphere'\n"
AREA = "[lights.l]\ntype = 'area'\n"
SPOT = "[lights.l]\ntype = 'spot'\n"

TOML_MISTAKES = [
    ("camra = {}", "camra", 'did you mean "camera"?'),
    ("version = 2\nfog = {}", "version", "2 is newer"),
    ("version = true", "version", "not true"),
    ("camera = 5", "camera", "must be a table, not 5"),
    ("[[objects]]\nshape = 'box'", "objects", "named tables"),
    ("objects.o = 'a.obj'", "objects.o", 'not "a.obj"'),
    ("fog.density = 1", "fog.type", "missing"),
    ("fog = {type = 'linear'}", "fog.end", "needs the depth"),
    ("fog = {type = 'linear', start = 3, end = 2}", "fog.end", "beyond start, which is 3"),
    ("fog = {type = 'linear', end = 2, density = 1}", "fog.density", 'does not apply when type is "linear"'),
    ("fog = {type = 'exponential'}", "fog.density", "give a density"),
    ("fog = {type = 'medium', density = 1, scattering = 1}", "fog.scattering", "not both"),
    ("fog = {type = 'medium', density = 1, color = 2}", "fog.color", "from 0 to 1"),
    ("fog = {type = 'medium', density = 1, bounds = [[0, 0, 0], [1, 0, 1]]}", "fog.bounds", "flat"),
    ("materials.m = {type = 'glass', phase_anisotropy = 1}", "materials.m.phase_anisotropy", "below 1"),
    ("materials.m = {type = 'glass', thin = true, scattering = 1}", "materials.m.scattering", "no inside"),
    ("materials.m = {type = 'subsurface', radius = -1}", "materials.m.radius", "not -1"),
    (
        "materials.m = {type = 'lambert', color = {spectrum = [[500, 2], [600, 1]]}}",
        "materials.m.color.spectrum.0.1",
        "0 to 1",
    ),
    ("materials.m = {type = 'lambert', color = {spectrum = [500, 1]}}", "materials.m.color.spectrum", "[nanometres"),
    (
        "lights.l = {type = 'point', color = {spectrum = [[0.5, 1], [0.6, 1]]}}",
        "lights.l.color.spectrum.0.0",
        "nanometres",
    ),
    ("lights.l = {type = 'point', color = {spectrum = [[900, 1], [950, 1]]}}", "lights.l.color.spectrum", "be seen"),
    ("lights.l = {type = 'point', attenuation = [0, 0, 0]}", "lights.l.attenuation", "all 0"),
    ("lights.sun.type = 'point'\nobjects.o = {shape = 'box', lights = ['sn']}", "objects.o.lights.0", '"sun"'),
    ("objects.o = {shape = 'sphere', segments = 2}", "objects.o.segments", "not 2"),
    ("lights.l = {type = 'point', color = {spectrum = [[532, 1]]}}", "lights.l.color.spectrum", "two or more"),
    ("fog = {type = 'medium', density = 1, color = {kelvin = 6000}}", "fog.color", "cannot be a spectrum"),
    ("camera.fov = 180", "camera.fov", "below 180, not 180"),
    ("camera.fov = '40'", "camera.fov", 'a number, not "40"'),
    ("camera.fov = true", "camera.fov", "a number, not true"),
    ("camera.fov = nan", "camera.fov", "finite number, not nan"),
    ("camera.fov = 2024-01-01", "camera.fov", "not 2024-01-01"),
    ("camera.fov = 0x" + "f" * 5000, "camera.fov", "digits"),
    ("camera.position = [0, 1]", "camera.position", "list of 3 numbers, not [0, 1]"),
    ("camera.position = [0, inf, 1]", "camera.position.1", "finite"),
    ("camera.up = [0, 0, 0]", "camera.up", "not a direction"),
    ("camera.type = 'ortographic'", "camera.type", 'did you mean "orthographic"?'),
    ("camera.look_at = [0, 0, 5]", "camera.look_at", "both [0, 0, 5]"),
    ("camera.keyframes = [{time = 0, position = [0, 0, 0]}]", "camera.keyframes.0", "look_at"),
    (
        "camera.keyframes = [{time=0, position=[0,0,2]}, {time=1, look_at=[0,0,3]}, {time=2, position=[0,0,4]}]",
        "camera.keyframes.1",
        "both [0, 0, 3]",
    ),
    ("camera = {f_stop = 2, aperture_radius = 0.1}", "camera.f_stop", "aperture_radius or f_stop"),
    ("camera.aperture_blades = 2", "camera.aperture_blades", "3 or more"),
    ("camera.shutter = [1, 0.5]", "camera.shutter", "[1, 0.5] closes before it opens"),
    ("camera = {type = 'orthographic', fov = 30}", "camera.fov", "does not apply"),
    ("camera = {type = 'panorama', f_stop = 2}", "camera.f_stop", "panorama"),
    ("camera.height = 2", "camera.height", "orthographic"),
    ("image.size = [900000, 900000]", "image.size.0", "at most 65500, not 900000"),
    ("image.size = [20000, 20000]", "image.size", "400,000,000 pixels"),
    ("image.transparent = 1", "image.transparent", "true or false"),
    ("render.spp = 1.5", "render.spp", "whole number, not 1.5"),
    ("render.spp = true", "render.spp", "whole number, not true"),
    ("materials.m.color = 1", "materials.m", "lambert, mirror, metal, glass, plastic, subsurface, disney, mix, unlit"),
    ("materials.m.tpye = 'lambert'", "materials.m.tpye", 'did you mean "type"?'),
    ("materials.m.type = 'lambertian'", "materials.m.type", 'did you mean "lambert"?'),
    ("materials.m.type = 3", "materials.m.type", "the types are lambert"),
    ("render.spp = 0\n" + METAL + "eta = 1\nroughnes = 0.5", "materials.m.roughnes", '"roughness"'),
    ("materials.'<image>' = {type = 'glass', ior = 9}", 'materials."<image>".ior', "at most 4"),
    (LAMBERT + "color = [255, 128, 0]", "materials.m.color", '"#ff8000"'),
    (LAMBERT + "color = [0, 1.5, 0]", "materials.m.color.1", "at most 1, not 1.5"),
    (LAMBERT + "color = -1", "materials.m.color", "at least 0, not -1"),
    (LAMBERT + "color = true", "materials.m.color", "true is not a colour"),
    (LAMBERT + "color = '#12345'", "materials.m.color", "not a colour"),
    (LAMBERT + "color = 'oak.png'", "materials.m.color", '{ file = "oak.png" }'),
    (LAMBERT + "normal_map = 'n.png'", "materials.m.normal_map", '{ file = "n.png" }'),
    (LAMBERT + "normal_map = {}", "materials.m.normal_map.file", "missing"),
    (LAMBERT + "color.fiel = 'a.png'", "materials.m.color.fiel", '"file"'),
    (LAMBERT + "color.scale = 2", "materials.m.color", "needs a file or a checker"),
    (LAMBERT + "color = {file = 'a.png', checker = [0, 1]}", "materials.m.color", "not both"),
    (LAMBERT + "color.checker = [0, 1.5]", "materials.m.color.checker.1", "at most 1"),
    (LAMBERT + "color.hsv = [30, 80, 90]", "materials.m.color.hsv", "from 0 to 1, not [30, 80, 90]"),
    (LAMBERT + "color.cmyk = [0, 0, 0]", "materials.m.color.cmyk", "[c, m, y, k]"),
    (LAMBERT + "color.kelvin = 20", "materials.m.color.kelvin", "not 20"),
    (LAMBERT + "bump_height = 1", "materials.m.bump_height", "without bump_map"),
    (METAL + "eta = 1", "materials.m.eta", "without k"),
    (METAL + "k = 1", "materials.m.k", "without eta"),
    (METAL + "metal = 'gold'\neta = 1\nk = 1", "materials.m.eta", "not both"),
    (METAL + "metal = 'coper'", "materials.m.metal", 'did you mean "copper"?'),
    ("materials.m = {type = 'glass', thin = true, absorption = 1}", "materials.m.absorption", "thin"),
    ("objects.o.radius = 1", "objects.o", "needs a shape (sphere, rectangle, disk, box, cylinder) or a file"),
    (BALL + "file = 'a.obj'", "objects.o.file", "not both"),
    (BALL + "size = 2", "objects.o.size", "unknown key"),
    (BALL + "scale = [1, 0, 1]", "objects.o.scale", "cannot be 0"),
    (BALL + "scale = true", "objects.o.scale", "not true"),
    (BALL + "material = 'gold'", "objects.o.material", 'no material is named "gold"'),
    (BALL + "material = 'M'\n" + LAMBERT, "objects.o.material", 'did you mean "m"?'),
    (BALL + "keyframes = [{time = 1}, {time = 1}]", "objects.o.keyframes.1.time", "1 follows 1"),
    (BALL + "keyframes = [{scale = 1}]", "objects.o.keyframes.0.time", "missing"),
    (BALL + "keyframes = [{time=0, scale=1}, {time=1}, {time=2, scale=-1}]", "objects.o.keyframes.2.scale", "sign"),
    ("lights.l.flux = 1", "lights.l", "point, spot, goniometric, directional, area, environment"),
    (SPOT + "intensity = 1\nflux = 0", "lights.l.flux", "intensity or flux"),
    (SPOT + "inner_angle = 50", "lights.l.inner_angle", "45, not 50"),
    (SPOT + "keyframes = [{time = 1}, {time = 0}]", "lights.l.keyframes.1.time", "must rise"),
    (SPOT + "color.kelvn = 3000", "lights.l.color.kelvn", '"kelvin"'),
    (AREA + "luminance = 1\nflux = 1", "lights.l.flux", "luminance or flux"),
    (AREA + "radius = 1", "lights.l.radius", '"rectangle"'),
    (AREA + "shape = 'disk'\nsize = 1", "lights.l.size", '"disk"'),
    ("lights.l = {type = 'environment', layout = 'latlong'}", "lights.l.layout", "without file"),
    ("lights.l = {type = 'environment', rotate = true}", "lights.l.rotate", "not true"),
    ("[camera]\nfov = 1\nfov = 2\n", "line 3, column 8", "already has a value"),
    ("[camera]\n[camera]\n", "line 2, column 8", "given twice"),
    (LAMBERT + "color = #ff0000\n", "line 3, column 9", "needs quotes"),
    ("```toml\n" + LAMBERT + "```\n", "line 1, column 1", "lines of backticks"),
    ("camera.fov = 40,5\n", "line 1, column 16", "decimals take a point"),
    ('objects.o.file = "C:\\models\\a.obj"\n', "line 1, column 23", "forward slashes"),
    ('objects.o.file = "maps\\tree.obj"', "objects.o.file", "forward slashes"),
    ("camera.up = [0, 1", "line 1, column 18", "end of the file"),
    ("# nothing\n", None, "empty"),
    ("a = " + "[" * 5000 + "]" * 5000, None, "nested"),
    ("a" + ".a" * 100 + " = 1", "line 1", "nested"),
]
JSON_MISTAKES = [
    ('{"camera": {"fov": 1, "fov": 2}}', "camera.fov", "twice"),
    ('{"camera": {"fov": NaN}}', "camera.fov", "finite number, not nan"),
    ('{"render": {"time": -Infinity}}', "render.time", "finite number, not -inf"),
    ('{"render": {"time": 1e999}}', "render.time", "finite"),
    ('{"render": {"spp": null}}', "render.spp", "not null"),
    ('{"render": {"spp": 1,}}', "line 1, column 2", "no comma"),
    ('{\n"render": ', "line 2, column 11", "ends too early"),
    ('{"version": ' + "9" * 5000 + "}", None, "digits"),
    ("[1, 2]", None, "must be a table of keys, not [1, 2]"),
    ("[" * 100_000, None, "nested"),
    (" \n", None, "empty"),
    ("\x89PNG\0\0\0\x0dIHDR" + "x" * 40, None, "binary"),
]
MISTAKES = [("a.toml", *row) for row in TOML_MISTAKES] + [("a.json", *row) for row in JSON_MISTAKES]


@pytest.mark.parametrize(("name", "text", "place", "cause"), MISTAKES, ids=[row[1][-40:] for row in MISTAKES])
def test_a_mistake_is_named(tmp_path, name, text, place, cause):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as raised:
        load_scene(tmp_path / name)
    error = raised.value
    # Python versions differ on which column a trailing comma is blamed on.
    assert error.place == place or (cause == "no comma" and error.place.startswith(place))
    assert error.file == tmp_path / name and cause in error.cause
    assert "\n" not in str(error) and "override" not in error.cause


@pytest.mark.parametrize(
    ("name", "cause"),
    [("folder", "a folder"), ("folder.toml", "a folder"), ("gone.toml", "no such file"), ("a.yaml", '".yaml"')],
)
def test_what_is_no_scene_file_is_named(tmp_path, name, cause):
    if name.startswith("folder"):
        (tmp_path / name).mkdir()
    with pytest.raises(InputError) as raised:
        load_scene(tmp_path / name)
    assert raised.value.file == tmp_path / name and cause in raised.value.cause
