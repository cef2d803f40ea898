"""Bytes and text from files, however an editor or an exporter saved them."""

import codecs
from pathlib import Path

from raytrace.inputs import read_bytes

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE_BYTES = 4096
# Windows-1252 leaves five codes undefined; they keep their Latin-1 meaning.
WINDOWS_1252 = "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256))
_STRAYS = {0xDC00 + code: WINDOWS_1252[code] for code in range(128, 256)}


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path))


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark, or else Windows-1252. Every line ends in LF."""
    if encoding := _wide_encoding(data):
        text = data.decode(encoding, "replace").removeprefix("\ufeff")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = _with_strays(data)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _with_strays(data: bytes) -> str:
    if is_mostly_utf8(data):
        return data.decode("utf-8-sig", "surrogateescape").translate(_STRAYS)
    return codecs.charmap_decode(data, "strict", WINDOWS_1252)[0]


def is_mostly_utf8(data: bytes) -> bool:
    """One letter pasted from another editor must not garble the rest of a UTF-8 file."""
    valid = data.decode("utf-8", "ignore")
    letters, strays = len(valid) - len(valid.encode("ascii", "ignore")), len(data) - len(valid.encode())
    return letters > strays or data.startswith(codecs.BOM_UTF8)


def is_unicode(data: bytes) -> bool:
    """If not, its code page is a guess."""
    return data.isascii() or bool(_wide_encoding(data)) or data.decode("utf-8", "ignore").encode() == data


def as_utf8(data: bytes) -> bytes:
    """`decode_text` for readers that work on bytes. Plain ASCII, the usual large file, is not copied."""
    if data.isascii() and not _wide_encoding(data):
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data
    return decode_text(data).encode()


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, the zero high bytes of the format's own ASCII give the width and the order away.
    sample = data[:_SAMPLE_BYTES]
    zeros = [sample[lane::4].count(0) / max(len(sample[lane::4]), 1) for lane in range(4)]
    if zeros[0] < 0.1 and min(zeros[2:]) > 0.9:
        return "utf-32-le"
    if zeros[3] < 0.1 and min(zeros[:2]) > 0.9:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if odd > 0.6 and even < odd / 4:
        return "utf-16-le"
    if even > 0.6 and odd < even / 4:
        return "utf-16-be"
    return None
