"""Rows of a table that are not data: rules, fences, comments, totals and footers."""

import re
from collections.abc import Sequence

_DECORATION = re.compile(r"(?:```|~~~)\w*|:?[-=_*+]{3,}:?|-|[-+=| ]{5,}")
_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|summary|average|avg|mean|count)"
    r"(?: ?[:=(].*| (?:\d+|rows?|records?|links?)\b.*)?"
    r"|(?:generated|exported|created|printed|saved?|report|source|notes?|copyright)"
    r"(?: ?:| (?:on|at|by|from|with|time|date|generated|created)\b| \d{4}).*"
    r"|end of .*|page \d+.*|©.*|\(?\d+ (?:rows?|records?|links?)\b.*",
    re.IGNORECASE,
)


def is_decoration(cells: Sequence[str]) -> bool:
    """A Markdown fence, or a rule."""
    return all(_DECORATION.fullmatch(cell) for cell in cells if cell)


def is_summary(cells: Sequence[str]) -> bool:
    """Whether the row starts as a total or a footer does."""
    first = next((cell for cell in cells if cell), "")
    return _SUMMARY.fullmatch(first[:200].strip("*-= ")) is not None
