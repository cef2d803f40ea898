"""Files that appear whole or not at all."""

import os
import stat
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from raytrace.errors import InputError, OutputError

# Temporary names leave out the target's, which may already be as long as a name can be.
_TEMPORARY_PREFIX = ".raytrace-"


def write_atomically(path: Path, data: bytes | memoryview) -> None:
    """Replace `path`, or the file that it links to, creating missing folders. A failure leaves the earlier file."""
    with _refusal_as_output_error(path):
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        permissions = _permissions_to_keep(target)
        temporary = target.with_name(f"{_TEMPORARY_PREFIX}{os.urandom(8).hex()}.tmp")
        try:
            with temporary.open("xb") as file:
                if permissions is not None:
                    # FAT and some network drives have no permissions to set.
                    with suppress(OSError):
                        temporary.chmod(permissions)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        except BaseException:
            with suppress(OSError):
                temporary.unlink()
            raise


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would run into later, and leave nothing behind."""
    if "\0" in str(path):
        raise InputError(repr(str(path)), None, "a file's name cannot hold a null character")
    with _refusal_as_output_error(path):
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError(path, None, "is a folder; name a file to write")
        existing = next((parent for parent in target.parents if parent.exists()), Path(target.anchor))
        if existing.exists() and not existing.is_dir():
            raise InputError(path, None, f"cannot be written, because {existing} is a file and not a folder")
        _permissions_to_keep(target)
        # A rehearsal in a private folder tries the real names, and never removes a folder that another job needs.
        with tempfile.TemporaryDirectory(prefix=_TEMPORARY_PREFIX, dir=existing) as scratch:
            trial = scratch / target.relative_to(existing)
            trial.parent.mkdir(parents=True, exist_ok=True)
            trial.write_bytes(b"\0")


def check_writable_as(path: Path, what: str, suffixes: Sequence[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(path, None, f"{what} needs one of the suffixes {', '.join(suffixes)}")
    check_writable(path)


def check_is_no_input(path: Path, *inputs: Path | None) -> None:
    with suppress(OSError):
        if path.exists() and any(each and each.exists() and path.samefile(each) for each in inputs):
            raise InputError(path, None, "is also an input, and would be overwritten")


def _permissions_to_keep(target: Path) -> int | None:
    """None for a new file. Raises for a read-only file or a device, which a rename would replace without asking."""
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        raise OSError("it is not a regular file")
    os.close(os.open(target, os.O_WRONLY))
    return stat.S_IMODE(mode)


@contextmanager
def _refusal_as_output_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error
