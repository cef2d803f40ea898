"""A luminaire's table as an IES file of type C, in absolute candela."""

import textwrap

from raytrace.scene.photometry import Photometry

_LINE = 130
"""LM-63 limits a line's length."""


def encode_ies(table: Photometry) -> bytes:
    head = ["IESNA:LM-63-2002", "[TEST]", "[TESTLAB]", "[ISSUEDATE]", "[MANUFAC]", "TILT=NONE"]
    head += [f"1 -1 1 {len(table.vertical)} {len(table.horizontal)} 1 2 0 0 0", "1 1 0"]
    rows = (" ".join(map(repr, row.tolist())) for row in (table.vertical, table.horizontal, *table.candela))
    lines = (line for row in rows for line in textwrap.wrap(row, _LINE, break_on_hyphens=False))
    return "\r\n".join([*head, *lines, ""]).encode()
