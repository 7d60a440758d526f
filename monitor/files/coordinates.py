"""Latitudes and longitudes in degrees, minutes and seconds."""

import re

from monitor.files.numbers import parse_number, tidy_number
from monitor.files.units import origin_of, plain_unit, split_cell

_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°D:] ?|[ -])(?P<minutes>{_PART})(?:(?: ?[':] ?|[ -])(?P<seconds>{_PART}))?)?"
    r" ?(?P<mark>[°'\"])? ?(?P<after>[NSEW])?",
    re.ASCII,
)
# Without gaps, as in aviation and licence lists. Other lengths may be projected coordinates.
_PACKED = re.compile(
    r"(\d\d(?=.*[NS])|(?:0\d|1[0-7])\d(?=.*[EW]))([0-5]\d)([0-5]\d(?:[.,]\d+)?) ?([NSEW])", re.ASCII
)
_SYMBOLS = str.maketrans(
    dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u2032\u2018\u00b4`", "'")
    | dict.fromkeys("\u2033\u201c\u201d", '"')
)


class SignInDoubtError(ValueError):
    """A minus sign in a column of °S or °W may repeat the hemisphere or reverse it."""


def parse_coordinate(text: str, hemispheres: str, stated: str | None = None) -> float:
    """`hemispheres` is `NS` or `EW`. The `stated` one, a heading's, holds if the text has none."""
    if stated and stated not in hemispheres:
        raise ValueError(
            f"the column is in °{stated} and needs {' or '.join(hemispheres)}; "
            "latitude and longitude may be swapped"
        )
    if (degrees := _angle(text, hemispheres, stated)) is not None:
        return degrees
    digits, unit = split_cell(text)
    if plain_unit(unit) == "°":
        degrees = _angle(digits + (origin_of(unit) or ""), hemispheres, stated)
        if degrees is not None:
            return degrees
    try:
        degrees = parse_number(digits if unit == "°" else text)
    except ValueError:
        raise ValueError(
            f"{text[:40]!r} is not a coordinate; write it like -4.1417 or "
            f"4 08 30 {hemispheres[1]}, and convert projected coordinates, such as UTM, first"
        ) from None
    return _signed(degrees, hemispheres, stated)


def _signed(degrees: float, hemispheres: str, stated: str | None) -> float:
    if stated != hemispheres[1]:
        return degrees
    if degrees < 0:
        raise SignInDoubtError(f"has a minus sign in a column of °{stated}")
    return -degrees


def _angle(text: str, hemispheres: str, stated: str | None) -> float | None:
    """None if the text is not spelled as an angle."""
    tidy = " ".join(tidy_number(text).translate(_SYMBOLS).upper().split()).replace("''", '"')
    tidy = re.sub(r"\b([NSEW])(?:ORTH|OUTH|AST|EST)\b", r"\1", tidy[:80])
    if packed := _PACKED.fullmatch(tidy):
        tidy = " ".join(packed.groups())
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
    degrees = -degrees if angle["sign"] == "-" or letter == hemispheres[1] else degrees
    return degrees if letter else _signed(degrees, hemispheres, stated)
