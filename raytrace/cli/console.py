"""Messages and exit statuses that every command shares."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from raytrace.batches.strictness import check_warnings
from raytrace.errors import OutputError, printable

EXIT_FAILED, EXIT_BAD_INPUT, EXIT_DEVICE_OR_DISK, EXIT_INTERRUPTED = 1, 2, 3, 130


def say(message: str) -> None:
    """To stderr, as plain text."""
    # Nobody listening is no reason to lose a render.
    with contextlib.suppress(OSError):
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def show(text: str) -> None:
    """To stdout, whatever its encoding. A closed pipe must not pass for a failed verdict."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError as error:
        # Or Python would try again as it ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise OutputError(f"stdout: cannot be written: {error.strerror}") from error


def save_all(save: Callable[[Path], object], outputs: Iterable[Path]) -> None:
    """One full disk does not cost the other outputs."""
    failures = []
    for output in outputs:
        try:
            save(output)
        except OutputError as error:
            failures.append(str(error))
    if failures:
        raise OutputError("\n".join(failures))


def report_warnings(warnings: tuple[str, ...], strict: bool) -> None:
    check_warnings(warnings, strict)
    for warning in warnings:
        say(f"warning: {warning}")
