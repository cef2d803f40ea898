"""The part of a render's objects that a checkpoint holds."""

from collections.abc import Mapping
from typing import Any, ClassVar

State = Mapping[str, Any]
"""Arrays, and whatever JSON can hold."""


class Resumable:
    KEPT: ClassVar[tuple[str, ...]] = ()
    """Without their underscores these names are part of the checkpoint's format."""

    def state(self) -> dict[str, Any]:
        return {name.lstrip("_"): getattr(self, name) for name in self.KEPT}

    def restore(self, state: State) -> None:
        for name in self.KEPT:
            setattr(self, name, state[name.lstrip("_")])
