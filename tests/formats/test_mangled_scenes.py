"""Whatever is done to a scene, it loads or gives one plain InputError."""

import copy
import json
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from raytrace.errors import InputError
from raytrace.formats.assignments import parse_assignment
from raytrace.formats.load import load_scene, scene_from_dict

SCENE = {
    "version": 1,
    "camera": {"fov": 40, "f_stop": 2, "shutter": [0, 1], "keyframes": [{"time": 0, "position": [0, 1, 2]}]},
    "image": {"size": [4, 4], "filter": "box"},
    "render": {"spp": 4},
    "materials": {
        "a": {"type": "disney", "base_color": {"checker": ["#fff", {"kelvin": 3000}], "scale": 2}, "roughness": 0.5},
        "b": {"type": "metal", "metal": "gold", "color": {"hsv": [0, 1, 1]}},
    },
    "objects": {"a": {"shape": "box", "material": "a", "keyframes": [{"time": 0, "scale": 1}, {"time": 1}]}},
    "lights": {"a": {"type": "area", "size": 1, "color": {"cmyk": [0, 0, 0, 0]}}, "b": {"type": "environment"}},
}
TOML = '[camera]\nposition = [0, 1.5, 4]\n[objects."a b"]\nshape = "box" # crate\nkeyframes = [{ time = 0 }]\n'
JARGON = re.compile(r"pydantic|Input should|Value error|<constant>|<image>|<checker>|<[A-Z]|function-|cannot be (?!0)")


def places(value, key=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for part, item in items:
        yield (*key, part)
        yield from places(item, (*key, part))


PLACES = list(places(SCENE))
words = st.sampled_from(sorted({str(key[-1]) for key in PLACES} | {"file", "rotate", "flux", "sphere", "", "\ud800"}))
extremes = st.sampled_from([0, 1, -1, 0.5, 255, 1e-320, 1e300, 10**400, math.nan, math.inf, True, None, "#abc", "\0"])
values = st.recursive(
    extremes | words,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(words, inner, max_size=2),
    max_leaves=4,
)
repeatable = settings(max_examples=300, derandomize=True, deadline=None, database=None)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mangled")


def loads_or_is_refused(load):
    try:
        camera = load().description.camera
    except InputError as error:
        assert error.cause and "\n" not in str(error) and not JARGON.search(str(error))
    else:
        assert camera.tan_half_fov > 0 and math.isfinite(camera.lens_radius)


def test_the_unmangled_scene_loads(folder):
    assert scene_from_dict(SCENE, folder).warnings == ()


@repeatable
@given(st.sampled_from(PLACES), st.sampled_from(["replace", "delete", "add"]), words, values)
def test_mangled_tables(folder, key, action, name, value):
    scene = container = copy.deepcopy(SCENE)
    for part in key[:-1]:
        container = container[part]
    if action == "delete":
        del container[key[-1]]
    else:
        container[name if action == "add" and isinstance(container, dict) else key[-1]] = value
    loads_or_is_refused(lambda: scene_from_dict(scene, folder))


@repeatable
@given(st.lists(st.tuples(st.sampled_from(PLACES), st.lists(words, max_size=2), values), min_size=1, max_size=3))
def test_mangled_overrides(folder, changes):
    overrides = {".".join(map(str, [*key, *more])): value for key, more, value in changes}
    loads_or_is_refused(lambda: scene_from_dict(SCENE, folder, overrides))


@repeatable
@given(st.sampled_from(["camera.fov=", "objects.", ""]), st.text("a1.=\"'[]{},# \\\n", max_size=10))
def test_mangled_assignments(folder, start, rest):
    loads_or_is_refused(lambda: scene_from_dict(SCENE, folder, dict([parse_assignment(start + rest)])))


@repeatable
@given(st.sampled_from([("a.toml", TOML), ("a.json", json.dumps(SCENE, indent=1))]), st.data())
def test_mangled_bytes(folder, sample, data):
    name, content = sample[0], sample[1].encode()
    start = data.draw(st.integers(0, len(content)))
    end = start + data.draw(st.sampled_from([0, 1, 5, len(content)]))
    (folder / name).write_bytes(content[:start] + data.draw(st.binary(max_size=3)) + content[end:])
    loads_or_is_refused(lambda: load_scene(folder / name))
