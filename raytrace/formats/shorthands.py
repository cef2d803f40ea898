"""The options that stand for a key of the scene, and the short spellings of their values."""

import re

OPTION_KEYS = {
    "spp": "render.spp",
    "size": "image.size",
    "seed": "render.seed",
    "max_bounces": "render.max_bounces",
    "time": "render.time",
    "time_limit": "render.time_limit",
    "noise_target": "render.noise_target",
    "transparent": "image.transparent",
    "aov": "image.passes",
    "denoise": "image.denoise",
    "crop": "image.crop",
    "mask": "image.mask",
    "background": "image.background",
    "lines": "image.lines",
    "stereo": "camera.stereo",
    "clamp": "render.clamp",
}
_NUMBER = "([0-9]{1,12})"
_SIZE = rf"\s*{_NUMBER}\s*[xX×]\s*{_NUMBER}\s*"


def parse_size(text: str) -> list[int]:
    """Raises ValueError for a malformed one."""
    if not (match := re.fullmatch(_SIZE, text)):
        raise ValueError(f"{text!r} is not a width and a height such as 640x480")
    return [int(side) for side in match.groups()]


def parse_crop(text: str) -> list[int]:
    """Raises ValueError for a malformed one."""
    if match := re.fullmatch(",".join([rf"\s*{_NUMBER}\s*"] * 4), text):
        return [int(edge) for edge in match.groups()]
    if not (match := re.fullmatch(rf"{_SIZE}\+{_NUMBER}\+{_NUMBER}\s*", text)):
        raise ValueError(f"{text!r} is not left,top,right,bottom in pixels, nor WxH+LEFT+TOP")
    width, height, left, top = map(int, match.groups())
    return [left, top, left + width, top + height]


def parse_names(text: str) -> list[str]:
    return [name.strip() for name in re.split("[,;]", text)]
