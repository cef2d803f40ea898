"""Names in files that are not Unicode. Such a file does not say what its code page is, so they may be misread."""

import re
from pathlib import Path

from raytrace.errors import Warn
from raytrace.formats.text import WINDOWS_1252, decode_text, is_mostly_utf8, is_unicode
from raytrace.scene.problems import shown

_OTHER_CODE_PAGES = ("utf-8", "gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1253", "cp1254")
_BYTE_OF = {letter: bytes([code]) for code, letter in enumerate(WINDOWS_1252)}
_ASCII = bytes(range(128))
_REST = rb"[ \t]+([^\r\n]*)"
# By suffix. The group is text that may be a name or a path; a match without it is a comment.
_NAMES = {
    ".obj": rb"(?i)#[^\r\n]*|(?:usemtl|mtllib)" + _REST,
    ".mtl": rb"(?i)#[^\r\n]*|(?:newmtl|map_\w+|bump|disp|norm)" + _REST,
    ".ply": rb"(?i)TextureFile" + _REST,
    ".toml": rb"""#[^\r\n]*|("[^"\r\n]*"|'[^'\r\n]*'|[^\s#"'=.\[\]]+)""",
    ".json": rb'"((?:\\.|[^"\\])*)"?',
    ".gltf": rb'"(?:name|uri)"\s*:\s*"((?:\\.|[^"\\])*)',
    ".pbrt": rb'#[^\r\n]*|"([^"\r\n]*)"?',
    ".xml": rb"""(?s)<!--.*?(?:-->|\Z)|("[^"]*"|'[^']*')""",
}
_DECLARED = re.compile(rb"""\s*<\?xml\s[^<>]*?encoding\s*=\s*["']([\w.-]+)""")


def warn_of_guessed_names(path: Path, data: bytes, suffix: str, warn: Warn) -> None:
    """Once, at the first name that is not read as UTF-8. `suffix` gives the syntax."""
    if suffix not in _NAMES or is_unicode(data) or _is_as_declared(data):
        return
    is_sure = is_unicode if is_mostly_utf8(data) else bytes.isascii
    # In most such files it is one comment at the top, and the rest need not be searched.
    last_letter = len(data.rstrip(_ASCII))
    for match in re.finditer(_NAMES[suffix], data[: last_letter + 1000]):
        if match[1] and not is_sure(match[1]):
            line = len(data[: match.start(1) + 1].splitlines())
            name = shown(decode_text(match[1]).strip("\"' \t"))
            warn(f"{path}: line {line}: the file is not UTF-8, so {name} is a guess at this name; save it as UTF-8")
            return


def other_readings(name: str) -> list[str]:
    """What `name` would be if its file had been read in another code page, the commonest first."""
    if name.isascii():
        return []
    # Some bytes of another code page pass for UTF-8 by chance.
    as_utf8 = [letter.encode(errors="replace") for letter in name]
    stored = b"".join(map(_BYTE_OF.get, name, as_utf8)), b"".join(as_utf8)
    readings = (data.decode(code_page, "replace") for data in stored for code_page in _OTHER_CODE_PAGES)
    return [each for each in dict.fromkeys(readings) if each != name and "\N{REPLACEMENT CHARACTER}" not in each]


def _is_as_declared(data: bytes) -> bool:
    try:
        return bool((declared := _DECLARED.match(data)) and data.decode(declared[1].decode()))
    except (LookupError, ValueError):
        return False
