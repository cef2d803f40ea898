"""The syntax of `--set KEY=VALUE`."""

import datetime
import re
import tomllib

from raytrace.errors import InputError
from raytrace.formats.scene_syntax import MAX_DEPTH, composed
from raytrace.scene.problems import shown

_QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_ASSIGNMENT = re.compile(rf"""((?:{_QUOTED}|[^="'])*)=(.*)""", re.DOTALL)
# Bare parts are looser than TOML's, so that a name with a space or an accent needs no second layer of quotes.
_PART = re.compile(rf"""\s*({_QUOTED}|[^."'\s][^."']*)\s*(\.|\Z)""")
_LOOSE_DECIMAL = re.compile(r"[+-]?(\.[0-9]+|[0-9]+\.)")


def parse_assignment(text: str, option: str = "--set") -> tuple[str, object]:
    """Splits KEY=VALUE. The value is TOML, except that a bare word, a path or #rrggbb is a string."""
    place = f"{option} {shown(text)}"
    match = _ASSIGNMENT.fullmatch(text)
    if not match or not match[1].strip() or not match[2].strip():
        raise InputError(None, place, "must be KEY=VALUE, such as render.spp=64")
    key, value = match[1].strip(), match[2].strip()
    try:
        parse_key(key)
        return key, parse_value(value)
    except ValueError as error:
        raise InputError(None, place, str(error)) from None


def parse_key(key: str) -> tuple[str, ...]:
    """The parts of a dotted key. Raises ValueError for a malformed one."""
    parts: list[str] = []
    start = 0
    while len(parts) < MAX_DEPTH and (match := _PART.match(key, start)):
        part = _toml_value(match[1]) if match[1][0] in "\"'" else match[1].rstrip()
        if not isinstance(part, str):
            break
        parts.append(composed(part))
        if not match[2]:
            return tuple(parts)
        start = match.end()
    raise ValueError(f'{shown(key)} is not a dotted key, such as camera.fov or objects."a.b".radius')


def parse_value(text: str) -> object:
    """Raises ValueError for a malformed one."""
    value = _toml_value(text)
    if value is not None and not isinstance(value, datetime.date | datetime.time):
        return value
    if text[0] in "[{\"'":
        raise ValueError('the value is not valid TOML, such as [0, 1, 2], "text" or { file = "a.png" }')
    return float(text) if _LOOSE_DECIMAL.fullmatch(text) else text


def _toml_value(text: str) -> object:
    try:
        # Inside braces a # cannot start a comment, so 1#2.obj is not read as 1.
        document = tomllib.loads(f"outer = {{ value = {text} }}")
    except (ValueError, RecursionError):
        return None
    return document["outer"]["value"] if len(document) == len(document["outer"]) == 1 else None
