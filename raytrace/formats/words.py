"""Splits large text files into words and numbers with array operations, a block of lines at a time."""

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError
from raytrace.formats.numbers import parse_floats
from raytrace.formats.text import as_utf8

BLOCK_BYTES = 1 << 20
"""Small enough that the temporary arrays stay in the processor's cache."""
SOFT_BREAK = b"\v"
"""Stands for a line end that does not end the statement. It is white space, but counts in line numbers."""

_KEY_BYTES = 8
_KEY_MASKS = np.array([(1 << 8 * length) - 1 for length in range(_KEY_BYTES + 1)], np.uint64)
_LOWER_CASE = np.uint64(0x2020202020202020)
# Straight after a letter that is not ASCII, one is more likely the second byte of a Chinese or Japanese letter.
_NO_BREAK_SPACES = re.compile(rb"\xc2\xa0(?<![\x80-\xff]..)(?:\xc2\xa0)*")
_WINDOWS_NAN = re.compile(rb"\.#(?:IND|INF|QNAN|SNAN)\w*(?:[-+]\d+)?")


def plain_text(path: Path, data: bytes) -> bytes:
    """UTF-8 with LF line ends, ordinary spaces, and no padding at the end."""
    text = as_utf8(data.removesuffix(b"\x1a")).rstrip(b"\0\x1a")
    if (zero := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, zero) + 1
        raise InputError(path, f"line {line}", "binary data where text was expected")
    if not text.isascii():
        text = _NO_BREAK_SPACES.sub(b" ", text).replace("\N{MINUS SIGN}".encode(), b"-")
    if b"#" in text:
        # Old Windows programs print NaN as -1.#IND, which would otherwise pass for -1 and a comment.
        *pieces, last = _WINDOWS_NAN.split(text)
        text = b"nan".join([piece.removesuffix(b"1") for piece in pieces] + [last])
    return text


def key_of(word: str) -> int:
    """What `Words.keys` gives for this word."""
    start = word.lower().encode()[:_KEY_BYTES]
    return int.from_bytes(bytes(byte | 0x20 for byte in start), "little")


class Words:
    """The words of some whole lines. Methods take and give the numbers of words, counted from 0."""

    def __init__(self, path: Path, text: bytes, first_line: int) -> None:
        self.path, self.first_line = path, first_line
        self._text = b"\n" + text + b"\n".ljust(_KEY_BYTES)
        self._bytes = np.frombuffer(self._text, np.uint8)
        blank = self._bytes <= ord(" ")
        edges = np.flatnonzero(blank[1:] != blank[:-1]) + 1
        self._starts, self._ends = edges[::2].copy(), edges[1::2]
        after_break = np.searchsorted(self._starts, np.flatnonzero(self._bytes == ord("\n")))
        sizes = np.diff(after_break)
        self.heads: NDArray[np.intp] = after_break[:-1][sizes > 0]
        """The first word of each line that has any."""
        self.sizes: NDArray[np.intp] = sizes[sizes > 0]
        """How many words each of those lines has."""

    def __len__(self) -> int:
        return len(self._starts)

    def word(self, word: int | np.integer) -> str:
        return self._text[self._starts[word] : self._ends[word]].decode(errors="replace")

    def keys(self, words: NDArray[np.intp]) -> NDArray[np.uint64]:
        """The first eight bytes of each word in lower case, as one number to compare with `key_of`."""
        windows: NDArray[np.uint64] = np.ndarray(len(self._text) - _KEY_BYTES + 1, "<u8", self._text, strides=(1,))
        starts = self._starts[words]
        return (windows[starts] | _LOWER_CASE) & _KEY_MASKS[np.minimum(self._ends[words] - starts, _KEY_BYTES)]

    def text_of(self, firsts: NDArray[np.intp], counts: NDArray[np.intp]) -> bytes:
        """Runs of words, in the file's order and none empty, each followed by white space."""
        bounds = np.stack([self._starts[firsts], self._ends[firsts + counts - 1] + 1], axis=1).ravel()
        wanted = np.zeros(len(bounds), bool)
        wanted[1::2] = True
        mask = np.repeat(wanted, np.diff(bounds, prepend=0))
        return self._bytes[: len(mask)][mask].tobytes()

    def floats(self, firsts: NDArray[np.intp], counts: NDArray[np.intp]) -> NDArray[np.float64]:
        """The numbers in runs of words, one run after another."""
        text, count = self.text_of(firsts, counts), int(counts.sum())
        if (parsed := parse_floats(text, count)) is not None:
            return parsed
        for word in spread(firsts, counts):
            if parse_floats(self.word(word).encode(), 1) is None:
                hint = "; use a decimal point, and spaces between numbers" if "," in self.word(word) else ""
                raise self.error(word, f"{self.quoted(word)} is not a number{hint}")
        raise self.control_character_error()

    def quoted(self, word: int | np.integer) -> str:
        return repr(self.word(word)[:40])

    def place(self, word: int | np.integer) -> str:
        return self._place_of_byte(int(self._starts[word]))

    def error(self, word: int | np.integer, cause: str) -> InputError:
        return InputError(self.path, self.place(word), cause)

    def control_character_error(self) -> InputError:
        """For text whose words are each valid, so that the fault is between them."""
        control = (self._bytes < ord(" ")) & ~np.isin(self._bytes, list(b"\t\n\v\f"))
        return InputError(self.path, self._place_of_byte(int(control.argmax())), "a control character among numbers")

    @cached_property
    def _breaks(self) -> NDArray[np.intp]:
        return np.flatnonzero((self._bytes == ord("\n")) | (self._bytes == ord(SOFT_BREAK)))

    @property
    def next_line(self) -> int:
        return self.first_line + len(self._breaks) - 2  # less the two that pad the text

    def _place_of_byte(self, offset: int) -> str:
        return f"line {self.first_line + np.searchsorted(self._breaks, offset) - 1}"


def blocks_of_words(path: Path, text: bytes, start: int = 0) -> Iterator[Words]:
    line = text.count(b"\n", 0, start) + 1
    while start < len(text):
        end = text.find(b"\n", start + BLOCK_BYTES) + 1 or len(text)
        words = Words(path, text[start:end], line)
        if len(words):
            yield words
        start, line = end, words.next_line


def spread(firsts: NDArray[np.integer], counts: NDArray[np.integer], step: int = 1) -> NDArray[np.intp]:
    """The ranges that begin at `firsts` and have `counts` members, joined."""
    before = np.cumsum(counts, dtype=np.intp) - counts
    members = np.repeat(firsts - before * step, counts)
    members += np.arange(0, len(members) * step, step)
    return members
