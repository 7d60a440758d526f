"""Which columns a workbook's merged cell holds for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from monitor.files.headings import Heading
from monitor.files.units import split_name
from monitor.model.errors import Problem


class Span(NamedTuple):
    """Rows and columns from 0, as in the sheet's text. Both ends are included."""

    top: int
    bottom: int
    left: int
    right: int


def spans_to_fill(
    spans: Sequence[Span], headings: Sequence[Heading], header_rows: int
) -> tuple[list[Span], list[Problem]]:
    """Of cells merged sideways, the parts below the header that take their value, and warnings.

    A value across one quantity's two ends holds for both. Any other stays in its first column.
    """
    filled, warnings = [], {}
    used = sum(bool(heading.column) for heading in headings)
    for span in sorted(spans):
        covered = headings[span.left : span.right + 1]
        if span.top < header_rows or not covered:
            continue
        if _are_twins(covered):
            filled.append(span)
            continue
        left_empty = [heading.label for heading in covered[1:] if heading.column]
        if left_empty and len(left_empty) == used - 1 and covered[0].column:
            continue  # a note or a footer across the table
        if span.bottom > span.top:
            filled.append(span._replace(right=span.left))
        if left_empty and (span.left, span.right) not in warnings:
            message = (
                f"a merged cell was read for this column alone, and not for "
                f"{', '.join(left_empty[:5])}; unmerge it and fill each cell"
            )
            warnings[span.left, span.right] = Problem(message, span.top + 1, covered[0].label)
    return filled, list(warnings.values())


def _are_twins(headings: Sequence[Heading]) -> bool:
    """Two ends can share a power or a gain, but not a name or a place."""
    kinds = {(re.sub(r"^[ab]_", "", each.column or ""), each.unit) for each in headings}
    return len(kinds) == 1 and split_name(headings[0].column or "")[1] not in (None, "°")
