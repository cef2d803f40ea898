"""`raytrace examples`, `devices` and `schema`."""

import json
from pathlib import Path

import click

import raytrace
from raytrace.cli.console import say, show
from raytrace.cli.options import FILE, json_option

_SCHEMA_NAME = "scene.schema.json"


def _schema_text() -> str:
    from raytrace.scene.json_schema import scene_schema

    return json.dumps(scene_schema())


@click.command()
@click.argument("folder", default="examples", type=FILE)
@json_option()
def examples(folder: Path, as_json: bool) -> int:
    """Copy the example scenes to a folder, and list them.

    FOLDER is ./examples by default. No file is replaced.
    """
    from raytrace.image.atomic import check_writable, write_atomically

    package = Path(raytrace.__file__).parent
    home = package / "examples" if (package / "examples").is_dir() else package.parent / "scenes"
    files = {
        path.name: path.read_bytes() for path in sorted(home.glob("*.*")) if path.suffix in (".toml", ".obj", ".ies")
    }
    scenes = {
        folder / name: text.decode().splitlines()[0].lstrip("# ") for name, text in files.items() if ".toml" in name
    }
    files |= {path.name: f"#:schema ./{_SCHEMA_NAME}\n".encode() + files[path.name] for path in scenes}
    for name, content in (files | {_SCHEMA_NAME: _schema_text().encode()}).items():
        if not (folder / name).exists():
            check_writable(folder / name)
            write_atomically(folder / name, content)
        elif not (folder / name).is_file() or (folder / name).read_bytes() != content:
            say(f"warning: {folder / name}: is there already and differs, so it is left as it is")
    if as_json:
        show(json.dumps({"scenes": [{"file": str(path), "about": about} for path, about in scenes.items()]}))
    else:
        show("\n".join(f"{path}\n    {about}" for path, about in scenes.items()))
        say(f"Try: raytrace render {folder / 'cornell.toml'}")
    return 0


@click.command()
@json_option()
def devices(as_json: bool) -> int:
    """List what --device can choose on this machine.

    It marks the one that `auto` takes.
    """
    from raytrace.kernels.devices import all_devices, choose_device

    found, default = all_devices(), choose_device("auto")
    rows = [{"device": each.backend, "name": each.name, "auto": each == default} for each in found]
    lines = (f"{each.backend:<8}{each.name}{'  (auto)' * (each == default)}" for each in found)
    show(json.dumps({"devices": rows}) if as_json else "\n".join(lines))
    return 0


@click.command()
def schema() -> int:
    """Print the scene format as a JSON Schema.

    An editor completes and checks keys by it. It knows type names in lower case only.
    """
    show(_schema_text())
    return 0
