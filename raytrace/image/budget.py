"""Holds all the pictures of a scene to one limit, by their headers.

The loader reserves a scene's pictures before it decodes any. But an importer decodes some as it meets them, and one
placed model is read before the next is opened. So when small files begin to expand to far more than their size, the
whole load is rehearsed with stand-ins for its pictures, which finds their total first.
"""

import contextlib
import io
from collections.abc import Callable
from contextvars import Context, ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from raytrace.errors import InputError

Loaded = TypeVar("Loaded")

MOST_TEXEL_BYTES = 2**33 - 4
"""Their words are addressed by a signed 32-bit number."""
# A rehearsal reads the geometry again, so pictures that compress as photographs do are spared it.
_ALWAYS_DECODED = 64 << 20
_USUAL_GROWTH = 64


class _Exceeded(Exception):
    """Not an InputError, to which readers would add the place of whichever picture began the rehearsal."""


@dataclass
class _Budget:
    rehearse: Callable[[], object] | None = None
    """None once the total is known."""
    is_rehearsal: bool = False
    sizes: dict[str | Path, int] = field(default_factory=dict)
    texel_bytes: int = 0
    file_bytes: int = 0


_active: ContextVar[_Budget | None] = ContextVar("budget", default=None)


def bytes_per_texel(channels: int, is_8_bit: bool) -> int:
    """Bytes are packed four to a texel. Anything wider becomes floats, and grey is spread over RGBA."""
    return 4 if is_8_bit else 12 if channels == 3 else 16


def within_budget(source: Path | None, load: Callable[[], Loaded]) -> Loaded:
    """`load` may be called twice, and must change nothing outside what it returns."""
    if _active.get():
        return load()

    def rehearse() -> None:
        _active.set(_Budget(is_rehearsal=True))
        with contextlib.suppress(InputError):  # It is the fault of a stand-in, or else the real load will meet it.
            load()

    # In an empty context a batch remembers nothing, and so keeps no stand-in.
    token = _active.set(_Budget(lambda: Context().run(rehearse)))
    try:
        return load()
    except _Exceeded as excess:
        raise InputError(source, None, str(excess)) from None
    finally:
        _active.reset(token)


def reserve(name: str | Path, data: bytes | None = None, *, is_probe: bool = False) -> None:
    """Counts a picture, once however often it is named. Without `data`, the header is read from the file `name`."""
    if (budget := _active.get()) is None:
        return
    from raytrace.image.claims import claimed_layout

    with contextlib.suppress(OSError, ValueError):  # Reading it will say why.
        key = name.resolve() if isinstance(name, Path) else name
        if key in budget.sizes:
            return
        with Path(name).open("rb") if data is None else io.BytesIO(data) as stream:
            pixels, channels, is_8_bit = claimed_layout(stream)
            budget.file_bytes += stream.seek(0, io.SEEK_END)
        budget.sizes[key] = pixels * (bytes_per_texel(3, False) if is_probe else bytes_per_texel(channels, is_8_bit))
        budget.texel_bytes += budget.sizes[key]
    if budget.texel_bytes > MOST_TEXEL_BYTES:
        largest, size = max(budget.sizes.items(), key=lambda item: item[1])
        raise _Exceeded(
            f"the textures and probes must take less than 8 GiB, but the first {len(budget.sizes):,} take "
            f"{budget.texel_bytes / 2**30:.1f} GiB, and the largest of those, {largest}, takes {size / 2**20:,.0f} MiB"
        )


def all_are_reserved() -> None:
    """Spares the load a rehearsal."""
    if budget := _active.get():
        budget.rehearse = None


def may_decode(name: str | Path, data: bytes) -> bool:
    """False in a rehearsal."""
    if (budget := _active.get()) is None:
        return True
    reserve(name, data)
    if budget.rehearse and budget.texel_bytes > _ALWAYS_DECODED + _USUAL_GROWTH * budget.file_bytes:
        budget.rehearse()
        budget.rehearse = None
    return not budget.is_rehearsal
