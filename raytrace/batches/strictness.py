"""What `--strict` does, to a job of a batch and to every command. It imports nothing heavy, for `--help`."""

from collections.abc import Sequence

from raytrace.errors import InputError


def check_warnings(warnings: Sequence[str], strict: bool) -> None:
    if strict and warnings:
        raise InputError(None, None, "\n".join(warnings) + " (a warning, made an error by --strict)")
