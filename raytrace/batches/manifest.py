"""The record of a batch, by which a second run knows what is done.

Each job adds a line to a journal as it ends. The journal is folded into the manifest when the batch ends, or else
read by the next one.
"""

import contextlib
import functools
import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from raytrace.errors import InputError, OutputError
from raytrace.formats.paths import find_file
from raytrace.image.atomic import write_atomically
from raytrace.inputs import Inputs, Stamp, stamp_of
from raytrace.version import VERSION

MANIFEST_VERSION = 1

Entry = dict[str, Any]
_DAMAGE = KeyError, TypeError, ValueError, AttributeError, IndexError
"""What an entry that was edited can raise."""


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=repr).encode()).hexdigest()[:32]


class Manifest:
    """Paths in it start at its folder, so that it can be moved with the scenes and the pictures."""

    def __init__(self, path: Path) -> None:
        self.path, self._journal = path, path.with_name(f"{path.name}.journal")
        self._folder = Path(os.path.normpath(path.absolute().parent))
        self._jobs: dict[str, str] = {}
        """By first output. They are kept as text, which takes a tenth of the memory."""
        self._inputs: dict[str, dict[str, Any]] = {}
        self._hashes: dict[Path, tuple[Stamp, str]] = {}
        self._verdicts: dict[str, bool] = {}
        self._folder_name = functools.lru_cache(256)(self._relative)
        self._read()

    def _read(self) -> None:
        for inputs, entries in self._stored():
            self._inputs |= inputs
            self._jobs |= {entry["outputs"][0]: json.dumps(entry) for entry in entries}

    def _stored(self) -> Iterator[tuple[dict[str, Any], list[Entry]]]:
        try:
            stored = json.loads(self.path.read_bytes())
            if stored["manifest_version"] > MANIFEST_VERSION:
                raise InputError(self.path, "manifest_version", "is newer than this program reads; upgrade raytrace")
            yield _checked(stored)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, KeyError, TypeError, IndexError, RecursionError):
            cause = "is damaged, or is no manifest of a batch; delete it, or name another with --manifest"
            raise InputError(self.path, None, cause) from None
        with contextlib.suppress(OSError), self._journal.open("rb") as lines:
            for line in lines:
                with contextlib.suppress(ValueError, KeyError, TypeError, IndexError):  # A crash can cut one short.
                    yield _checked(json.loads(line))

    def name_of(self, path: Path) -> str:
        """Links are not followed, so that one which is pointed elsewhere counts as a change."""
        return f"{self._folder_name(path.absolute().parent)}/{path.name}".removeprefix("./")

    def _relative(self, folder: Path) -> str:
        with contextlib.suppress(ValueError):  # It is on another drive.
            return Path(os.path.relpath(folder, self._folder)).as_posix()
        return folder.as_posix()

    def path_of(self, name: str) -> Path:
        return Path(os.path.normpath(self._folder / name))

    def doubt_inputs(self) -> None:
        """They are looked at once in each run."""
        self._verdicts.clear()

    def entry(self, output: Path) -> Entry | None:
        return json.loads(self._jobs.get(self.name_of(output), "null"))

    def is_current(self, entry: Entry) -> bool:
        """Whether its outputs are as it wrote them, and its inputs as it read them."""
        try:
            if (name := entry["inputs"]) not in self._verdicts:
                files, missing = self._inputs[name]["files"], self._inputs[name]["missing"]
                are_same = all(self._input_hash(self.path_of(file)) == digest for file, digest in files.items())
                self._verdicts[name] = are_same and not any(find_file(each, self.path_of(at)) for each, at in missing)
            return self._verdicts[name] and len(self.untouched(entry)) == len(entry["outputs"])
        except _DAMAGE:
            return False

    def untouched(self, entry: Entry) -> list[Path]:
        """Those of its outputs that are as it wrote them."""
        try:
            return [
                path
                for path, stamp in zip(map(self.path_of, entry["outputs"]), entry["stamps"], strict=True)
                if [*stamp_of(path)[:2]] == stamp[:2] or _file_hash(path) == stamp[2]
            ]
        except _DAMAGE:
            return []

    def inputs_of(self, entry: Entry) -> list[Path]:
        """Of one that is current."""
        return [*map(self.path_of, self._inputs[entry["inputs"]]["files"])]

    def _input_hash(self, path: Path) -> str:
        if self._hashes.get(path, (None,))[0] != (stamp := stamp_of(path)):
            self._hashes[path] = stamp, _file_hash(path)
        return self._hashes[path][1]

    def add(self, entry: Entry, outputs: list[Path], inputs: Inputs | None) -> None:
        """`inputs` are given if the outputs were written."""
        entry, news = entry | {"outputs": [self.name_of(path) for path in outputs]}, {}
        if inputs is not None:
            # One that has changed since it was read gets no hash, so that the job is done again.
            hashes = {
                path: self._input_hash(path) if stamp_of(path) == stamp else None
                for path, stamp in inputs.files.items()
            }
            files = dict(sorted((self.name_of(path), digest) for path, digest in hashes.items()))
            table = {"files": files, "missing": sorted([name, self.name_of(at)] for name, at in inputs.missing)}
            entry |= {
                "inputs": digest_of(table),
                "stamps": [[*stamp_of(path)[:2], _file_hash(path)] for path in outputs],
            }
            news = {} if entry["inputs"] in self._inputs else {entry["inputs"]: table}
        self._inputs |= news
        self.update(entry)
        try:
            self._journal.parent.mkdir(parents=True, exist_ok=True)
            with self._journal.open("ab", buffering=0) as journal:
                journal.write(f"\n{json.dumps({'inputs': news, 'jobs': [entry]}, default=repr)}".encode())
        except OSError as error:
            raise OutputError(f"{self._journal}: cannot be written: {error.strerror or error}") from error

    def update(self, entry: Entry) -> None:
        self._jobs[entry["outputs"][0]] = json.dumps(entry, default=repr)

    def save(self, firsts: list[Path]) -> None:
        """Those of this batch, by their first outputs, follow what other batches have left in the folder."""
        ours = {name: self._jobs[name] for name in map(self.name_of, firsts) if name in self._jobs}
        self._read()
        others = (text for name, text in self._jobs.items() if name not in ours and stamp_of(self.path_of(name)))
        jobs = [*others, *ours.values()]
        used = {json.loads(text).get("inputs") for text in jobs}
        inputs = json.dumps({name: table for name, table in self._inputs.items() if name in used})
        head = json.dumps({"manifest_version": MANIFEST_VERSION, "version": VERSION})[:-1]
        body = ",\n".join(jobs)
        write_atomically(self.path, f'{head},\n"jobs": [\n{body}\n],\n"inputs": {inputs}}}\n'.encode())
        with contextlib.suppress(OSError):
            self._journal.unlink()


def _checked(stored: Mapping[str, Any]) -> tuple[dict[str, Any], list[Entry]]:
    if not all(isinstance(entry["outputs"][0], str) for entry in stored["jobs"]):
        raise TypeError
    return dict(stored["inputs"]), list(stored["jobs"])


def _file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return ""
