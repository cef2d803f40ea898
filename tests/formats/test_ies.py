import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from raytrace.errors import InputError
from raytrace.formats.ies import read_ies

SPHERE = 4 * np.pi
TYPE_B, TYPE_A = 2, 3


def ies(
    vertical=(0, 90, 180),
    horizontal=(0,),
    candela=100,
    *,
    header="IESNA:LM-63-2002\n[TEST] TILT=nothing, at 25 °C\n",
    tilt="NONE",
    lamps="1 -1 1",
    kind=1,
    ballast="1 1",
):
    rows = [vertical, horizontal, *np.broadcast_to(candela, (len(horizontal), len(vertical)))]
    table = "".join(" ".join(f"{value:g}" for value in row) + "\n" for row in rows)
    return f"{header}TILT={tilt}\n{lamps} {len(vertical)} {len(horizontal)} {kind} 2 0 0 0\n{ballast} 60\n{table}"


@pytest.fixture
def read(tmp_path):
    def read(text, warning=None, encoding="utf-8"):
        path, warnings = tmp_path / "lamp.ies", []
        path.write_bytes(text.encode(encoding))
        photometry = read_ies(path, warnings.append)
        assert [warning in each and "lamp.ies" in each for each in warnings if warning] == [True] * bool(warning)
        assert warning or not warnings
        return photometry

    return read


def intensity(photometry, around, down):
    return RegularGridInterpolator((photometry.horizontal, photometry.vertical), photometry.candela)((around, down))


@pytest.mark.parametrize(
    ("header", "factor", "warning"),
    [
        ("", 1.1, None),
        ("A label of 1986\n", 1.1, None),
        ("IESNA:LM-63-1986\n", 1.1, None),
        ("IESNA91\n", 1.1, None),
        ("IESNA:LM-63-1995\n", 1, "ballast-lamp"),
        ("IESNA: LM-63-2002\n", 1, "ballast-lamp"),
        ("IES:LM-63-2019\n", 1, None),
    ],
)
@pytest.mark.parametrize("lamps", ["1 -1 3", "2 5000 3"])
def test_each_factor_of_an_edition_applies_once(read, header, factor, warning, lamps):
    photometry = read(ies(header=header, lamps=lamps, ballast="0.5 1.10000"), warning)
    assert photometry.flux() == pytest.approx(150 * factor * SPHERE)


@pytest.mark.parametrize(
    ("horizontal", "planes", "expected"),
    [
        ((0,), (1,), (1, 1, 1, 1)),
        ((0, 90), (1, 2), (1, 2, 1, 2)),
        ((0, 90, 180), (1, 2, 3), (1, 2, 3, 2)),
        ((90, 180, 270), (1, 2, 5), (2, 1, 2, 5)),
        ((0, 90, 180, 270), (1, 2, 3, 4), (1, 2, 3, 4)),
        ((0, 90, 180, 270, 360), (1, 2, 3, 4, 2), (1.5, 2, 3, 4)),
    ],
)
def test_symmetries(read, horizontal, planes, expected):
    photometry = read(ies(horizontal=horizontal, candela=np.c_[list(planes)]))
    assert intensity(photometry, [0, 90, 180, 270, 360], 90) == pytest.approx([*expected, expected[0]])
    assert photometry.flux() == pytest.approx(np.mean(expected) * SPHERE)


def test_a_cosine_uplight(read):
    vertical = np.arange(90, 181)
    photometry = read(ies(vertical, candela=100 * np.sin(np.radians(vertical - 90))))
    assert photometry.vertical[0] == 90
    assert photometry.flux() == pytest.approx(100 * np.pi, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        *((ies().replace(" ", parting), None) for parting in (",", " , ", "\t", "\N{NO-BREAK SPACE}")),
        *((ies(header="").replace(" ", parting), None) for parting in ("\n", ",\r\n", "\r\r")),
        *((ies().rstrip() + junk, None) for junk in ("", "\nEND\n", "\x1a", "\n\x1a1 2", "\0\0", "\nEND 2002")),
        (ies().replace("TILT=NONE", " tilt = none "), None),
        (ies(tilt="INCLUDE\n1\n3\n0 45 90\n1 1 1"), None),
        (ies(tilt="INCLUDE\n1\n3\n0,45,90\n1,.9,.8"), "0.8 to 1"),
        (ies(tilt="lamp.tlt"), "'lamp.tlt' is not read"),
        (ies(ballast="0 1"), "ballast factor is 0"),
        (ies(horizontal=(0, 20, 40)), "neither a full turn"),
        (ies() + ies(candela=5), "more than one luminaire"),
    ],
)
def test_ways_to_write_one_lamp(read, text, warning):
    assert read(text, warning).flux() == pytest.approx(100 * SPHERE)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, encoding):
    assert read(ies(), encoding=encoding).flux() == pytest.approx(100 * SPHERE)


