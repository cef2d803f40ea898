"""Reads PNG, JPEG, TIFF, TGA, BMP and WebP with Pillow, guarding against what it would misread in silence."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageFile, PngImagePlugin, UnidentifiedImageError

from raytrace.errors import InputError, Warn
from raytrace.image.checks import IgnoredMetadata, check_growth, check_size, clean_floats
from raytrace.image.pillow_modes import plain_pixels, tiff_tag
from raytrace.image.pillow_padding import check_jpeg_is_whole, check_png_is_whole, check_tiff_is_whole
from raytrace.image.pillow_wide import is_wide_colour, wide_pixels
from raytrace.image.quiet import silenced

# The best that each compression can do: 1 bit for a JPEG block, 1,032 to 1 on a 1-bit PNG, 128 to 2 for TGA.
_MOST_PIXELS_PER_BYTE = {"JPEG": 512, "PNG": 8 * 1032, "TGA": 64}
_SEPARATE_PLANES = 2


def decode_with_pillow(data: bytes, kind: str, name: str | Path, warn: Warn) -> NDArray:
    """`kind` is Pillow's name for the format."""
    pixels = pillow_values(data, kind, name, warn)
    return clean_floats(pixels, name, warn) if pixels.dtype == np.float32 else pixels


def pillow_values(data: bytes, kind: str, name: str | Path, warn: Warn) -> NDArray:
    """With any NaN or negative value left in."""

    def reopen() -> ImageFile.ImageFile:
        return Image.open(io.BytesIO(data), formats=[kind])

    with _failure_as_input_error(kind, name):
        image = reopen()
        check_size(image.width, image.height, name)
        if kind in _MOST_PIXELS_PER_BYTE and image.width * image.height > _MOST_PIXELS_PER_BYTE[kind] * len(data):
            raise InputError(name, "header", f"{len(data):,} bytes cannot hold {image.width}x{image.height} pixels")
        most = _MOST_PIXELS_PER_BYTE["PNG"] * len(data)
        check_growth(image.width, image.height, most, f"a file of {len(data):,} bytes", name)
        if kind == "PNG":
            reopen().verify()
        if kind == "TIFF":
            _check_tiff_planes(image, name)
            check_tiff_is_whole(image, name)
        pixels: NDArray = wide_pixels(reopen) if is_wide_colour(image) else plain_pixels(image, name)
        if kind == "PNG":
            check_png_is_whole(data, pixels, name)
        if kind == "JPEG":
            check_jpeg_is_whole(data, image, name)
        ignored = _ignored_metadata(image)
    for feature in ignored:
        warn(IgnoredMetadata(f"{name}: {feature}"))
    return pixels


def pillow_layout(stream: BinaryIO, kind: str) -> tuple[int, int, bool]:
    """Pixels, channels, and whether they are 8-bit. The channels are right only if they are not."""
    with _failure_as_input_error(kind, ""):
        image = Image.open(stream, formats=[kind])
        is_wide = is_wide_colour(image) or image.mode.startswith(("I", "F"))
        channels = 3 if image.mode == "CMYK" else len(image.getbands()) + ("transparency" in image.info)
        return image.width * image.height, channels, not is_wide


@contextmanager
def _failure_as_input_error(kind: str, name: str | Path) -> Iterator[None]:
    with silenced():
        # `check_size` stands in for Pillow's own limit, which is below a 16k texture.
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        # Photoshop's history of a document can pass the megabyte that Pillow allows one chunk.
        chunk_limit, PngImagePlugin.MAX_TEXT_CHUNK = PngImagePlugin.MAX_TEXT_CHUNK, PngImagePlugin.MAX_TEXT_MEMORY
        try:
            yield
        except InputError:
            raise
        except UnidentifiedImageError as error:
            cause = f"the {kind} file is damaged or cut short, or of a kind that cannot be read"
            hint = "; save floating-point colour as EXR, and 16-bit grey with alpha as PNG" if kind == "TIFF" else ""
            raise InputError(name, "header", cause + hint) from error
        except Exception as error:  # Pillow's decoders raise many types on bad data.
            raise InputError(name, f"{kind} data", f"the file is damaged or cut short ({error})") from error
        finally:
            Image.MAX_IMAGE_PIXELS, PngImagePlugin.MAX_TEXT_CHUNK = limit, chunk_limit


def _check_tiff_planes(image: ImageFile.ImageFile, name: str | Path) -> None:
    in_planes = tiff_tag(image, ExifTags.Base.PlanarConfiguration) == _SEPARATE_PLANES
    if in_planes and (is_wide_colour(image) or image.mode in ("LA", "PA")):
        raise InputError(name, "header", "this kind of TIFF cannot be read from separate planes; save it interleaved")


def _ignored_metadata(image: Image.Image) -> list[str]:
    ignored = []
    profile = image.info.get("icc_profile") or b""
    # A profile's name is ASCII or UTF-16.
    if profile[16:20] == b"RGB " and b"srgb" not in profile.replace(b"\0", b"").lower():
        ignored.append("its colour profile is not sRGB and was ignored; colours are read as sRGB")
    gamma = image.info.get("gamma")
    if gamma and abs(gamma - 1 / 2.2) > 0.02 and not profile and "srgb" not in image.info:
        ignored.append(f"its gamma of {1 / gamma:.2g} was ignored; colours are read as sRGB, and data as linear")
    if image.format != "TIFF" and "exif" in image.info and _is_turned(image):
        ignored.append("its EXIF orientation was ignored; the pixels are used as stored")
    return ignored


def _is_turned(image: Image.Image) -> bool:
    try:
        return bool(image.getexif().get(ExifTags.Base.Orientation, 1) > 1)
    except Exception:  # Damaged EXIF, of which Pillow raises many types, costs no pixels.
        return False
