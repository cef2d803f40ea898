"""Writes Radiance pictures (Ward, "Real Pixels", Graphics Gems II)."""

import numpy as np
from numpy.typing import NDArray

from raytrace.image.bands import row_bands
from raytrace.image.hdr_scanlines import RUN_FLAG, RUN_LENGTH_WIDTHS

_DARKEST, _BRIGHTEST = 1e-32, 1.7e38
_SHORTEST_RUN, _LONGEST_PACKET = 4, 127


def encode_hdr(rgb: NDArray[np.float32], comments: bytes = b"") -> bytes:
    """Run-length RGBE, or flat RGBE at the widths for which the format has no run lengths."""
    height, width, _ = rgb.shape
    parts = [b"#?RADIANCE\n", comments, f"FORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode()]
    for rows in row_bands(height, width):
        planes = _rgbe_planes(rgb[rows])
        parts.append(_run_length_rows(planes) if width in RUN_LENGTH_WIDTHS else planes.swapaxes(1, 2).tobytes())
    return b"".join(parts)


def _rgbe_planes(rgb: NDArray[np.float32]) -> NDArray[np.uint8]:
    """(rows, 4, width). Mantissas round down, because a reader adds half a step."""
    colour = np.ascontiguousarray(rgb.swapaxes(1, 2)).clip(0, _BRIGHTEST)
    colour[np.isnan(colour)] = 0
    peak = colour.max(axis=1)
    lit = peak > _DARKEST
    _, exponent = np.frexp(np.maximum(peak, _DARKEST))
    planes = np.empty((len(rgb), 4, rgb.shape[1]), np.uint8)
    planes[:, :3] = colour * np.ldexp(lit.astype(np.float32), 8 - exponent)[:, None]
    planes[:, 3] = (exponent + 128) * lit
    return planes


def _run_length_rows(planes: NDArray[np.uint8]) -> bytes:
    """Cut every plane of every row into packets: a count, then one byte to repeat or that many bytes to copy."""
    rows, _, width = planes.shape
    values = planes.ravel()
    repeats = np.append(False, values[1:] == values[:-1])
    in_run = _in_long_run(repeats)
    begins_packet = in_run & ~repeats
    begins_packet[1:] |= in_run[1:] != in_run[:-1]
    begins_packet.reshape(-1, width)[:, ::_LONGEST_PACKET] = True

    starts = np.flatnonzero(begins_packet)
    lengths = np.diff(starts, append=values.size)
    is_run = in_run[starts]
    stored = np.where(is_run, 1, lengths)
    offsets = np.cumsum(stored) - stored
    packets = np.insert(values[begins_packet | ~in_run], offsets, lengths + RUN_FLAG * is_run)

    first_packets = np.flatnonzero(starts % (4 * width) == 0)
    row_offsets = offsets[first_packets] + first_packets
    return np.insert(packets, row_offsets.repeat(4), np.tile([2, 2, *divmod(width, 256)], rows)).tobytes()


def _in_long_run(repeats: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which values belong to a run worth a packet, given which equal the one before."""
    count = len(repeats) - _SHORTEST_RUN + 1
    opens_run = np.logical_and.reduce([repeats[step : step + count] for step in range(1, _SHORTEST_RUN)])
    in_run = np.zeros_like(repeats)
    for step in range(_SHORTEST_RUN):
        in_run[step : step + count] |= opens_run
    return in_run
