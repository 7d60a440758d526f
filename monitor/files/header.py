"""Find a table's header and separator among its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from monitor.files.asides import is_decoration
from monitor.files.columns import cell_text
from monitor.files.headings import Heading, Vocabulary
from monitor.files.numbers import decimal_mark
from monitor.files.unit_rows import units_in, with_units
from monitor.files.units import split_cell, split_name
from monitor.model.errors import Problem

ALIGNED = "aligned"  # columns of fixed width

_SEPARATORS = (",", ";", "\t", "|", ALIGNED, " ")
_ALIGNED_CELL = re.compile(r"\S+(?: \S+)*")


@dataclass(frozen=True, slots=True)
class Header:
    headings: list[Heading]
    line: int
    last_line: int  # later than `line` if a row of units follows
    separator: str
    width: int  # of the rows, which may end in more or fewer separators than the header
    warnings: tuple[Problem, ...] = ()

    @property
    def known(self) -> int:
        return len({heading.column for heading in self.headings} - {None})


def find_header(lines: list[str], vocabulary: Vocabulary) -> Header | None:
    """The first row that names known columns; title rows above it are skipped.

    If no row does, it is the first row, so that the caller can say which columns it lacks.
    """
    rows: list[Header] = []
    for separator in _SEPARATORS:
        # Spaces part cells only where nothing else does.
        is_space = separator in (ALIGNED, " ")
        if is_space and any(row.known > 1 or row.known == 1 < row.width for row in rows):
            break
        found = _candidates(lines, separator, vocabulary)
        rows += [row for row in found if not is_space or row.known > max(1, row.width * 0.7 - 1)]
    if not rows:
        return None
    most = max(row.known for row in rows)
    # A title may hold a word such as "Region", so one match is not enough where a row has more.
    likely = [row for row in rows if row.known * 2 > most] or rows
    header = min(likely, key=lambda row: (row.line, -row.known, -row.width))
    below = list(_rows(lines[header.line :], header.separator))
    if below and (cells := units_in(header.headings, below[0][1])) is not None:
        line = header.line + below.pop(0)[0]
        headings, warnings = with_units(header.headings, cells, line, vocabulary)
        header = replace(header, headings=headings, last_line=line, warnings=tuple(warnings))
    width = _row_width(header, [cells for _, cells in below])
    long = [(offset, cells) for offset, cells in below if len(cells) == width > header.width]
    if header.separator == "," and long and not any(_has_point(header, row) for _, row in long):
        warning = surplus_cells(width, header.width, header.line + long[0][0])
        header = replace(header, warnings=(*header.warnings, warning))
    return replace(header, width=width)


def surplus_cells(count: int, header_count: int, line: int) -> Problem:
    """For rows with commas whose extra cells are empty, which may or may not be harmless."""
    return Problem(
        f"rows such as this have {count} cells and the header {header_count}. If a decimal comma "
        "has split a number such as -41,5, the cells from there on were misread: put quotes round "
        "such numbers, or save the file with semicolons",
        line,
    )


def aligned_cells(line: str, header_line: str) -> list[str]:
    """Each piece of the line goes under the heading that it overlaps most."""
    spans = [found.span() for found in _ALIGNED_CELL.finditer(header_line)]
    pieces = list(_ALIGNED_CELL.finditer(line))
    if len(pieces) >= len(spans):
        return [piece[0] for piece in pieces]
    cells = [""] * len(spans)
    for piece in pieces:
        overlaps = [min(end, piece.end()) - max(start, piece.start()) for start, end in spans]
        at = overlaps.index(max(overlaps))
        if cells[at] or sum(overlap > 0 for overlap in overlaps) > 1:
            return [piece[0] for piece in pieces] + ["?"] * len(spans)  # refused for its length
        cells[at] = piece[0]
    return cells


def _candidates(lines: list[str], separator: str, vocabulary: Vocabulary) -> Iterator[Header]:
    for line, cells in _rows(lines, separator):
        if cells[0].startswith("# "):
            cells[0] = cells[0][2:]  # some programs write the header as a comment
        headings = vocabulary.together(list(map(vocabulary.read, cells)))
        yield Header(headings, line, line, separator, len(cells))


def _rows(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == ALIGNED:
        lines, separator = ["\t".join(_ALIGNED_CELL.findall(line)) for line in lines], "\t"
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if not is_decoration(cells := list(map(cell_text, cells))):
                yield reader.line_num, cells
    except csv.Error:
        return


def _has_point(header: Header, cells: list[str]) -> bool:
    """Whether a quantity has a decimal point. Coordinates are often pasted from elsewhere."""
    return any(
        split_name(heading.column or "")[1] not in (None, "°")
        and decimal_mark(split_cell(cell)[0]) == "."
        for heading, cell in zip(header.headings, cells, strict=False)
    )


def _row_width(header: Header, rows: list[list[str]]) -> int:
    named = max((at for at, heading in enumerate(header.headings, 1) if heading.text), default=0)
    widths = Counter(len(cells) for cells in rows if len(cells) >= named and not any(cells[named:]))
    width, count = (widths.most_common(1) or [(header.width, 0)])[0]
    return width if count * 2 > len(rows) and header.separator != ALIGNED else header.width
