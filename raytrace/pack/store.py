"""Collects records and plain words into one array."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytrace.kernels.records import Record


def aligned_zeros(shape: tuple[int, ...], dtype: type[np.generic]) -> NDArray[Any]:
    """Starts on a cache line, so that no row of eight lanes straddles two."""
    size = int(np.prod(shape))
    spare = np.zeros(size + 16, dtype)
    skip = -spare.ctypes.data % 64 // spare.itemsize
    return spare[skip : skip + size].reshape(shape)


class Store:
    def __init__(self) -> None:
        self._chunks: list[NDArray[Any]] = []
        self.size = 0

    def add_words(self, words: NDArray[Any]) -> int:
        """Returns their address. They are read when the store is finished, so they can be filled in until then."""
        address = self.size
        self._chunks.append(words)
        self.size += words.nbytes // 4
        return address

    def add_floats(self, values: ArrayLike) -> int:
        return self.add_words(np.ascontiguousarray(values, np.float32))

    def add_ints(self, values: ArrayLike) -> int:
        return self.add_words(np.ascontiguousarray(values, np.int32))

    def reserve(self, record: type[Record], count: int = 1, /, **fields: ArrayLike) -> tuple[int, NDArray[np.void]]:
        rows = np.zeros(count, record.DTYPE)
        for name, value in fields.items():
            rows[name] = value
        return self.add_words(rows), rows

    def add(self, record: type[Record], /, **fields: ArrayLike) -> int:
        return self.reserve(record, 1, **fields)[0]

    def holds(self, record: type[Record]) -> bool:
        return any(chunk.dtype is record.DTYPE for chunk in self._chunks)

    def finish(self) -> NDArray[np.int32]:
        """Never empty, since a GPU buffer cannot be."""
        chunks = [chunk.reshape(-1).view(np.int32) for chunk in self._chunks if chunk.size]
        return chunks[0] if len(chunks) == 1 else np.concatenate(chunks or [np.zeros(1, np.int32)])
