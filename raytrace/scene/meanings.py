"""What each key means, from the docstrings of the tables."""

import ast
import inspect
from functools import cache
from itertools import pairwise

from raytrace.scene.values import Table


def meaning(table: type[Table], name: str) -> str:
    """In Markdown. It is empty for a key that tells the kind."""
    text = next((_docstrings(owner)[name] for owner in table.__mro__ if name in _docstrings(owner)), "")
    if name in table.only_for:
        text += f" Only for {' or '.join(f'`{variant}`' for variant in table.only_for[name])}."
    return text


@cache
def _docstrings(owner: type) -> dict[str, str]:
    # A generic table with its argument filled in has no source of its own.
    return field_docstrings(owner) if issubclass(owner, Table) and "[" not in owner.__name__ else {}


def field_docstrings(owner: type) -> dict[str, str]:
    """Of the class's own annotated attributes, each on one line."""
    body = ast.parse(inspect.getsource(owner)).body[0].body  # type: ignore[attr-defined]
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(after.value).split())
        for field, after in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }
