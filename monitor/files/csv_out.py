"""Write CSV that a spreadsheet opens without running any of it."""

import csv
import io
from collections.abc import Iterable, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _looks_like_formula(text) else text


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell.startswith("'") and _looks_like_formula(cell) else cell


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Numbers stay numbers, and None is an empty cell. Parts of a file can be joined."""
    out = io.StringIO()
    csv.writer(out).writerows([_cell(value) for value in row] for row in rows)
    return out.getvalue()


def _looks_like_formula(text: str) -> bool:
    # Text that already has apostrophes gets one more, so that taking one off is always right.
    return text.lstrip("' ").startswith(_FORMULA_STARTS)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return as_text(value) if isinstance(value, str) else value
