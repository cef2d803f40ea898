"""Time and memory at a usual size and at ten times that, for each thing that has a limit.

Both renderers open the same Mitsuba file. The time of a run with next to nothing in it is subtracted.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from processes import Run, run_command, run_mitsuba_file
from twin_scenes import knot, write_ply

_PATIENCE = 30
_STAGE = """<scene version="3.0.0">
<integrator type="path"><integer name="max_depth" value="3"/></integrator>
<sensor type="perspective"><float name="fov" value="40"/>
  <transform name="to_world"><lookat origin="0, 1, 4" target="0, 1, 0" up="0, 1, 0"/></transform>
  <sampler type="independent"><integer name="sample_count" value="4"/></sampler>
  <film type="hdrfilm"><integer name="width" value="{width}"/><integer name="height" value="{height}"/>
    <rfilter type="box"/></film></sensor>
<emitter type="constant"/><shape type="sphere"><float name="radius" value="0.5"/></shape>
{things}</scene>"""


def _staged(things: str = "", width: int = 64, height: int = 64) -> str:
    return _STAGE.format(things=things, width=width, height=height)


def _placed(kind: str, inside: str, count: int, seed: int = 0) -> str:
    places = np.random.default_rng(seed).uniform(-1, 1, (count, 3)) + [0, 1, 0]
    move = '<transform name="to_world"><scale value="0.03"/><translate value="{:.4f}, {:.4f}, {:.4f}"/></transform>'
    return "".join(f'<shape type="{kind}">{inside}{move.format(*place)}</shape>\n' for place in places)


def _mesh(folder: Path, triangles: int) -> str:
    write_ply(folder / "knot.ply", knot(triangles))
    return '<shape type="ply"><string name="filename" value="knot.ply"/></shape>'


def _pixels(folder: Path, times: int) -> str:
    return _staged("", round(1920 * times**0.5), round(1080 * times**0.5))


def _triangles(folder: Path, times: int) -> str:
    return _staged(_mesh(folder, 10**6 * times))


def _instances(folder: Path, times: int) -> str:
    group = f'<shape type="shapegroup" id="one">{_mesh(folder, 500)}</shape>'
    return _staged(group + _placed("instance", '<ref id="one"/>', 10_000 * times))


def _texels(folder: Path, times: int) -> str:
    grain, things = np.random.default_rng(1).integers(0, 200, (256, 256, 3), np.uint8), ""
    for number in range(4 * times):
        picture = Image.fromarray(grain + np.uint8(number)).resize((2048, 2048))
        picture.save(folder / f"{number}.png", compress_level=1)
        texture = f'<texture type="bitmap" name="reflectance"><string name="filename" value="{number}.png"/></texture>'
        things += _placed("rectangle", f'<bsdf type="diffuse">{texture}</bsdf>', 1, number)
    return _staged(things)


def _includes(folder: Path, times: int) -> str:
    inner = ""
    for level in range(times):
        (folder / f"{level}.xml").write_text(
            f'<scene version="3.0.0">{_placed("sphere", "", 2000, level)}{inner}</scene>'
        )
        inner = f'<include filename="{level}.xml"/>'
    return _staged(inner)


_SCENES: dict[str, Callable[[Path, int], str]] = {
    "1920 x 1080 pixels": _pixels,
    "a million triangles": _triangles,
    "10,000 instances": _instances,
    "four textures of 2048 x 2048": _texels,
    "includes within includes, each of 2,000 spheres": _includes,
}


def _growth(empty: Run | None, usual: Run | None, large: Run | None) -> str:
    """Memory is the whole peak, since that of an empty run comes at another moment."""
    if not (empty and usual and large):
        return f"over {_PATIENCE} s at {'ten times the' if usual else 'the usual'} size"
    first, second = usual.total - empty.total, large.total - empty.total
    return (
        f"{first:.1f} and {second:.1f} s, {second / first:.1f} times; "
        f"{usual.megabytes:.0f} and {large.megabytes:.0f} MB, {large.megabytes / usual.megabytes:.1f} times"
    )


def _both(folder: Path, text: str, turns: int) -> tuple[Run, Run | None]:
    (scene := folder / "scene.xml").write_text(text)
    ours, theirs = [], []
    for turn in range(turns):
        ours.append(run_command(folder, "render", scene, "-o", folder / "ours.exr"))
        if len(theirs) == turn:
            theirs += filter(None, [run_mitsuba_file(scene, folder / "theirs.exr", _PATIENCE)])
    return min(ours, key=lambda run: run.total), min(theirs, key=lambda run: run.total, default=None)


def _batch(folder: Path, jobs: int) -> Run:
    (scene := folder / "scene.xml").write_text(_staged("", 32, 32))
    return run_command(folder, "batch", scene, "--sweep", f"seed=1:{jobs}", "-o", folder / str(jobs) / "{seed}.png")


def measure(folder: Path) -> Iterator[str]:
    empty = _both(folder, _staged(), 3)
    for name, write in _SCENES.items():
        usual, large = (_both(folder, write(folder, times), turns) for times, turns in ((1, 2), (10, 1)))
        ours, theirs = map(_growth, empty, usual, large)
        yield f"{name}, and ten times that: {ours}. Mitsuba: {theirs}"
    yield f"300 jobs, and ten times that: {_growth(*(_batch(folder, jobs) for jobs in (1, 300, 3000)))}"
