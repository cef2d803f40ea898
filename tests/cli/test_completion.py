"""The Tab key in real shells."""

import os
import re
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ENDINGS = {
    "ba": "batch",
    "render --noi": "--noise-target",
    "develop a.exr --tonemap=fi": "--tonemap=filmic",
    "render --set a=1 ro": "room.toml",
    "render 'my room.toml' --env sk": "sky,1.hdr",
}
"""By what is typed, the last word once it is completed."""
# Ctrl-T prints the line and clears it.
TERMINALS = {
    "bash": (
        ["--norc", "--noprofile"],
        r"""show() { echo "<<$READLINE_LINE>>"; READLINE_LINE=; }; bind -x '"\C-t": show'""",
    ),
    "zsh": (
        ["--no-rcs"],
        'autoload compinit; compinit -uD; show() { echo "<<$BUFFER>>"; BUFFER=; zle reset-prompt }; '
        'zle -N show; bindkey -e "^T" show',
    ),
}


@pytest.fixture(autouse=True)
def _among_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("TERM", "dumb")
    for name in "room.toml", "sky,1.hdr":
        Path(name).touch()


def needing(shell):
    return pytest.mark.skipif(not shutil.which(shell), reason=f"{shell} is not installed")


def awaited(terminal, pattern):
    text = b""
    while not (found := re.search(pattern, text)):
        assert select.select([terminal], [], [], 60)[0], text
        text += os.read(terminal, 4096)
    return found[1].decode()


@pytest.mark.parametrize("shell", [pytest.param(shell, marks=needing(shell)) for shell in TERMINALS])
def test_tab_completes_commands_options_choices_and_files(shell):
    (options, setup), (ours, theirs), found = TERMINALS[shell], os.openpty(), {}
    endings = ENDINGS | {"schema > ro": "room.toml"}
    Path("raytrace").symlink_to(shutil.which("raytrace"))
    with subprocess.Popen(
        [shell, *options, "-i"], stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True
    ) as process:
        try:
            os.write(ours, f"{setup}; eval \"$(raytrace completion {shell})\"; PS1=re''ady\n".encode())
            awaited(ours, b"(ready)")
            for line in endings:
                os.write(ours, f"~/raytrace {line}\t\x14".encode())
                found[line] = awaited(ours, b"(?s)<<(~/raytrace.*?)>>.*ready").split()[-1]
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
    assert found == endings


@needing("fish")
def test_fish_completes_them_too():
    script = 'raytrace completion fish | source; for line in $argv; complete -C "raytrace $line"; end'
    lines = subprocess.check_output(["fish", "--no-config", "-c", script, *ENDINGS], text=True).splitlines()
    assert [line.split("\t")[0] for line in lines] == [*ENDINGS.values()]
    assert lines[0].startswith("batch\tRender many scenes, sweeps")