def test_noise_and_darkness_are_reported(read):
    assert read(ies(candela=(100, 50, -0.1)), "noise").candela[0].tolist() == [100, 50, 0]
    assert read(ies((-9, 9), (-9, 9), 0, kind=TYPE_B), "dark").flux() == 0


@pytest.mark.parametrize("kind", [TYPE_A, TYPE_B])
@pytest.mark.parametrize(("high", "wide"), [(90, 90), (10, 60), (60, 10), (0.5, 0.5), (2, 45)])
@pytest.mark.parametrize("is_half", [False, True])
def test_flux_of_an_even_window(read, kind, high, wide, is_half):
    longitude, latitude = np.radians((wide, high) if kind == TYPE_A else (high, wide))
    photometry = read(ies((-high, high), (0 if is_half else -wide, wide), kind=kind))
    assert photometry.flux() == pytest.approx(400 * longitude * np.sin(latitude))
    assert intensity(photometry, 0, 0) == pytest.approx(100, rel=0.005)


@pytest.mark.parametrize("kind", [TYPE_A, TYPE_B])
def test_types_a_and_b_keep_their_shape(read, kind):
    angles = np.arange(-90, 91, 3)
    v, h = np.meshgrid(np.radians(angles), np.radians(angles))
    up, right = (np.sin(v), np.cos(v) * np.sin(h)) if kind == TYPE_A else (np.cos(h) * np.sin(v), np.sin(h))
    photometry = read(ies(angles, angles, 100 + 50 * up + 20 * right, kind=kind))
    around, down = np.meshgrid(np.arange(0, 361, 15), np.arange(0, 90, 7))
    sideways = 50 * np.cos(np.radians(around)) - 20 * np.sin(np.radians(around))
    assert intensity(photometry, around, down) == pytest.approx(100 + np.sin(np.radians(down)) * sideways, rel=0.003)


def test_a_narrow_beam_in_a_wide_table(read):
    angles = np.array([-90, -10, *np.linspace(-3, 3, 121), 10, 90])
    photometry = read(ies(angles, angles, 1e5 * np.exp(-2 * (angles**2 + angles[:, None] ** 2)), kind=TYPE_B))
    assert photometry.flux() == pytest.approx(1e5 * np.pi / 2 * np.radians(1) ** 2, rel=0.005)
    assert intensity(photometry, 40, 0.5) == pytest.approx(1e5 * np.exp(-0.5), rel=0.005)


def test_tables_of_more_or_less_than_a_hemisphere(read):
    assert read(ies((-90, 90), (-180, 180), kind=TYPE_A)).flux() == pytest.approx(100 * SPHERE)
    assert read(ies((0, 90), (0, 90), kind=TYPE_A)).flux() == pytest.approx(25 * SPHERE)
    assert read(ies((0, 90), (0, 90), kind=TYPE_B), "mirror").flux() == pytest.approx(50 * SPHERE)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "no 'TILT='"),
        ("TILT=NONE\n", 1, "ends before the number of lamps"),
        (ies()[:-5], 8, "ends after 2 of the 3 candela values"),
        (ies() + "7\n", 9, "more numbers"),
        *((ies().replace("100\n", f"{word}\n"), 8, f"not '{word}'") for word in ("x", "NaN", "1e999", "1_0")),
        (ies(candela=(100, -20, 0)), 8, "negative"),
        (ies(candela=1e300, lamps="1 -1 1e300"), 8, "too bright"),
        (ies(lamps="1 -1 0"), 4, "multiplier must be positive"),
        (ies(ballast="-1 1"), 5, "ballast factor must be positive"),
        (ies().replace(" 3 1 ", " 3 4000000000 "), 4, "are claimed"),
        (ies().replace(" 3 1 ", " 2.5 1 "), 4, "must be whole"),
        (ies(tilt="INCLUDE\n1\n1e18"), 5, "are claimed"),
        (ies(kind=4), 4, "photometric type"),
        (ies((0, 90, 45)), 6, "45 follows 90"),
        (ies((-90, 0, 90)), 6, "within 0 to 180"),
        (ies(horizontal=(-180, 270)), 7, "at most 360"),
        (ies((-90, 90), kind=TYPE_B), 7, "two or more"),
        (ies(lamps="1 -1,0 1,0"), 4, "write decimals with points"),
    ],
)
def test_mistakes_name_the_file_the_line_and_the_cause(read, text, line, cause):
    with pytest.raises(InputError, match=f"lamp.ies: line {line}: .*{cause}"):
        read(text)
