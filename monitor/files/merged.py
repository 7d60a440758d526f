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


class Merges(NamedTuple):
    """How to read a sheet's cells that are merged sideways."""

    filled: Sequence[Span] = ()  # each cell of these takes the value
    banners: Sequence[Span] = ()  # their rows are no data


def merges_in_body(
    spans: Sequence[Span], headings: Sequence[Heading], header_rows: int
) -> tuple[Merges, list[Problem]]:
    """Of the cells merged sideways below the header, with warnings.

    A value across one quantity's two ends holds for both, and one across the table is a banner.
    Any other stays in its first column.
    """
    filled, banners, warnings = [], [], {}
    used = [at for at, heading in enumerate(headings) if heading.column]
    for span in sorted(spans):
        covered = headings[span.left : span.right + 1]
        if span.top < header_rows or not covered:
            continue
        if _are_twins(covered):
            filled.append(span)
            continue
        if used and span.left <= used[0] and used[-1] <= span.right:
            banners.append(span)
            continue
        left_empty = [heading.label for heading in covered[1:] if heading.column]
        if span.bottom > span.top:
            filled.append(span._replace(right=span.left))
        if left_empty and (span.left, span.right) not in warnings:
            message = (
                f"a merged cell was read for this column alone, and not for "
                f"{', '.join(left_empty[:5])}; unmerge it and fill each cell"
            )
            warnings[span.left, span.right] = Problem(message, span.top + 1, covered[0].label)
    return Merges(filled, banners), [*warnings.values(), *_banner_notes(banners)]


def _banner_notes(banners: Sequence[Span]) -> list[Problem]:
    if not banners:
        return []
    more = f", with {len(banners) - 1:,} more like it" * (len(banners) > 1)
    message = f"this row is one cell merged across the table, so it is skipped{more}"
    return [Problem(message, banners[0].top + 1)]


def _are_twins(headings: Sequence[Heading]) -> bool:
    """Two ends can share a power or a gain, but not a name or a place."""
    kinds = {(re.sub(r"^[ab]_", "", each.column or ""), each.unit) for each in headings}
    return len(kinds) == 1 and split_name(headings[0].column or "")[1] not in (None, "°")
