"""Builds HTML in which all text is escaped unless it came from here."""

import base64
import html
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import Any

import numpy as np

from raytrace.errors import printable
from raytrace.image.display import display_pixels
from raytrace.image.png_write import encode_png
from raytrace.verify.evidence import Floats
from raytrace.verify.report.wording import duration, headline
from raytrace.version import VERSION

_MOST_SIDE = 480
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Html(str):
    pass


def _escaped(text: str) -> str:
    return text if isinstance(text, Html) else html.escape(printable(text))


def tag(name: str, /, *children: str, **attributes: str) -> Html:
    """An attribute's name may end in an underscore, and one inside it is a hyphen."""
    pairs = "".join(f' {key.rstrip("_").replace("_", "-")}="{_escaped(text)}"' for key, text in attributes.items())
    end = "" if name in ("img", "meta") else f"</{name}>"
    return Html(f"<{name}{pairs}>{''.join(map(_escaped, children))}{end}\n")


def table(rows: Iterable[Sequence[str]], has_header: bool = True) -> Html:
    def cell(text: str, is_header: bool) -> Html:
        return tag("th" if is_header else "td", text, **({"class_": "bad"} if text in ("FAILED", "NO") else {}))

    lines = (
        tag("tr", *(cell(text, (number if has_header else column) == 0) for column, text in enumerate(row)))
        for number, row in enumerate(rows)
    )
    return tag("div", tag("table", *lines), class_="scrolls")


def embedded(data: bytes, media_type: str, description: str) -> Html:
    return tag("img", src=f"data:{media_type};base64,{base64.b64encode(data).decode()}", alt=description)


def picture(rgb: Floats, caption: str, exposure: float = 0.0, tonemap: str = "soft") -> Html:
    """A large one loses pixels and is not averaged, so that its noise looks as it is."""
    step = -(-max(rgb.shape[:2]) // _MOST_SIDE)
    png = encode_png(display_pixels(rgb[::step, ::step].astype(np.float32), None, exposure, tonemap, 8))
    return tag("figure", embedded(png, "image/png", caption), tag("figcaption", caption))


def page(title: str, facts: dict[str, Any], *sections: str) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Html(resources.files("raytrace.verify.report").joinpath("style.css").read_text())),
    )
    origin = f"raytrace {VERSION}, seed {facts['seed']}, tolerance {facts['tolerance']:.2%}"
    body = tag(
        "body",
        tag("h1", title),
        tag("p", headline(facts), class_="verdict " + ("good" if facts["passed"] else "bad")),
        *(tag("p", f"Warning: {warning}", class_="warning") for warning in facts["warnings"]),
        *sections,
        tag("footer", f"{origin}; {duration(facts['seconds']['total'])} in all."),
    )
    return "<!DOCTYPE html>\n" + tag("html", head, body, lang="en")
