"""The frames of a sequence as a GIF or an MP4."""

import contextlib
import io
import itertools
import math
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from raytrace.batches.jobs import Job, fields_of
from raytrace.batches.patterns import Pattern
from raytrace.batches.thumbnails import shown_output
from raytrace.errors import InputError, OutputError
from raytrace.image.atomic import write_atomically

_GIF_SIDE, _GIF_PIXELS = 640, 2**27
"""A GIF is made in memory, so a long one is made smaller."""


def movies_of(jobs: Sequence[Job], pattern: Pattern | None) -> list[tuple[Path, list[Job]]]:
    """Without a pattern, each is named after its first frame, less the number if that leaves them distinct."""
    moving = (job for job in jobs if job._shot and job.outputs)
    sequences = [list(group) for _, group in itertools.groupby(moving, lambda job: job._shot and job._shot.sequence)]
    firsts = [frames[0] for frames in sequences]
    if pattern is None:
        paths = [job.outputs[0].with_suffix(".gif") for job in firsts]
        short = [path.with_stem(re.sub(r"[-_. ]*[0-9]+$", "", path.stem) or "movie") for path in paths]
        named = zip(short if len(set(short)) == len(short) else paths, sequences, strict=True)
        return [(path, frames) for path, frames in named if len(frames) > 1]
    if not sequences:
        raise InputError(None, "movie", "needs frames or an orbit")
    paths = [pattern.filled(fields_of(job._row, job.index, job.parameters, job._settings)) for job in firsts]
    for path in paths:
        if path.suffix.lower() not in (".gif", ".mp4"):
            raise InputError(path, None, "a movie needs the suffix .gif or .mp4")
    if any(path.suffix.lower() == ".mp4" for path in paths):
        _ffmpeg()
    return list(zip(paths, sequences, strict=True))


def _ffmpeg() -> str:
    with contextlib.suppress(ImportError, RuntimeError):
        import imageio_ffmpeg

        return str(imageio_ffmpeg.get_ffmpeg_exe())
    if found := shutil.which("ffmpeg"):
        return found
    how = "run `pip install '.[video]'` in raytrace's folder, or `pip install imageio-ffmpeg`"
    raise InputError(None, "movie", f"an MP4 needs ffmpeg, or the extra raytrace[video]; {how}")


def write_movie(path: Path, frames: Sequence[Job]) -> None:
    assert frames[0]._shot
    fps, is_gif = frames[0]._shot.fps, path.suffix.lower() == ".gif"
    side = min(_GIF_SIDE, math.isqrt(_GIF_PIXELS // len(frames)))
    pictures = (shown_output(job.outputs, (side, side) if is_gif else None) for job in frames)
    first = next(pictures)
    rest = (picture if picture.size == first.size else picture.resize(first.size) for picture in pictures)
    write_atomically(path, _gif(first, rest, len(frames), fps) if is_gif else _mp4(first, rest, fps, path))


def _gif(first: Any, rest: Iterator[Any], count: int, fps: float) -> bytes:
    # Its delays are in hundredths of a second, and browsers slow down any below two.
    ends = [round(100 * frame / fps) for frame in range(count + 1)]
    delays = [10 * min(max(end - start, 2), 2**16 - 1) for start, end in itertools.pairwise(ends)]
    first.save(stream := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=delays, loop=0)
    return stream.getvalue()


def _mp4(first: Any, rest: Iterator[Any], fps: float, path: Path) -> bytes:
    """H.264 as every player takes it: even sides, and colour at half the resolution."""
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{first.width}x{first.height}", "-r", repr(fps), "-i", "-"]
    filters = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p"
    colour = ["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"]
    coding = ["-vf", filters, "-c:v", "libx264", "-crf", "17", *colour, "-movflags", "+faststart"]
    try:
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
            command = [_ffmpeg(), "-loglevel", "error", *source, *coding, "movie.mp4"]
            with contextlib.suppress(BrokenPipeError):
                with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log) as process:
                    assert process.stdin
                    for picture in itertools.chain([first], rest):
                        process.stdin.write(picture.tobytes())
            if process.wait():
                log.seek(0)
                raise OSError(f"ffmpeg failed: {log.read().decode(errors='replace').strip()}")
            return Path(folder, "movie.mp4").read_bytes()
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error
