"""Wavefront MTL files, as statements. Only those of materials that a mesh uses are ever interpreted."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from raytrace.errors import InputError, Warn
from raytrace.formats.code_pages import warn_of_guessed_names
from raytrace.formats.mesh_parts import material_name
from raytrace.formats.text import decode_text
from raytrace.inputs import read_bytes
from raytrace.scene.color import Rgb
from raytrace.scene.problems import shown
from raytrace.scene.values import LARGEST

_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|1\.#)", re.IGNORECASE)
_KEYWORD = re.compile(r"[A-Za-z_][\w.:-]*")
_EXPORTER = re.compile(r"^#.*?\b(blender|sketchup|3ds max)", re.IGNORECASE | re.MULTILINE)
_RGB_FROM_XYZ = ((3.2406, -1.5372, -0.4986), (-0.9689, 1.8758, 0.0415), (0.0557, -0.2040, 1.0570))
_SYNONYMS = {
    "bump": "map_bump",
    "disp": "map_disp",
    "refl": "map_refl",
    "decal": "map_decal",
    "kt": "tf",
    "map_opacity": "map_d",
    "map_emissive": "map_ke",
    "map_roughness": "map_pr",
    "map_metallic": "map_pm",
} | dict.fromkeys(("norm", "map_kn", "map_normal", "map_tangentspacenormal"), "map_norm")


class Notes:
    """Gathers what could not be honoured, so that a feature gets one warning however many materials have it."""

    def __init__(self) -> None:
        self._subjects: dict[tuple[Path, str], dict[str, None]] = {}

    def add(self, file: Path, what: str, subject: str) -> None:
        self._subjects.setdefault((file, what), {})[subject] = None

    def report(self, warn: Warn) -> None:
        for (file, what), subjects in self._subjects.items():
            more = f" and {len(subjects) - 5} more" if len(subjects) > 5 else ""
            warn(f"{file}: {what}: {', '.join(map(shown, list(subjects)[:5]))}{more}")


@dataclass(frozen=True)
class Definition:
    """One `newmtl`."""

    file: Path
    name: str
    exporter: str
    """`blender`, `sketchup` or `3ds max` if the file's opening comments say so, since each has its own meanings."""
    notes: Notes
    statements: dict[str, tuple[int, str]] = field(default_factory=dict)
    """The line and the arguments, by keyword in lower case."""

    def note(self, what: str) -> None:
        self.notes.add(self.file, what, self.name)

    def number(self, key: str) -> float | None:
        values = self._numbers(key, self._words(key)[:1])
        return values[0] if values else None

    def color(self, key: str) -> Rgb | None:
        words = self._words(key)
        form = words.pop(0).lower() if words and words[0].lower() in ("xyz", "spectral") else None
        if form == "spectral":
            self.note("colours from spectral files are not read, and take their defaults")
            return None
        values = self._numbers(key, words[:3])
        if len(values) == 2:
            raise self._error(key, "a colour needs 1 or 3 numbers, not 2")
        if not values:
            return None
        values *= 3 // len(values)
        if form == "xyz":
            values = [sum(weight * value for weight, value in zip(row, values, strict=True)) for row in _RGB_FROM_XYZ]
        red, green, blue = (min(max(value, 0.0), LARGEST) for value in values)
        return red, green, blue

    def _words(self, key: str) -> list[str]:
        text = re.sub(r"(?<!\.)#.*", "", self.statements.get(key, (0, ""))[1])
        words = [word.rstrip(",;") for word in text.split()]
        if words and words[0].lower() == "-halo":
            self.note("d -halo is read as a plain d")
            return words[1:]
        return words

    def _numbers(self, key: str, words: list[str]) -> list[float]:
        values = [math.nan if _NOT_FINITE.match(word) else number_in(word) for word in words]
        if None in values:
            raise self._error(key, f"{shown(words[values.index(None)])} is not a number")
        finite = [value for value in values if value is not None and math.isfinite(value)]
        if len(finite) < len(values):
            self.note("numbers that are not finite take their defaults")
            return []
        return finite

    def _error(self, key: str, cause: str) -> InputError:
        return InputError(self.file, f"line {self.statements[key][0]}", cause)


def number_in(word: str) -> float | None:
    """Spaces part an MTL file's numbers, so a comma inside one can only be a decimal comma."""
    return min(max(float(word.replace(",", ".")), -LARGEST), LARGEST) if _NUMBER.fullmatch(word) else None


def read_mtl(path: Path, notes: Notes, warn: Warn) -> dict[str, Definition]:
    """Of two materials with one name, the first counts."""
    data = read_bytes(path)
    warn_of_guessed_names(path, data, ".mtl", warn)
    text = decode_text(data).rstrip("\0\x1a").replace("\N{MINUS SIGN}", "-")
    found = _EXPORTER.search(text.partition("newmtl")[0][:1000])
    exporter = found[1].lower() if found else ""
    definitions: dict[str, Definition] = {}
    current = Definition(path, "", exporter, notes)
    unfinished = ""
    for number, line in enumerate(f"{text}\n".split("\n"), 1):
        line, unfinished = unfinished + line.strip(), ""
        if not line or line.startswith(("#", "//")):
            continue
        if line.endswith("\\") and line[:-1][-1:].isspace():  # without the space, it ends a folder's name
            unfinished = line[:-1]
            continue
        keyword, *rest = line.split(maxsplit=1)
        if "\0" in line or not _KEYWORD.fullmatch(keyword):
            raise InputError(path, f"line {number}", f"{shown(keyword)} is not an MTL statement")
        if (key := keyword.lower()) == "newmtl":
            current = Definition(path, material_name("".join(rest)), exporter, notes)
            definitions.setdefault(current.name, current)
        elif rest:
            current.statements[_SYNONYMS.get(key, key)] = number, rest[0]
    return definitions
