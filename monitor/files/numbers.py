"""Numbers as people and spreadsheets write them."""

import math
import re

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[ '.,])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?",
    re.ASCII,
)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
    | {"\u2019": "'"}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_LONGEST = 60


def parse_number(text: str) -> float:
    """Read a finite number. A single point or comma is the decimal mark: `1,234` is 1.234.

    Where a thousand is a possible value, ask `has_two_readings` first.
    """
    tidy = _tidy(text)
    if len(tidy) <= _LONGEST:
        if not _PLAIN.fullmatch(tidy) and (grouped := _GROUPED.fullmatch(tidy)):
            tidy = tidy.replace(grouped["group"], "")
        if _PLAIN.fullmatch(tidy) and math.isfinite(number := float(tidy.replace(",", "."))):
            return number
    raise ValueError(f"{text[:40]!r} is not a number; write it like -41.5, with no unit")


def has_two_readings(text: str) -> bool:
    """Whether the mark in a number such as `1,234` could also separate thousands."""
    return _TWO_READINGS.fullmatch(_tidy(text)) is not None


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves its file to use, if it proves one."""
    tidy = _tidy(text)
    if len(tidy) > _LONGEST or not _PLAIN.fullmatch(tidy) or _TWO_READINGS.fullmatch(tidy):
        return None
    return next((mark for mark in ".," if mark in tidy), None)


def _tidy(text: str) -> str:
    return (text if text.isascii() else text.translate(_LOOKALIKES)).strip()
