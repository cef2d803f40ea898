"""The `raytrace` command."""

import os
import signal
import sys

import click

from raytrace.cli.batch import batch
from raytrace.cli.compare import compare
from raytrace.cli.completion import completion
from raytrace.cli.console import EXIT_BAD_INPUT, EXIT_DEVICE_OR_DISK, EXIT_INTERRUPTED, say
from raytrace.cli.converge import converge
from raytrace.cli.convert import convert
from raytrace.cli.develop import develop
from raytrace.cli.getting_started import devices, examples, schema
from raytrace.cli.inspect import inspect
from raytrace.cli.material import material
from raytrace.cli.merge import merge
from raytrace.cli.render import render
from raytrace.errors import InputError, RaytraceError
from raytrace.version import VERSION


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION)
def raytrace() -> None:
    """An offline physically based ray tracer."""


for _command in (render, batch, develop, merge, converge, compare, material, inspect, convert):
    raytrace.add_command(_command)
for _command in (examples, devices, schema, completion):
    raytrace.add_command(_command)


def main() -> None:
    # One that was closed is None, and its number would go to the next file that is opened.
    sys.stdout, sys.stderr = (each or open(os.devnull, "w") for each in (sys.stdout, sys.stderr))  # noqa: PTH123
    # As Ctrl-C does, so that a file half written is taken back.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = raytrace.main(prog_name="raytrace", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        status = EXIT_INTERRUPTED
    except RaytraceError as error:
        say(f"error: {error}")
        status = EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_DEVICE_OR_DISK
    except MemoryError:
        say("error: out of memory")
        status = EXIT_DEVICE_OR_DISK
    sys.exit(status)
