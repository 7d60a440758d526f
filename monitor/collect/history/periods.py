"""Read the length of a record's interval, such as `15-Minute`, `PT15M`, `900` or `Daily`."""

import re

from monitor.files.cells import is_blank
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS

_WORDS = {
    1: "ms msec millisecond",
    SECOND_MS: "s sec second",
    MINUTE_MS: "m min minute",
    HOUR_MS: "h hr hour hourly",
    DAY_MS: "d day daily",
    7 * DAY_MS: "w week weekly",
    30 * DAY_MS: "month monthly",
    365 * DAY_MS: "y year yearly",
}
_UNITS_MS = {word: unit_ms for unit_ms, words in _WORDS.items() for word in words.split()}
# Without a unit, only the periods that radios keep can be told. Those of 0 are short in any unit
# that is used for them, but could be seconds or minutes.
_BARE_MS = {
    **dict.fromkeys((5, 10, 30, 60), 0),
    **{minutes: minutes * MINUTE_MS for minutes in (15, 1440)},
    **{seconds: seconds * SECOND_MS for seconds in (300, 600, 900, 1800, 3600, 86400, 604800)},
}
_AMOUNT = re.compile(r"(?:pt?|[a-z_ ]*[a-z][-_ ])?(\d{1,9}(?:[.,]\d{1,9})?)[-_ ]?([a-z]*)\.?")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d)")


def period_ms(text: str, heading: str) -> int:
    """0 if no length is given. Raises ValueError rather than let a day pass for a quarter-hour."""
    if is_blank(text):
        return 0
    tidy = re.sub(r"^(p\d+)m$", r"\1month", text[:80].lower())  # as ISO 8601 has it
    if found := _CLOCK.fullmatch(tidy):
        return int(found[1]) * HOUR_MS + int(found[2]) * MINUTE_MS + int(found[3]) * SECOND_MS
    if found := _AMOUNT.fullmatch(tidy):
        amount = float(found[1].replace(",", "."))
        unit = found[2] or "".join(re.findall(r"[a-z]+", heading.lower())[-1:])
        if unit_ms := _unit_ms(unit):
            return min(round(amount * unit_ms), _UNITS_MS["year"])
        if not found[2] and amount.is_integer() and int(amount) in _BARE_MS:
            return _BARE_MS[int(amount)]
    elif len(tidy) > 2 and tidy in _UNITS_MS:
        return _UNITS_MS[tidy]
    raise ValueError(no_period(text))


def no_period(text: str) -> str:
    return (
        f"{text[:40]!r} is no period; write it like 15 min or, if no row covers more than an "
        "hour, drop the column with --column 'HEADING='"
    )


def _unit_ms(word: str) -> int | None:
    return _UNITS_MS.get(word) or _UNITS_MS.get(word.removesuffix("s"))
