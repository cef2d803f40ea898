"""What every test gives: a yes or no, and the figures behind it in several forms."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from raytrace.image.atomic import check_writable_as, write_atomically
from raytrace.verify.agreement import Agreement
from raytrace.verify.tables import encode_csv

REPORT_SUFFIXES = (".html", ".htm", ".json", ".csv")


def check_report_output(path: Path) -> None:
    check_writable_as(path, "a report", REPORT_SUFFIXES)


def without_infinities(value: Any) -> Any:
    """JSON has none, so they become null."""
    if isinstance(value, dict):
        return {key: without_infinities(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [without_infinities(each) for each in value]
    return (float(value) if math.isfinite(value) else None) if isinstance(value, float) else value


def agreement_facts(found: Agreement) -> dict[str, Any]:
    return {
        "bias": found.bias,
        "bias_margin": found.margin,
        "detectable_bias": found.detectable,
        "tests": [vars(each) | {"passed": each.passed} for each in found.findings],
    }


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(ABC):
    """What a test finds. It is true if it passed, and prints as the command does."""

    warnings: tuple[str, ...]
    """They do not fail it."""

    @property
    @abstractmethod
    def passed(self) -> bool:
        """Whether no fault was found."""

    @abstractmethod
    def _facts(self) -> dict[str, Any]: ...

    @abstractmethod
    def _lines(self) -> Iterator[str]: ...

    @abstractmethod
    def _rows(self) -> Iterator[Sequence[object]]:
        """A header first."""

    @abstractmethod
    def _page(self) -> str: ...

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'passed' if self.passed else 'failed'}>"

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return without_infinities({"version": 1, "passed": self.passed, **self._facts(), "warnings": self.warnings})

    def save(self, path: str | PathLike[str]) -> None:
        """Writes .html, .json or .csv atomically."""
        path = Path(path)
        check_report_output(path)
        if (suffix := path.suffix.lower()) == ".csv":
            write_atomically(path, encode_csv(self._rows()))
        else:
            text = json.dumps(self.to_dict(), indent=2) + "\n" if suffix == ".json" else self._page()
            write_atomically(path, text.encode())
