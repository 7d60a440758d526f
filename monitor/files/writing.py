"""Write CSV that a spreadsheet shows as it is, and that reads back to the same values."""

from collections.abc import Iterable

from monitor.files.columns import cell_text
from monitor.files.csv_out import as_text


def csv_line(values: Iterable[object]) -> str:
    return ",".join(map(csv_cell, values)) + "\n"


def csv_cell(value: object) -> str:
    """An apostrophe keeps text such as `=1+1` from being run as a formula."""
    if not isinstance(value, str):
        return "" if value is None else str(value).lower().removesuffix(".0")
    text = " ".join(value.split())
    # Reading also takes the apostrophe off '007, which is how people keep its zeros.
    text = as_text(text) if cell_text(text) == text else f"'{text}"
    is_plain = not any(mark in text for mark in '",;')
    return text if is_plain else '"{}"'.format(text.replace('"', '""'))
