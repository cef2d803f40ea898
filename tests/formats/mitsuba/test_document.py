import random
import re

import pytest

import raytrace
from raytrace import InputError

BALL = '<shape type="sphere" id="ball"><float name="radius" value="{}"/></shape>'


def radius(scene):
    return max(map(abs, scene.description.objects["ball"].matrix[0]))


def test_variables_take_the_define_or_else_the_first_default(load):
    body = '<default name="r" value="2"/><default name="r" value="3"/><default name="rr" value="7"/>'
    assert radius(load(body + BALL.format("$r"))) == 2
    assert radius(load(body + BALL.format("$rr"))) == 7
    assert radius(load(body + BALL.format("$r5"), defines={"r": "4"})) == 45


def test_a_define_that_the_scene_lacks_is_an_error(load):
    with pytest.raises(InputError, match='no variable "sp"; did you mean "spp"'):
        load('<default name="spp" value="2"/>', defines={"sp": "1"})


def test_includes_share_ids_and_search_paths(load, tmp_path):
    (tmp_path / "parts").mkdir()
    old = '<bsdf type="plastic" id="paint"><float name="intIOR" value="$n"/><float name="extIOR" value="1"/></bsdf>'
    (tmp_path / "parts/old.xml").write_text(f'<scene version="0.5.0">{old}</scene>')
    scene = load(
        '<default name="n" value="1.7"/><path value="parts"/><include filename="OLD.xml"/><alias id="paint" as="p"/>'
        '<shape type="cube"><ref id="p"/></shape><shape type="disk"><ref id="later"/></shape>'
        '<bsdf type="diffuse" id="later"/>'
    )
    assert scene.description.materials["paint"].ior == 1.7
    assert [thing.material for thing in scene.description.objects.values()] == ["paint", "later"]


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        ("Shift_JIS", "shift_jis", "椅子"),
        ("windows-1251", "cp1251", "Стул"),
        ("windows-1251", "utf-8", "Стул"),
        ("ISO-8859-1", "cp1252", "Œil"),
        ("unknown", "cp1252", "é"),
        ("zlib", "cp1252", "é"),
    ],
)
def test_a_declared_encoding(tmp_path, declared, encoding, name):
    text = f'<?xml version="1.0" encoding="{declared}"?><scene><shape type="cube" id="{name}"/></scene>'
    (tmp_path / "a.xml").write_bytes(text.encode(encoding))
    assert list(raytrace.load(tmp_path / "a.xml").description.objects) == [name]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_text_is_read_however_it_was_saved(tmp_path, encoding):
    text = '\r\n<?xml version="1.0" encoding="utf-8"?>\r\n<!-- a -- b --><scene><shape type="cube" id="é"/></scene>'
    (tmp_path / "a.XML").write_bytes(text.encode(encoding))
    assert list(raytrace.load(tmp_path / "a.XML").description.objects) == ["é"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<shape type="cube">', "line 3: not well-formed XML: mismatched tag, inside the <shape> of line 2"),
        ("<shap/>", 'line 2: unknown element <shap>; did you mean "shape"?'),
        ("<shape/>", "needs the attribute type"),
        ("<!--\n\n-->" + BALL.format("nan"), 'line 4: expected a finite number, not "nan"'),
        (BALL.format("1,5"), 'expected a number, not "1,5"'),
        (BALL.format(-1), "radius must be at least 0"),
        (BALL.format(1e20), "too large"),
        (BALL.format("$r"), "the variable $r has no value"),
        (BALL.format(1) * 2, 'the id "ball" is already used on line 2'),
        (BALL.format(1).replace("float", "string"), "radius must be <float>, not <string>"),
        ('<shape type="cube"><ref id="x"/></shape>', 'nothing has the id "x"'),
        ('<bsdf type="twosided" id="x"><ref id="x"/></bsdf>', '"x" refers to itself'),
        ('<include filename="scene.xml"/>', "cycle: scene.xml -> scene.xml"),
        ('<include filename="http://example.invalid/a.xml"/>', "line 2: cannot find the file"),
        ('<integrator type="path"/>\n<integrator type="direct"/>', "line 3: a scene can have only one <integrator>"),
        ('<shape type="sphere"><point name="center" X="1"/></shape>', "<point> has no attribute X"),
        ('<shape type="obj"/>', "needs the parameter filename"),
        ('<shape type="cube"><bsdf type="twosided"/></shape>', "needs 1 or 2 nested <bsdf>, not 0"),
        ('<bsdf type="mask">' * 100, "nested more than 64 deep"),
        ('<sensor type="perspective"><transform name="to_world"><scale z="0"/></transform></sensor>', "no direction"),
    ],
)
def test_mistakes_name_their_line(load, body, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(body)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE scene [\n<!ENTITY a "b">]><scene>&a;</scene>', 'line 2: the XML entity "a" is refused'),
        ('<!DOCTYPE scene [<!ENTITY a SYSTEM "other.xml">]><scene>&a;</scene>', 'the XML entity "a" is refused'),
        ('<!DOCTYPE scene SYSTEM "other.dtd"><scene/>', 'the external XML entity "other.dtd" is refused'),
        ("<COLLADA/>", "not a Mitsuba scene"),
        ('<scene version="9.0"/>', 'version "9.0" cannot be read'),
        ("", "the file is empty"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(InputError, match=message):
        raytrace.load(tmp_path / "a.xml")


def test_small_files_cannot_grow_without_bound(load, tmp_path):
    doubling = "".join(f'<default name="v{i + 1}" value="$v{i} $v{i}"/>' for i in range(40))
    with pytest.raises(InputError, match="characters"):
        load('<default name="v0" value="x"/>' + doubling)
    for i in range(30):
        inside = f'<include filename="{i + 1}.xml"/>' * 2 * (i < 29)
        (tmp_path / f"{i}.xml").write_text(f"<scene>{inside}{' ' * 50_000}</scene>")
    with pytest.raises(InputError, match="includes repeat"):
        load('<include filename="0.xml"/>')
    blends = "".join(f'<bsdf type="blendbsdf" id="{i + 1}"><ref id="{i}"/><ref id="{i}"/></bsdf>' for i in range(40))
    with pytest.raises(InputError, match="more than 64 BSDFs"):
        load(f'<bsdf type="diffuse" id="0"/>{blends}<shape type="cube"><ref id="40"/></shape>')
    groups = "".join(f'<shape type="shapegroup" id="{i + 1}"><ref id="{i}"/><ref id="{i}"/></shape>' for i in range(40))
    with pytest.raises(InputError, match="cannot hold"):
        load(f'<shape type="cube" id="0"/>{groups}<shape type="instance"><ref id="40"/></shape>')


def test_what_is_not_honoured_warns_once(load):
    odd = '<shape type="cube"><float name="bevel" value="1"/></shape><shape type="hair"><ref id="b"/></shape>'
    unused = '<bsdf type="diffuse" id="b"><rgb name="reflectance" value="1"/></bsdf><emitter type="constant"/>'
    assert [warning.partition("scene.xml: ")[2] for warning in load(odd * 2 + unused).warnings] == [
        'line 2: the shape "hair" is not supported, and is left out',
        'line 2: bevel in the shape "cube" is not supported, and is ignored',
    ]


EVERYTHING = """<default name="w" value="8"/>
<integrator type="volpath"><integer name="max_depth" value="4"/></integrator>
<sensor type="thinlens"><float name="fov" value="30"/><float name="aperture_radius" value="0.1"/>
<float name="near_clip" value="0.1"/><float name="focus_distance" value="2"/>
<transform name="to_world"><scale value="1"/><lookat origin="0,1,4" target="0,0,0" up="0,1,0"/></transform>
<film type="hdrfilm"><integer name="width" value="$w"/><integer name="crop_width" value="4"/></film></sensor>
<texture type="bitmap" id="t"><string name="filename" value="quarters.png"/><float name="gamma" value="2"/>
<float name="uscale" value="2"/><transform name="to_uv"><rotate z="1" angle="30"/></transform></texture>
<bsdf type="bumpmap" id="b"><texture type="scale"><ref id="t"/><float name="scale" value="2"/></texture>
<bsdf type="mixturebsdf"><string name="weights" value="0.2 0.3"/><bsdf type="phong">
<float name="exponent" value="9"/><rgb name="specular_reflectance" value="0.3"/></bsdf>
<bsdf type="roughconductor"><ref name="alpha" id="t"/><spectrum name="eta" value="400:1, 700:2"/></bsdf></bsdf></bsdf>
<shape type="shapegroup" id="g"><shape type="obj"><string name="filename" value="triangle.obj"/><ref id="b"/></shape>
<shape type="cylinder"><point name="p1" x="1" y="2" z="0"/><float name="radius" value="1"/>
<bsdf type="principled"><float name="specular" value="0.6"/><float name="sheen" value="1"/></bsdf></shape></shape>
<shape type="instance"><ref id="g"/><transform name="to_world"><matrix value="1 0 0 0 1 0 0 0 1"/></transform></shape>
<shape type="disk"><bsdf type="dielectric"><float name="int_ior" value="1.3"/></bsdf>
<medium type="homogeneous" name="interior"><float name="scale" value="2"/><rgb name="sigma_t" value="1,2,3"/></medium>
<emitter type="area"><blackbody name="radiance" temperature="5000" scale="2"/></emitter></shape>
<emitter type="spot"><float name="cutoff_angle" value="9"/><srgb name="intensity" value="2"/></emitter>
<emitter type="sunsky"><float name="hour" value="9"/><float name="turbidity" value="4"/></emitter>
<emitter type="envmap"><string name="filename" value="quarters.png"/><float name="scale" value="2"/>
<transform name="to_world"><scale x="2"/></transform></emitter>"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_scene_loads_or_names_a_line(load, seed):
    assert len(load(EVERYTHING).description.objects) == 3
    chance, words = random.Random(seed), list(re.finditer(r'(?<=")[^"=<>]*(?=")|(?<=<)\w+', EVERYTHING))
    numbers = ["0", "-1", "1e30", "1e-30", "1e11", "-1e37", "0 0 0", "inf", "", "300"]
    for _ in range(100):
        word = chance.choice(words)
        other = chance.choice(numbers) if word[0][:1].isdigit() else chance.choice(words)[0]
        try:
            load(EVERYTHING[: word.start()] + other + EVERYTHING[word.end() :], chance.choice(["0.5.0", "3.0.0"]))
        except InputError as error:
            assert error.place.startswith("line "), error
