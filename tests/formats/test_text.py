import pytest

from raytrace.errors import InputError
from raytrace.formats.text import as_utf8, decode_text, read_text
from raytrace.inputs import read_bytes

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", ["# Stück, 5 €\nv 1 2 3\n", "v 1\nv 2"])
def test_encodings_and_line_ends(encoding, line_end, text):
    data = text.replace("\n", line_end).encode(encoding)
    assert decode_text(data) == text
    assert as_utf8(data) == text.encode()


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-32-be"])
def test_big_endian_mark(encoding):
    assert decode_text("\ufeff椅子".encode(encoding)) == "椅子"


def test_codes_that_windows_leaves_undefined_are_latin_1():
    assert decode_text(b"\x81\x80\xe9") == "\x81€é"


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("Grün 椅子 caf".encode() + b"\xe9", "Grün 椅子 café"),
        ("ü".encode("utf-8-sig") + b"\xe9\xe9\xe9", "üééé"),
        ("„Gruß“".encode("cp1252"), "„Gruß“"),  # Its last two bytes are UTF-8 by chance.
    ],
)
def test_stray_bytes_in_utf_8(data, text):
    assert decode_text(data) == text


def test_empty_file(tmp_path):
    (tmp_path / "empty").touch()
    assert read_text(tmp_path / "empty") == ""


@pytest.mark.parametrize(("name", "cause"), [("gone", "no such file"), (".", "folder"), ("a\0b", "cannot be read")])
def test_unreadable_files_are_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_bytes(tmp_path / name)
    assert caught.value.file == tmp_path / name
