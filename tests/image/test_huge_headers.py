"""A picture's size must be borne out by its data before it is allocated."""

import io
import struct

import numpy as np
import OpenEXR
import pytest
from PIL import Image

from raytrace.errors import InputError
from raytrace.formats.limits import texel_bytes
from raytrace.formats.native.pictures import encode_picture
from raytrace.image.budget import bytes_per_texel
from raytrace.image.claims import claimed_layout
from raytrace.image.exr_read import exr_contents
from raytrace.image.hdr_write import encode_hdr
from raytrace.image.pfm import encode_pfm


def test_old_hdr_runs(decode):
    def one_line(*repeats):
        count = 1 + int.from_bytes(bytes(repeats), "little")
        runs = b"".join(bytes([1, 1, 1, each]) for each in repeats)
        return b"#?RADIANCE\n\n-Y 1 +X %d\n\x09\x09\x09\x80" % count + runs

    with pytest.raises(InputError, match="picture: header: a size of 251658241x1 is over the limit .* 50 bytes"):
        decode(one_line(0, 0, 0, 15))
    assert decode(one_line(0, 0, 1)).shape == (1, 65537, 3)


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_tiff(decode, compression):
    Image.new("RGB", (19, 19)).save(file := io.BytesIO(), "TIFF", compression=compression)
    with pytest.raises(InputError, match="picture: header: a size of 16000x16000 is over the limit"):
        decode(file.getvalue().replace(struct.pack("<2I", 1, 19), struct.pack("<2I", 1, 16000)))


@pytest.fixture
def exr_with(tmp_path):
    def exr_with(window, side):
        OpenEXR.File({}, {"Y": np.zeros((19, 19), np.float32)}).write(str(tmp_path / "a.exr"))
        start, name, rest = (tmp_path / "a.exr").read_bytes().partition(window)
        return start + name + rest.replace(struct.pack("<2i", 18, 18), struct.pack("<2i", side - 1, side - 1), 1)

    return exr_with


@pytest.mark.parametrize(("window", "source"), [(b"dataWindow", "a file of"), (b"displayWindow", "window of 19x19")])
def test_exr(decode, exr_with, window, source):
    with pytest.raises(InputError, match=f"picture: header: a size of 16000x16000 is over the limit .*{source}"):
        decode(exr_with(window, 16000))


def test_a_small_crop_of_a_large_render_is_read(exr_with):
    assert exr_contents(exr_with(b"displayWindow", 6000), "picture", print)[0].shape[:2] == (6000, 6000)


def saved(mode, kind):
    Image.new(mode, (5, 3)).save(file := io.BytesIO(), kind)
    return file.getvalue()


def test_a_header_gives_the_size_of_the_texels(decode):
    files = [encode_picture(np.ones((3, 5, count), kind))[1] for kind in "BHf" for count in (1, 2, 3, 4)]
    files += [encode(np.ones((3, 5, 3), np.float32)) for encode in (encode_hdr, encode_pfm)]
    files += [saved("RGB", kind) for kind in ("JPEG", "TIFF", "TGA", "BMP", "WEBP")]
    for data in [*files, saved("F", "TIFF"), saved("I;16", "PNG"), saved("P", "PNG")]:
        pixels, channels, is_8_bit = claimed_layout(io.BytesIO(data))
        assert pixels * bytes_per_texel(channels, is_8_bit) == texel_bytes(decode(data))
