from dataclasses import replace

import pytest

import raytrace
from raytrace.rendering.learning import teacher
from raytrace.verify import closed_forms, suite


@pytest.mark.slow
def test_the_cpu_gives_every_exact_answer(tmp_path):
    found = raytrace.converge_suite(device="cpu")
    cases = found.to_dict()["cases"]
    assert found.passed, str(found)
    assert len(cases) == 13 and max(case["detectable_bias"] for case in cases) < 0.01
    found.save(tmp_path / "suite.html")
    found.save(tmp_path / "suite.csv")
    assert (tmp_path / "suite.html").read_text().count("<img") == 26
    assert len((tmp_path / "suite.csv").read_text().splitlines()) == 14


def test_the_case_for_guiding_is_noisy_enough_to_be_guided(monkeypatch):
    (case,) = (each for each in closed_forms.cases() if each.checks == "guiding")
    learned, tables_from = [], teacher.tables_from
    monkeypatch.setattr(teacher, "tables_from", lambda *given: learned.append(tables_from(*given)) or learned[-1])
    raytrace.render(case.scene(0), spp=case.spp, device="cpu")
    assert any(each.steers.any() for each in learned)


def test_a_device_that_is_off_by_one_percent_fails(monkeypatch):
    room, lamp, *_ = closed_forms.cases()
    wrong = replace(lamp, formula=lambda x, y: 1.01 * lamp.formula(x, y))
    monkeypatch.setattr(suite, "cases", lambda: [room, wrong])
    facts = raytrace.converge_suite(device="cpu").to_dict()
    assert [case["passed"] for case in facts["cases"]] == [True, False] and "in square lamp" in facts["verdict"]


@pytest.mark.parametrize("light", [{"type": "point"}, {"type": "spot"}, {"type": "directional"}], ids=str)
def test_the_simple_integrator_refuses_lights_that_it_cannot_find(light):
    with pytest.raises(raytrace.InputError, match="lights.bulb: the simple integrator cannot find"):
        raytrace.load({"render": {"integrator": "simple"}, "lights": {"bulb": light}})


@pytest.mark.slow
def test_the_simple_integrator_agrees_on_glass_holes_metal_and_a_probe():
    tables = {
        "camera": {"position": [0, 1.5, 4], "look_at": [0, 0.4, 0]},
        "materials": {
            "glass": {"type": "glass", "roughness": 0.3, "absorption": [1, 0.3, 0.1]},
            "pane": {"type": "glass", "thin": True, "color": 0.7},
            "paint": {"type": "disney", "metallic": 0.5, "clearcoat": 1, "roughness": 0.4},
            "veil": {"type": "lambert", "opacity": 0.5, "emission": 0.5},
        },
        "objects": {
            "floor": {"shape": "box", "size": [9, 0.1, 9], "material": "paint"},
            "ball": {"shape": "sphere", "radius": 0.6, "translate": [-0.7, 0.7, 0], "material": "glass"},
            "pane": {"shape": "rectangle", "translate": [0.7, 0.6, 1], "material": "pane"},
            "veil": {"shape": "disk", "radius": 0.6, "translate": [0.7, 0.8, 0], "material": "veil"},
        },
        "lights": {
            "sky": {"type": "environment", "file": "studio"},
            "lamp": {"type": "area", "size": 3, "position": [0, 3, 0]},
        },
    }
    scene = raytrace.load(tables)
    walked = raytrace.render(
        raytrace.load(tables, {"render.integrator": "simple"}), spp=8192, size=(24, 24), device="cpu"
    )
    raytrace.assert_converges(scene, walked, size=(24, 24), spp=64, tolerance=0.005, device="cpu")
