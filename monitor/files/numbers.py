"""Numbers as people and spreadsheets write them."""

import math
import re

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[ '.,])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?",
    re.ASCII,
)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
# As accountants write them: (41.5) and 41.5-.
_NEGATIVE = re.compile(r"- ([\d.,]+)|\(([\d.,]+)\)|([\d.,]+)-", re.ASCII)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
    | {"\u2019": "'", "\uff0e": "."}
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_LONGEST = 60


def parse_number(text: str, decimal: str | None = None) -> float:
    """Read a finite number. `1,234` is read only where the `decimal` mark is known."""
    tidy = tidy_number(text)
    if len(tidy) <= _LONGEST:
        if negative := _NEGATIVE.fullmatch(tidy):
            tidy = f"-{negative[negative.lastindex or 0]}"
        if mark := doubtful_mark(tidy):
            if decimal is None and mark == ",":
                raise two_readings(tidy)
            tidy = tidy if mark == (decimal or ".") else tidy.replace(mark, "")
        elif not _PLAIN.fullmatch(tidy) and (grouped := _GROUPED.fullmatch(tidy)):
            tidy = tidy.replace(grouped["group"], "")
        if _PLAIN.fullmatch(tidy) and math.isfinite(number := float(tidy.replace(",", "."))):
            return number
    raise ValueError(f"{text[:40]!r} is not a number; write it like -41.5")


def doubtful_mark(text: str) -> str | None:
    """The mark of a number such as `1,234`, in which it could also separate thousands."""
    found = _TWO_READINGS.fullmatch(tidy_number(text))
    return found[1] if found else None


def two_readings(text: str) -> ValueError:
    whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
    return ValueError(
        f"{text} could be {whole} or {decimal}; write {whole} or {decimal}0, "
        "or import with --decimal point or --decimal comma"
    )


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves its file to use, if it proves one."""
    tidy = tidy_number(text)
    if len(tidy) > _LONGEST or _TWO_READINGS.fullmatch(tidy):
        return None
    if not _PLAIN.fullmatch(tidy) and (grouped := _GROUPED.fullmatch(tidy)):
        tidy = tidy.replace(grouped["group"], "")
    return next((mark for mark in ".," if mark in tidy), None) if _PLAIN.fullmatch(tidy) else None


def tidy_number(text: str) -> str:
    return (text if text.isascii() else text.translate(_LOOKALIKES)).strip()
