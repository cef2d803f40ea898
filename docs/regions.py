"""What the generators of the command line's and the API's pages share."""

import re
from collections.abc import Callable, Iterable, Sequence

_REGION = re.compile(r"^(<!-- generated: (.+?) -->\n).*?^(<!-- end -->)$", re.DOTALL | re.MULTILINE)


def filled(page: str, names: Iterable[str], blocks_of: Callable[[str], Iterable[str]]) -> str:
    """Rewrites what lies between `<!-- generated: NAME -->` and `<!-- end -->`. Each of `names` must have a region."""
    if odd := {region[2] for region in _REGION.finditer(page)} ^ set(names):
        raise ValueError(f"add or remove the page's regions `<!-- generated: NAME -->` for {', '.join(sorted(odd))}")
    return _REGION.sub(lambda region: region[1] + "\n\n".join(blocks_of(region[2])) + "\n" + region[3], page)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (
        "| " + " | ".join(cell.replace("|", "\\|").removesuffix(".") for cell in row) + " |" for row in [header, *rows]
    )
    return "\n".join([head, "|---" * len(header) + "|", *body])


def linked(text: str, target: str | None) -> str:
    return f"[{text}]({target})" if target else text
