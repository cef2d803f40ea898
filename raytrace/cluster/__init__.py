"""Renders on Dask workers."""

import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from raytrace.errors import InputError

MOST_WORKERS = MOST_PARTS = 4096
_TLS_KEYS = ("ca_file", "cert", "key")


@dataclass(frozen=True)
class ClusterRequest:
    """It is false if no cluster is asked for. Making one checks it, and starts nothing."""

    workers: int | None = None
    scheduler: Any = None
    """An address, or a `distributed.Client`."""
    split: int | None = None
    tls: Mapping[str, str] | None = None

    def __bool__(self) -> bool:
        return self.workers is not None or self.scheduler is not None

    def __post_init__(self) -> None:
        for name, number, most in ("workers", self.workers, MOST_WORKERS), ("split", self.split, MOST_PARTS):
            if number is not None and (not isinstance(number, int) or not 1 <= number <= most):
                raise InputError(None, name, f"must be a whole number from 1 to {most:,}, not {number!r}")
        if self.workers is not None and self.scheduler is not None:
            raise InputError(None, "scheduler", "give workers or a scheduler, not both")
        if self.split and not self:
            raise InputError(None, "split", "needs workers or a scheduler")
        if self.tls and not (isinstance(self.scheduler, str) and self.scheduler.startswith("tls://")):
            raise InputError(None, "tls", "needs a scheduler whose address starts with tls://")
        for name, path in (self.tls or {}).items():
            if name not in _TLS_KEYS or not Path(path).is_file():
                raise InputError(path, f"tls.{name}", "no such file" if name in _TLS_KEYS else "is no setting of TLS")
        if self and not all(map(importlib.util.find_spec, ["distributed", *["cryptography"] * bool(self.workers)])):
            how = "run `pip install '.[cluster]'` in raytrace's folder, or `pip install distributed cryptography`"
            raise InputError(
                None, "workers" if self.workers else "scheduler", f"needs the extra raytrace[cluster]; {how}"
            )

    def refuse(self, **local_options: object) -> None:
        """Any that is not None."""
        for name, value in local_options.items():
            if value is not None:
                raise InputError(
                    None, name, "is for a render in this process, and does not go with workers or a scheduler"
                )
