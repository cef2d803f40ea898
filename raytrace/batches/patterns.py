"""File names with fields. Values are data: none can add a folder, or lead out of one."""

import re
import string
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from raytrace.errors import InputError
from raytrace.scene.problems import shown, suggestion

_UNFIT = re.compile(r"""[/\\:*?"<>|\x00-\x1f\x7f\ud800-\udfff]""")


class Ambiguous(tuple[str, ...]):
    """The value of a field that is the last word of these keys."""


@dataclass(frozen=True)
class Pattern:
    text: str
    folder: Path = Path()
    """Where a relative one starts."""

    def _pieces(self) -> list[tuple[str, str | None, str | None, str | None]]:
        try:
            return list(string.Formatter().parse(self.text))
        except ValueError as error:
            raise self._error(f"{error}; write {{{{ and }}}} for braces") from None

    def _error(self, cause: str) -> InputError:
        return InputError(None, f"the pattern {shown(self.text)}", cause)

    @property
    def root(self) -> Path:
        """The deepest folder that no field decides."""
        fixed = ""
        for literal, name, _, _ in self._pieces():
            fixed += literal
            if name is not None:
                break
        return self.folder / Path(fixed + "_").parent

    def filled(self, fields: Mapping[str, Any]) -> Path:
        name = ""
        for literal, field, spec, conversion in self._pieces():
            name += literal + ("" if field is None else self._text(field, spec or "", conversion, fields))
        return self.folder / name

    def _text(self, field: str, spec: str, conversion: str | None, fields: Mapping[str, Any]) -> str:
        if field not in fields:
            raise self._error(f"there is no field {{{field}}}; {suggestion(field, fields, 'the fields are')}")
        if isinstance(value := fields[field], Ambiguous):
            raise self._error(f"{{{field}}} could be any of {', '.join(value)}; write the whole key, as {{{value[0]}}}")
        try:
            if conversion or re.search("[0-9]{4}", spec):
                raise ValueError
            text = _UNFIT.sub("_", _spelt(value, spec))
        except (ValueError, TypeError, OverflowError):
            written = f"{field}{f'!{conversion}' if conversion else ''}:{spec}"
            raise self._error(f"{{{written}}} cannot format {shown(value)}") from None
        return text if text.strip(". ") else "_" * max(len(text), 1)


def _spelt(value: Any, spec: str) -> str:
    if isinstance(value, list | tuple | dict):
        return "_".join(_spelt(item, spec) for item in (value.values() if isinstance(value, dict) else value))
    if isinstance(value, bool) and not spec:
        return str(value).lower()
    return format(int(value) if isinstance(value, float) and spec.endswith("d") and value.is_integer() else value, spec)
