"""Latitudes and longitudes in degrees, minutes and seconds."""

import re

from monitor.files.numbers import tidy_number

_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°D:] ?|[ -])(?P<minutes>{_PART})(?:(?: ?[':] ?|[ -])(?P<seconds>{_PART}))?)?"
    r" ?(?P<mark>[°'\"])? ?(?P<after>[NSEW])?",
    re.ASCII,
)
_SYMBOLS = str.maketrans(
    dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u2032\u2018\u00b4`", "'")
    | dict.fromkeys("\u2033\u201c\u201d", '"')
)


def parse_coordinate(text: str, hemispheres: str) -> float | None:
    """`hemispheres` is `NS` or `EW`. None if the text is not spelled as an angle."""
    tidy = " ".join(tidy_number(text).translate(_SYMBOLS).upper().split()).replace("''", '"')
    tidy = re.sub(r"\b([NSEW])(?:ORTH|OUTH|AST|EST)\b", r"\1", tidy[:80])
    if not (angle := _ANGLE.fullmatch(tidy)) or (angle["before"] and angle["after"]):
        return None
    written = [part for part in angle.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in written]
    if angle["mark"] not in (None, "°'\""[len(parts) - 1]):
        return None
    if not all(part.isdigit() for part in written[:-1]):
        raise ValueError(f"{text!r} has decimals before its last part; write it like 55 50 14.0 N")
    # Rounding gives seconds such as 60.00.
    if any(part > 60 for part in parts[1:]) or (len(parts) == 3 and parts[1] == 60):
        raise ValueError(f"{text!r} has minutes or seconds over 59")
    letter = angle["before"] or angle["after"]
    if letter and letter not in hemispheres:
        raise ValueError(
            f"{text!r} needs {' or '.join(hemispheres)}; latitude and longitude may be swapped"
        )
    if letter == hemispheres[0] and angle["sign"] == "-":
        raise ValueError(f"{text!r} has both a minus sign and {letter}; keep one")
    degrees = parts[0]
    if len(parts) > 1:
        degrees = round(sum(part / 60**place for place, part in enumerate(parts)), 8)
    return -degrees if angle["sign"] == "-" or letter == hemispheres[1] else degrees
