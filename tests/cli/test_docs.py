"""The docs' commands, programs, scenes and links."""

import gc
import re
import shlex
import shutil
import signal
import tomllib
from pathlib import Path

import pytest
from readers_files import write_readers_files

import raytrace
from raytrace.cli.main import raytrace as main
from raytrace.scene.description import Description

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```|^    (raytrace [^\n]*)", re.DOTALL | re.MULTILINE)
SMALL = ["--size", "16x8", "--device", "cpu"]
SLOW = "convergence", "long-renders"
SHRUNK = {
    "render": [*SMALL, "--spp", "2"],
    "batch": [*SMALL, "--spp", "1"],
    "converge": [*SMALL, "--spp", "8", "--tolerance", "0.2"],
}


def steps_of(page):
    """Commands are lists of words, and anything else is a language with its text."""
    for language, block, line in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language not in ("sh", ""):
            yield language, block
        elif page.name != "command-line.md":  # Its lines are patterns.
            lines = (shlex.split(each, comments=True) for each in (block or line).replace("\\\n", "").splitlines())
            yield from (words[1:] for words in lines if words[:1] == ["raytrace"])


def shrunk(words):
    """A worker on this machine stands for a cluster, and the CPU for a GPU."""
    if "--scheduler" in words:
        at = words.index("--scheduler")
        words = [*words[:at], "--workers", "1", *words[at + 2 :]]
    if "--suite" in words:
        return [*words, "--device", "cpu"]
    return [*words, *SHRUNK.get(words[0], []), *["--spp", "1024"] * ("--against" in words)]


@pytest.fixture
def _as_a_reader(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenes", tmp_path / "scenes")
    monkeypatch.chdir(tmp_path)
    write_readers_files()
    Path("jobs.toml").write_text('scene = "scenes/cornell.toml"')
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(gc, "disable", lambda: None)


@pytest.mark.usefixtures("_as_a_reader")
@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.stem in SLOW)) for page in PAGES if [*steps_of(page)]],
    ids=lambda page: page.stem,
)
def test_what_a_page_shows_works(page):
    """In its order, and at a small size."""
    for step in steps_of(page):
        match step:
            case list():
                status = main.main(shrunk(step), standalone_mode=False) or 0
                assert status == bool(re.search(rf"{re.escape(step[-1])} +# fails", page.read_text("utf-8"))), step
            case "python", program:
                exec(program.replace("spp=64", "spp=1"), {"raytrace": raytrace})
            case "csv", rows:
                Path("scenes/jobs.csv").write_text(rows)
                assert raytrace.batch("scenes/jobs.csv", settings={"size": [8, 8]}).run()["failed"] == 0
            case "toml", text if "scenes" in tomllib.loads(text):
                Path("jobs.toml").write_text(text)
                assert raytrace.batch("jobs.toml").jobs
            case "toml", text:
                Description.model_validate(tomllib.loads(text))
                if name := re.match(r"# (\w+\.toml)\n", text):
                    Path(name[1]).write_text(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    def anchors(path):
        titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    links = re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    assert not [
        (path, anchor) for path, anchor in targets if not path.exists() or (anchor and anchor not in anchors(path))
    ]
