"""A row of units below a table's header."""

import re
from collections.abc import Sequence
from dataclasses import replace

from monitor.files.headings import Heading, Match, Vocabulary
from monitor.files.units import converts, origin_of, plain_unit, split_name, unit_named
from monitor.model.errors import InputError, Problem

# What stands for no unit, or says only how a coordinate is spelled.
_NO_UNIT = re.compile(r"[-–—]*|n/?a|none|count", re.IGNORECASE)
_NOTATION = re.compile(r"[dms°º'\"′″ :.-]+|dec(?:imal|\.)? ?(?:deg\w*|°)?", re.IGNORECASE)


def units_in(headings: Sequence[Heading], row: Sequence[str]) -> list[str] | None:
    """The cells of the row below the header, or None if it is no row of units."""
    cells = list(row)
    for at, (heading, cell) in enumerate(zip(headings, row, strict=False)):
        if " ".join(cell.split()) == heading.text:  # the heading is merged down over this row
            cells[at] = ""
    return cells if not any(cells) or _is_unit_row(headings, cells) else None


def _is_unit_row(headings: Sequence[Heading], cells: Sequence[str]) -> bool:
    pairs = zip(headings, cells, strict=False)
    measured = [(heading, cell) for heading, cell in pairs if cell and _own_unit(heading)]
    words = [cell for cell in cells if cell]
    has_units = any(_unit_under(heading, cell) for heading, cell in measured)
    # Brackets round a lone id or name do not make it a unit.
    is_bracketed = (len(words) > 1 or bool(measured)) and all(
        cell[0] + cell[-1] in ("()", "[]") for cell in words
    )
    return (has_units or is_bracketed) and not any(re.search(r"\d", cell) for _, cell in measured)


def with_units(
    headings: Sequence[Heading], cells: Sequence[str], line: int, vocabulary: Vocabulary
) -> tuple[list[Heading], list[Problem]]:
    """The headings in the units of this row, and warnings."""
    result, warnings, problems = [], [], []
    for heading, cell in zip(headings, [*cells, *[""] * len(headings)], strict=False):
        own, bare = _own_unit(heading), cell.strip("()[] ")
        unit = _unit_under(heading, cell)
        if heading.column in ("time", "start_time", "date", "period"):
            heading = replace(heading, below="" if _NO_UNIT.fullmatch(bare) else bare)
        elif own and unit and converts(unit, own):
            is_mapped = heading.match is Match.MAPPED
            if _says_no_more(heading.unit, unit) or (is_mapped and heading.unit == own):
                heading = vocabulary.in_unit(heading, unit)
            elif not is_mapped and not _says_no_more(unit, heading.unit):
                problems.append(_disagreement(heading, cell, line))
        elif own and not (_NO_UNIT.fullmatch(bare) or (own == "°" and _NOTATION.fullmatch(bare))):
            fault = f"the unit {cell[:40]!r} is not understood"
            if heading.match is Match.MAPPED:
                message = f"{fault}, so the column was read as {heading.unit or own}"
                warnings.append(Problem(message, line, heading.label))
            elif unit:
                problems.append(_disagreement(heading, cell, line))
            else:
                fix = f"if it means {own}, pass --column '{heading.text}={_in_own_unit(heading)}'"
                message = f"{fault}; write one such as {own}, or {fix}"
                problems.append(Problem(message, line, heading.label))
        result.append(heading)
    if problems:
        raise InputError("The row of units does not fit the header.", problems[:20])
    return result, warnings


def _own_unit(heading: Heading) -> str | None:
    return split_name(heading.column or "")[1]


def _unit_under(heading: Heading, cell: str) -> str | None:
    """A datum alone, such as `AMSL`, goes with the heading's unit."""
    unit = unit_named(cell, _own_unit(heading))
    if not unit and heading.unit:
        joined = unit_named(f"{plain_unit(heading.unit)} {cell}")
        return joined if origin_of(joined) else None
    return unit


def _says_no_more(unit: str | None, other: str | None) -> bool:
    """As `m` beside `m ASL`, or `dB` beside `dBi`."""
    return unit in (None, other, plain_unit(other)) or (unit == "dB" and "dB" in (other or ""))


def _in_own_unit(heading: Heading) -> str:
    """The right side of a mapping, which should say more than its left."""
    column = heading.column or ""
    stem, own = split_name(column)
    return f"{stem} ({own})" if heading.text.lower() == column else column


def _disagreement(heading: Heading, cell: str, line: int) -> Problem:
    message = f"the heading and the unit below it, {cell}, disagree; correct one"
    return Problem(message, line, heading.label)
